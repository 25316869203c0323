# Three sets of operators on sparse graphs of growing size. Also Figure 5.9.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: [30, 45, 60, 75, 90], degree: 4, join_isolated: true, count: 100}
algorithms:
  - {name: evolution, label: knowledge, crossover: knowledge, mutation: random, elitism: true}
  - {name: evolution, label: arc, crossover: arc, elitism: true}
  - {name: evolution, label: cda, elitism: true}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: n, y: solved}
    - {kind: sweep, x: n, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 5.9 and 5.10
    broken:
      variant: CDA without its mutation
      set: [algorithms.cda.pm=0]
    figures:
      - {algorithm: knowledge, where: {n: 30}, metric: solved, over: 100, mean: 65,
         row: "A: knowledge crossover", column: "% solved, 30 vertices",
         known: {range: [75.5, 98.9], reason: "Our knowledge crossover does better on small
           graphs."}}
      - {algorithm: arc, where: {n: 30}, metric: solved, over: 100, mean: 93,
         row: "B: arc operators", column: "% solved, 30 vertices"}
      - algorithm: cda
        where: {n: 30}
        metric: solved
        over: 100
        mean: 99
        row: "C: CDA"
        column: "% solved, 30 vertices"
        known:
          range: [76.5, 98.5]
          reason: Without elitism it solves 94%, and with ten times the generations 96%.
      - algorithm: knowledge
        metric: solved
        over: 100
        mean: 53
        row: "A: knowledge crossover"
        column: "% solved, hardest size"
        worst: true
        guess: &sizes The sizes past the first are Figure 3.10's, up to 90 vertices.
        known:
          range: [7.5, 37.5]
          reason: &why >-
            All three fall much further by 90 vertices. The published shares are about ours at 45
            vertices, which are 64, 72 and 69%.
      - algorithm: arc
        metric: solved
        over: 100
        mean: 68
        row: "B: arc operators"
        column: "% solved, hardest size"
        worst: true
        guess: *sizes
        known:
          range: [0, 5.5]
          reason: *why
      - algorithm: cda
        metric: solved
        over: 100
        mean: 80
        row: "C: CDA"
        column: "% solved, hardest size"
        worst: true
        guess: *sizes
        known:
          range: [10.5, 42.5]
          reason: *why
    claims:
      - claim: The arc operators solve more graphs than knowledge crossover.
        lower: {algorithm: knowledge}
        higher: {algorithm: arc}
        metric: solved
        guess: *sizes
        known:
          reason: The arc operators are ahead up to 45 vertices, and behind from 60.
      - claim: CDA solves more graphs than arc-crossover.
        part_of: CDA beats arc-crossover.
        lower: {algorithm: arc}
        higher: {algorithm: cda}
        metric: solved
        guess: *sizes
