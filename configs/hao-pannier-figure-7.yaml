# The cost that annealing reaches, against the length of its first plateau.
# The text gives no axis, so this is the range that its section 5.3 searches, and beyond both ends.
runs: 5
budget: {moves: 200_000}
instances:
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20}
algorithms:
  - name: annealing
    t0: 2.5
    l0: [1200, 1400, 1600, 1700, 1800, 1900, 2000, 2100, 2200, 2300, 2400, 2500, 2700, 2900]
report:
  table: classes
  default_plots: false
  plots:
    - {kind: sweep, x: l0}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 7
    guess: The good values are those of Table 1, since our copy of the figure has no axes.
    broken: {variant: annealing that cools at half the rate, set: [algorithms.annealing.A=500]}
    # Its least cost of 26 is that of Figure 6, at the same setting, and is judged there.
    claims:
      - claim: The plateau lengths of Table 1 reach a lower cost than shorter ones.
        part_of: The plateau length has an interval of good values.
        lower: &tuned
          algorithm: annealing
          where: {l0: [1800, 1900, 2000, 2100, 2200, 2300]}
          name: 1800 to 2300
        higher: {algorithm: annealing, where: {l0: [1200, 1400]}, name: 1200 and 1400}
      - claim: The plateau lengths of Table 1 reach a lower cost than longer ones.
        part_of: The plateau length has an interval of good values.
        lower: *tuned
        higher: {algorithm: annealing, where: {l0: [2700, 2900]}, name: 2700 and 2900}
      - claim: A range of plateau lengths gives the same least cost, to within 1.
        alike:
          - {algorithm: annealing, where: {l0: 2000}, name: l0 2000}
          - {algorithm: annealing, where: {l0: 2200}, name: l0 2200}
        statistic: min
        margin: 1
        apart: The text names no range, so we read this one off our own curve.
