# The cost that tabu search reaches against its tenure, on 100, 200 and 300 variables.
# The classes are those of Table 1, and the tenures and the budget those of the paper's tuning.
runs: 2
budget: {moves: 50_000}
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 10}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 10}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 10}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 10}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 10}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13, count: 10}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22, count: 10}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14, count: 10}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11, count: 10}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 10}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18, count: 10}
  - {generator: random, n: 300, d: 25, p1: 0.18, p2: 0.10, count: 10}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16, count: 10}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12, count: 10}
  - {generator: random, n: 300, d: 30, p1: 0.20, p2: 0.10, count: 10}
algorithms:
  - {name: tabu, tenure: {from: 5, to: 50, step: 5}}
report:
  table: classes
  default_plots: false
  plots:
    - {kind: sweep, x: tenure}
published:
  - source: >-
      Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, section 5.4
    broken:
      variant: tabu search that moves any variable, in conflict or not
      set: [algorithms.tabu.neighborhood=N1]
    # The best tenure grows with n: the paper's mean is 24 on 100 variables, and 33.3 on 300.
    claims:
      - claim: On 100 variables, a tenure of 25 reaches a lower cost than one of 35.
        part_of: The best tenure grows with the size.
        lower: {algorithm: tabu, where: {n: 100, tenure: 25}, name: tenure 25}
        higher: {algorithm: tabu, where: {n: 100, tenure: 35}, name: tenure 35}
      - claim: On 300 variables, a tenure of 35 reaches a lower cost than one of 25.
        part_of: The best tenure grows with the size.
        lower: {algorithm: tabu, where: {n: 300, tenure: 35}, name: tenure 35}
        higher: {algorithm: tabu, where: {n: 300, tenure: 25}, name: tenure 25}
        known:
          range: [0.03, 2.05]
          reason: >-
            Our best tenures grow too, but are shorter. Their mean over the classes is 20, 23 and
            26 on 100, 200 and 300 variables, where Table 1 has 24, 26 and 32.
      - claim: The best tenure grows with the size, in that 20 beats 25 on 100 variables.
        lower: {algorithm: tabu, where: {n: 100, tenure: 20}, name: tenure 20}
        higher: {algorithm: tabu, where: {n: 100, tenure: 25}, name: tenure 25}
        apart: &ours We read these two tenures off our own curves.
      - claim: The best tenure grows with the size, in that 25 beats 20 on 300 variables.
        lower: {algorithm: tabu, where: {n: 300, tenure: 25}, name: tenure 25}
        higher: {algorithm: tabu, where: {n: 300, tenure: 20}, name: tenure 20}
        apart: *ours
