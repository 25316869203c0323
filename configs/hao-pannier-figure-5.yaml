# The cost that tabu search reaches, against its tenure.
runs: 5
budget: {moves: 200_000}
instances:
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20}
algorithms:
  - {name: tabu, tenure: {from: 5, to: 50, step: 5}}
report:
  table: classes
  default_plots: false
  plots:
    - {kind: sweep, x: tenure}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 5
    broken:
      variant: tabu search that moves any variable, in conflict or not
      set: [algorithms.tabu.neighborhood=N1]
    figures:
      - {algorithm: tabu, where: {tenure: 20}, min: 25, apart: It repeats a figure of Table 1.}
    claims:
      - claim: Tenures of 15 to 45 reach a lower cost than shorter ones.
        part_of: Tenures of 15 to 45 are the best.
        lower: &good
          {algorithm: tabu, where: {tenure: [15, 20, 25, 30, 35, 40, 45]}, name: 15 to 45}
        higher: {algorithm: tabu, where: {tenure: [5, 10]}, name: 5 and 10}
      - claim: Tenures of 15 to 45 reach a lower cost than a longer one.
        part_of: Tenures of 15 to 45 are the best.
        lower: *good
        higher: {algorithm: tabu, where: {tenure: 50}, name: tenure 50}
