# Generations and constraint checks of the asexual operator. Also Figures 4.17 and 4.18.
runs: 1
budget: {generations: 1500}
instances:
  - {generator: coloring, n: 30, edges: [30, 45, 60, 90, 120, 150, 180, 210, 240, 270],
     join_isolated: true, count: 100}
algorithms:
  - {name: evolution, label: asexual, crossover: asexual, mutation: random, elitism: true, pm: 0.21}
  # As in Table 4.2, for the conclusion that the thesis draws from both.
  - {name: evolution, label: arc, crossover: arc, elitism: true, pm: 0.14,
     budget: {generations: 500}}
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
      évolutionnistes, Table 4.3
    guess: &fitted >-
      A mutation changes 14% of the genes, as fitted on three rows, where the thesis states 0.5. An
      unsolved run counts at its limit.
    broken: {variant: a mutation probability of 0.01, set: [algorithms.asexual.pm=0.01]}
    figures:
      - {<<: &generations {algorithm: asexual, metric: generations, over: 100, column: generations},
         where: {edges: 30}, row: 30 edges, mean: 24.16,
         known: {range: [34.5, 45.8], reason: &why "The rate that fits both tables is too high for
           the easiest row."}}
      - {<<: *generations, where: {edges: 45}, row: 45 edges, mean: 294.51, fitted: true}
      - {<<: *generations, where: {edges: 60}, row: 60 edges, mean: 1020.47}
      - {<<: *generations, where: {edges: 90}, row: 90 edges, mean: 1137.93}
      - {<<: *generations, where: {edges: 120}, row: 120 edges, mean: 798.21, fitted: true}
      - {<<: *generations, where: {edges: 150}, row: 150 edges, mean: 516.38}
      - {<<: *generations, where: {edges: 180}, row: 180 edges, mean: 433.47}
      - {<<: *generations, where: {edges: 210}, row: 210 edges, mean: 356.12}
      - {<<: *generations, where: {edges: 240}, row: 240 edges, mean: 285.36, fitted: true}
      - {<<: *generations, where: {edges: 270}, row: 270 edges, mean: 312.0}
      - {<<: &checks {algorithm: asexual, metric: checks, over: 100, column: checks},
         where: {edges: 30}, row: 30 edges, mean: 11141,
         known: {range: [15700, 20900], reason: *why}}
      - {<<: *checks, where: {edges: 45}, row: 45 edges, mean: 185671, fitted: true}
      - {<<: *checks, where: {edges: 60}, row: 60 edges, mean: 843709}
      - {<<: *checks, where: {edges: 90}, row: 90 edges, mean: 1401437}
      - {<<: *checks, where: {edges: 120}, row: 120 edges, mean: 1311153, fitted: true}
      - {<<: *checks, where: {edges: 150}, row: 150 edges, mean: 1060255}
      - {<<: *checks, where: {edges: 180}, row: 180 edges, mean: 1070010}
      - {<<: *checks, where: {edges: 210}, row: 210 edges, mean: 1022748}
      - {<<: *checks, where: {edges: 240}, row: 240 edges, mean: 936505, fitted: true}
      - {<<: *checks, where: {edges: 270}, row: 270 edges, mean: 1153107}
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, section 4.3.1
    guess: *fitted
    claims:
      - claim: In every row, the arc operators need fewer checks than the asexual one.
        lower: {algorithm: arc}
        higher: {algorithm: asexual}
        metric: checks
        each: all
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Table 4.3, its checks divided by its generations
    apart: >-
      We inferred the elite individual, the random number of genes and the joined vertices from
      these quotients, so they only confirm our arithmetic.
    figures:
      - {<<: &rate {algorithm: asexual, metric: checks/generations, over: 100,
                    column: checks per generation},
         where: {edges: 30}, row: 30 edges, mean: 461.1}
      - {<<: *rate, where: {edges: 45}, row: 45 edges, mean: 630.4}
      - {<<: *rate, where: {edges: 60}, row: 60 edges, mean: 826.8}
      - {<<: *rate, where: {edges: 90}, row: 90 edges, mean: 1231.6}
      - {<<: *rate, where: {edges: 120}, row: 120 edges, mean: 1642.6}
      - {<<: *rate, where: {edges: 150}, row: 150 edges, mean: 2053.2}
      - {<<: *rate, where: {edges: 180}, row: 180 edges, mean: 2468.5}
      - {<<: *rate, where: {edges: 210}, row: 210 edges, mean: 2871.9}
      - {<<: *rate, where: {edges: 240}, row: 240 edges, mean: 3281.8}
      - {<<: *rate, where: {edges: 270}, row: 270 edges, mean: 3695.9}
