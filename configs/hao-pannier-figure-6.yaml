# The cost that annealing reaches, against its start temperature.
# The text gives no axis, so this is the range that its section 5.3 searches, and beyond both ends.
runs: 5
budget: {moves: 200_000}
instances:
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20}
algorithms:
  - name: annealing
    t0: [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4]
    l0: 2000
report:
  table: classes
  default_plots: false
  plots:
    - {kind: sweep, x: t0}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 6
    guess: The good values are those of Table 1, since our copy of the figure has no axes.
    broken: {variant: annealing that never cools, set: [algorithms.annealing.A=0]}
    figures:
      - {algorithm: annealing, where: {t0: 2.5}, min: 26, apart: It repeats a figure of Table 1.}
    claims:
      - claim: The start temperatures of Table 1 reach a lower cost than colder ones.
        part_of: The start temperature has an interval of good values.
        lower: &tuned
          {algorithm: annealing, where: {t0: [2, 2.25, 2.5]}, name: 2 to 2.5}
        higher: {algorithm: annealing, where: {t0: [0.5, 0.75]}, name: 0.5 and 0.75}
      - claim: The start temperatures of Table 1 reach a lower cost than hotter ones.
        part_of: The start temperature has an interval of good values.
        lower: *tuned
        higher: {algorithm: annealing, where: {t0: [3.5, 4]}, name: 3.5 and 4}
      - claim: A range of start temperatures gives the same least cost, to within 1.
        alike:
          - {algorithm: annealing, where: {t0: 2.5}, name: t0 2.5}
          - {algorithm: annealing, where: {t0: 3}, name: t0 3}
        statistic: min
        margin: 1
        apart: The text names no range, so we read this one off our own curve.
