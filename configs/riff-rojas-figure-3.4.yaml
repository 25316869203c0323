# The mean fitness of a random assignment, against density and tightness. Also Figure 3.5.
# A formula is a mean over endless instances, hence the large `over`.
runs: 1
budget: {generations: 1}
instances:
  - {generator: random, n: 8, d: 3, p1: [0.25, 0.5, 0.75, 1], p2: [0.22, 0.44, 0.67], count: 200}
algorithms:
  - {name: evolution, label: standard, fitness: standard, elitism: true}
  - {name: evolution, label: network, elitism: true}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: p1, y: start_fitness, band: interval}
    - {kind: sweep, x: p2, y: start_fitness, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, equation 3.3, with 4 of 9 pairs forbidden
    apart: &formula These are the values of a formula, and no results of an experiment.
    broken:
      variant: a standard fitness that counts the variables in conflict
      set: [algorithms.standard.fitness=variable-weights]
    figures:
      - {instance: 8.3.25.44, algorithm: standard, metric: start_fitness, over: 1000000000,
         mean: 3.11, row: density 0.25, column: standard fitness}
      - {instance: 8.3.50.44, algorithm: standard, metric: start_fitness, over: 1000000000,
         mean: 6.22, row: density 0.5, column: standard fitness}
      - {instance: 8.3.75.44, algorithm: standard, metric: start_fitness, over: 1000000000,
         mean: 9.33, row: density 0.75, column: standard fitness}
      - {instance: 8.3.100.44, algorithm: standard, metric: start_fitness, over: 1000000000,
         mean: 12.44, row: density 1, column: standard fitness}
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, equation 3.4, with 4 of 9 pairs forbidden
    apart: *formula
    figures:
      - instance: 8.3.25.44
        algorithm: network
        metric: start_fitness
        over: 1000000000
        mean: 10.89
        row: density 0.25
        column: network fitness
        known:
          range: [12.9, 16.5]
          reason: &why >-
            Equation 3.4 gives a constraint's variables the mean degree. Theirs is higher, since
            each has at least that constraint. Allowing for that gives 14.5 and 48.4 at the two
            lowest densities.
      - instance: 8.3.50.44
        algorithm: network
        metric: start_fitness
        over: 1000000000
        mean: 43.56
        row: density 0.5
        column: network fitness
        known:
          range: [46.3, 52.2]
          reason: *why
      - {instance: 8.3.75.44, algorithm: network, metric: start_fitness, over: 1000000000,
         mean: 98.0, row: density 0.75, column: network fitness}
      - {instance: 8.3.100.44, algorithm: network, metric: start_fitness, over: 1000000000,
         mean: 174.22, row: density 1, column: network fitness}
