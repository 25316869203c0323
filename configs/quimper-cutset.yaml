# A cycle cutset first, on problems that are nearly trees. Each pair differs only in the cutset.
runs: 1
budget: {nodes: 100}
instances:
  - {generator: random, n: 60, d: 10, p1: 0.05, p2: 0.72, count: 1000}
algorithms:
  - &static {name: backtracking, label: static, goal: satisfy, variable_order: static}
  - {<<: *static, label: cutset, variable_order: [cutset, static]}
  - {<<: *static, label: degree, variable_order: degree}
  - {<<: *static, label: "cutset, then degree", variable_order: [cutset, degree]}
report:
  table: solved
  default_plots: false
published:
  - source: Quimper, Les stratégies de recherche, on structural choices
    guess: The lecture has no data, so the instances and the budget are our choice.
    broken:
      variant: no cutset
      set: [algorithms.cutset.variable_order=static]
    claims:
      - claim: Ahead of the static order, a cycle cutset settles more instances in 100 nodes.
        part_of: Fixing a cycle cutset first pays.
        lower: {algorithm: static}
        higher: {algorithm: cutset}
        metric: solved
      - claim: Ahead of the order by degree, a cycle cutset settles more instances in 100 nodes.
        part_of: Fixing a cycle cutset first pays.
        lower: {algorithm: degree}
        higher: {algorithm: "cutset, then degree"}
        metric: solved
        known:
          reason: >-
            The order by degree settles every instance without a cutset, so that adds nothing.
