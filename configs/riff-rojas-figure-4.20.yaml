# The share of planted problems solved, against their tightness. Also Figure 5.11.
runs: 1
budget: {generations: 500}
instances:
  - {generator: planted, n: 8, d: 10, p1: [0.5, 0.8, 0.85, 1], p2: {from: 0.1, to: 0.9, step: 0.1},
     count: 50}
algorithms:
  - {name: evolution, label: arc, crossover: arc, elitism: true}
  - {name: evolution, label: cda, elitism: true}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: p2, y: solved}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 4.20 and 5.11
    broken:
      variant: CDA without its mutation
      set: [algorithms.cda.pm=0]
    claims:
      - claim: On complete graphs, CDA solves fewer problems at a tightness of 0.5 than at 0.2.
        part_of: Planted problems are hardest at a middle tightness.
        lower: {algorithm: cda, where: {p1: 1, p2: 0.5}, name: tightness 0.5}
        higher: {algorithm: cda, where: {p1: 1, p2: 0.2}, name: tightness 0.2}
        metric: solved
      - claim: On complete graphs, CDA solves fewer problems at a tightness of 0.5 than at 0.9.
        part_of: Planted problems are hardest at a middle tightness.
        lower: {algorithm: cda, where: {p1: 1, p2: 0.5}, name: tightness 0.5}
        higher: {algorithm: cda, where: {p1: 1, p2: 0.9}, name: tightness 0.9}
        metric: solved
      - claim: CDA solves more problems than arc-crossover.
        part_of: CDA beats arc-crossover.
        lower: {algorithm: arc}
        higher: {algorithm: cda}
        metric: solved
        known:
          reason: At no density is it ahead by more than 3 points.
