# The share of planted problems solved, against their density. Also Figures 5.12 and 5.13.
runs: 1
budget: {generations: 500}
instances:
  - {generator: planted, n: 8, d: 10, p1: {from: 0.4, to: 1, step: 0.05}, p2: 0.5, count: 50}
algorithms:
  - {name: evolution, label: arc, crossover: arc, elitism: true}
  - {name: evolution, label: cda, elitism: true}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: p1, y: solved}
    - {kind: sweep, x: p1, y: expected_solutions}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 4.21 and 5.12
    broken:
      variant: CDA with a random mutation of every gene
      set: [algorithms.cda.pm=1, algorithms.cda.mutation=random]
    claims:
      - claim: >-
          The arc operators solve fewer problems on complete graphs than at densities of 0.6 to 0.7.
        part_of: Planted problems are easy up to a density of 0.7, and hard on complete graphs.
        lower: {algorithm: arc, where: {p1: 1}, name: complete graphs}
        higher: {algorithm: arc, where: {p1: [0.6, 0.65, 0.7]}, name: densities 0.6 to 0.7}
        metric: solved
      - claim: CDA solves fewer problems on complete graphs than at densities of 0.6 to 0.7.
        part_of: Planted problems are easy up to a density of 0.7, and hard on complete graphs.
        lower: {algorithm: cda, where: {p1: 1}, name: complete graphs}
        higher: {algorithm: cda, where: {p1: [0.6, 0.65, 0.7]}, name: densities 0.6 to 0.7}
        metric: solved
      - claim: For the arc operators, densities of 0.6 to 0.7 are as easy as those of 0.4 to 0.5.
        part_of: Planted problems are easy up to a density of 0.7, and hard on complete graphs.
        alike:
          - {algorithm: arc, where: {p1: [0.6, 0.65, 0.7]}, name: densities 0.6 to 0.7}
          - {algorithm: arc, where: {p1: [0.4, 0.45, 0.5]}, name: densities 0.4 to 0.5}
        margin: 10
        metric: solved
        note: &easy The text calls all of them easy. The margin of 10 points is our choice.
      - claim: For CDA, densities of 0.6 to 0.7 are as easy as those of 0.4 to 0.5.
        part_of: Planted problems are easy up to a density of 0.7, and hard on complete graphs.
        alike:
          - {algorithm: cda, where: {p1: [0.6, 0.65, 0.7]}, name: densities 0.6 to 0.7}
          - {algorithm: cda, where: {p1: [0.4, 0.45, 0.5]}, name: densities 0.4 to 0.5}
        margin: 10
        metric: solved
        note: *easy
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figure 5.13
    apart: These are the values of a formula, and no results of an experiment.
    figures:
      - algorithm: cda
        where: {p1: 0.75}
        metric: expected_solutions
        mean: 50
        row: density 0.75
        column: expected solutions
        known:
          range: [47.1, 48.2]
          reason: The text says almost 50. Ours is the value of its own equation B.3.
      - algorithm: cda
        where: {p1: 0.8}
        metric: expected_solutions
        mean: 16
        row: density 0.8
        column: expected solutions
        known:
          range: [17.5, 18.6]
          reason: >-
            Ours is the value of the thesis's own equation B.3. Rounding the 22.4 constraints down
            or up gives 23.8 or 11.9, so that does not explain it.
