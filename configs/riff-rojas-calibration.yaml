# The mutation rate, fitted on the generations in three rows of Tables 4.2 and 4.3.
# A random mutation changes a gene two times in three, so its rates are 1.5 times arc-mutation's.
# Each sweep ends at the stated 0.5.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, edges: [45, 120, 240], join_isolated: true, count: 100}
algorithms:
  - {name: evolution, label: arc, crossover: arc, elitism: true,
     pm: [0.08, 0.1, 0.11, 0.12, 0.13, 0.14, 0.16, 0.2, 0.5]}
  - {name: evolution, label: asexual, crossover: asexual, mutation: random, elitism: true,
     pm: [0.12, 0.15, 0.165, 0.18, 0.195, 0.21, 0.24, 0.3, 0.5], budget: {generations: 1500}}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: pm, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Tables 4.2 and 4.3, at the stated mutation probability of 0.5
    apart: This shows why we do not take the stated rate.
    broken: {variant: a mutation that spares half the children, set: ["algorithms.*.pm_child=0.5"]}
    figures:
      - {algorithm: arc, where: {edges: 45, pm: 0.5}, metric: generations, over: 100,
         row: 45 edges, column: "arc, generations", mean: 11.24,
         known: {range: [381, 505], reason: &stated "At the stated rate, nearly every run ends
           unsolved, at its limit."}}
      - {algorithm: arc, where: {edges: 120, pm: 0.5}, metric: generations, over: 100,
         row: 120 edges, column: "arc, generations", mean: 25.96,
         known: {range: [434, 575], reason: *stated}}
      - {algorithm: arc, where: {edges: 240, pm: 0.5}, metric: generations, over: 100,
         row: 240 edges, column: "arc, generations", mean: 11.7,
         known: {range: [434, 575], reason: *stated}}
      - {algorithm: asexual, where: {edges: 45, pm: 0.5}, metric: generations, over: 100,
         row: 45 edges, column: "asexual, generations", mean: 294.51,
         known: {range: [1300, 1730], reason: *stated}}
      - {algorithm: asexual, where: {edges: 120, pm: 0.5}, metric: generations, over: 100,
         row: 120 edges, column: "asexual, generations", mean: 798.21,
         known: {range: [1300, 1730], reason: *stated}}
      - {algorithm: asexual, where: {edges: 240, pm: 0.5}, metric: generations, over: 100,
         row: 240 edges, column: "asexual, generations", mean: 285.36,
         known: {range: [1290, 1720], reason: *stated}}
