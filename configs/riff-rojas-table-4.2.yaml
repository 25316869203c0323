# Generations and constraint checks of the arc operators. Also Figures 4.15 and 4.16.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, edges: [30, 45, 60, 90, 120, 150, 180, 210, 240, 270],
     join_isolated: true, count: 100}
algorithms:
  - {name: evolution, label: arc, crossover: arc, elitism: true, pm: 0.14}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: edges, y: generations, band: interval}
    - {kind: sweep, x: edges, y: checks, band: interval}
    - {kind: sweep, x: edges, y: seconds, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Table 4.2
    guess: >-
      A mutation changes 14% of the genes, as fitted on three rows, where the thesis states 0.5. An
      unsolved run counts at its limit.
    broken: {variant: CDA in place of arc-crossover, set: [algorithms.arc.crossover=cda]}
    figures:
      - {<<: &generations {algorithm: arc, metric: generations, over: 100, column: generations},
         where: {edges: 30}, row: 30 edges, mean: 2.48,
         known: {range: [2.86, 3.73], reason: &why "The rate that fits both tables is too high for
           the easy rows of this one."}}
      - {<<: *generations, where: {edges: 45}, row: 45 edges, mean: 11.24, fitted: true}
      - {<<: *generations, where: {edges: 60}, row: 60 edges, mean: 83.44}
      - {<<: *generations, where: {edges: 90}, row: 90 edges, mean: 63.43}
      - {<<: *generations, where: {edges: 120}, row: 120 edges, mean: 25.96, fitted: true}
      - {<<: *generations, where: {edges: 150}, row: 150 edges, mean: 18.34,
         known: {range: [25, 33.2], reason: *why}}
      - {<<: *generations, where: {edges: 180}, row: 180 edges, mean: 15.43,
         known: {range: [18.4, 24.4], reason: *why}}
      - {<<: *generations, where: {edges: 210}, row: 210 edges, mean: 12.18,
         known: {range: [19, 25.2], reason: *why}}
      - {<<: *generations, where: {edges: 240}, row: 240 edges, mean: 11.7, fitted: true}
      - {<<: *generations, where: {edges: 270}, row: 270 edges, mean: 11.88,
         known: {range: [17.7, 23.6], reason: *why}}
      - {<<: &checks {algorithm: arc, metric: checks, over: 100, column: checks},
         where: {edges: 30}, row: 30 edges, mean: 7609}
      - {<<: *checks, where: {edges: 45}, row: 45 edges, mean: 44967, fitted: true}
      - {<<: *checks, where: {edges: 60}, row: 60 edges, mean: 422426}
      - {<<: *checks, where: {edges: 90}, row: 90 edges, mean: 465359}
      - {<<: *checks, where: {edges: 120}, row: 120 edges, mean: 250505, fitted: true}
      - {<<: *checks, where: {edges: 150}, row: 150 edges, mean: 219715,
         known: {range: [272000, 361000], reason: *why}}
      - {<<: *checks, where: {edges: 180}, row: 180 edges, mean: 219847,
         known: {range: [248000, 320000], reason: *why}}
      - {<<: *checks, where: {edges: 210}, row: 210 edges, mean: 201619,
         known: {range: [292000, 387000], reason: *why}}
      - {<<: *checks, where: {edges: 240}, row: 240 edges, mean: 220700, fitted: true}
      - {<<: *checks, where: {edges: 270}, row: 270 edges, mean: 252820,
         known: {range: [350000, 464000], reason: *why}}
