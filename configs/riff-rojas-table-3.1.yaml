# Generations against the region selection's alpha, on graphs of 30 vertices and degree 4.
# The thesis names no operators and no limit. Its chapter has the first two sets below.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, degree: 4, join_isolated: true, count: 100}
algorithms:
  - &asexual
    name: evolution
    label: asexual
    crossover: asexual
    mutation: random
    elitism: true
    alpha: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
  - {<<: *asexual, label: one-point, crossover: one-point}
  - {<<: *asexual, label: arc operators, crossover: arc, mutation: arc}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: alpha, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Table 3.1
    guess: The operator is the chapter's asexual one, and the limit 500 generations.
    broken:
      variant: a selection by roulette that ignores α
      set: ["algorithms.*.selection=roulette"]
    figures:
      - algorithm: asexual
        where: {alpha: 0.05}
        metric: generations
        over: 100
        mean: 124.4
        row: "α = 0.05, β − α = 0.8"
        column: generations
        known:
          range: [171, 355]
          reason: &why >-
            Ours take two to three times as many, and fall likewise up to an α of 0.5. One-point
            crossover is slower still. Neither the arc operators nor other mutation rates give the
            table's figures together with its fall. This is unexplained.
      - algorithm: asexual
        where: {alpha: 0.1}
        metric: generations
        over: 100
        mean: 93.4
        row: "α = 0.1, β − α = 0.75"
        column: generations
        known:
          range: [144, 305]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.2}
        metric: generations
        over: 100
        mean: 79.2
        row: "α = 0.2, β − α = 0.65"
        column: generations
        known:
          range: [133, 295]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.3}
        metric: generations
        over: 100
        mean: 69.2
        row: "α = 0.3, β − α = 0.55"
        column: generations
        known:
          range: [118, 262]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.4}
        metric: generations
        over: 100
        mean: 67.7
        row: "α = 0.4, β − α = 0.45"
        column: generations
        known:
          range: [111, 258]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.5}
        metric: generations
        over: 100
        mean: 58.1
        row: "α = 0.5, β − α = 0.35"
        column: generations
        known:
          range: [101, 217]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.6}
        metric: generations
        over: 100
        mean: 63.1
        row: "α = 0.6, β − α = 0.25"
        column: generations
        known:
          range: [121, 288]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.7}
        metric: generations
        over: 100
        mean: 70.0
        row: "α = 0.7, β − α = 0.15"
        column: generations
        known:
          range: [120, 263]
          reason: *why
      - algorithm: asexual
        where: {alpha: 0.8}
        metric: generations
        over: 100
        mean: 62.2
        row: "α = 0.8, β − α = 0.05"
        column: generations
        known:
          range: [93, 220]
          reason: *why
    claims:
      - claim: An α of 0.5 takes fewer generations than one of 0.05.
        part_of: An α of 0.5 is the best.
        lower: {algorithm: asexual, where: {alpha: 0.5}, name: α = 0.5}
        higher: {algorithm: asexual, where: {alpha: 0.05}, name: α = 0.05}
        metric: generations
      - claim: An α of 0.5 takes fewer generations than the greater ones.
        part_of: An α of 0.5 is the best.
        lower: {algorithm: asexual, where: {alpha: 0.5}, name: α = 0.5}
        higher: {algorithm: asexual, where: {alpha: [0.6, 0.7, 0.8]}, name: α from 0.6 to 0.8}
        metric: generations
        known:
          reason: From an α of 0.4 up, the means lie between 143 and 187 in no order.
