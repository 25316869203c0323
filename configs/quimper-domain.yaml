# The smallest domain, the greatest degree and both, against a static order, on random problems.
runs: 1
budget: {nodes: 10_000_000}
instances:
  - {generator: random, n: [16, 20, 24], d: 8, p1: 0.4, p2: 0.36, count: 50}
algorithms:
  - &static {name: backtracking, label: static, goal: satisfy, propagation: forward,
     value_order: smallest, variable_order: static}
  - {<<: *static, label: degree, variable_order: degree}
  - {<<: *static, label: domain, variable_order: domain}
  - {<<: *static, label: "domain, then degree", variable_order: [domain, degree]}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: n, y: nodes, band: interval}
published:
  - source: Quimper, Les stratégies de recherche, on orders of variables
    guess: The lecture has no data, so the instances and the budget are our choice.
    broken:
      variant: a solver that mixes up the two orders
      set: [algorithms.domain.variable_order=static, algorithms.static.variable_order=domain]
    claims:
      - claim: Taking the smallest domain first needs fewer nodes than a static order.
        lower: {algorithm: domain}
        higher: {algorithm: static}
        metric: nodes
      - claim: Taking the greatest degree first needs fewer nodes than a static order.
        lower: {algorithm: degree}
        higher: {algorithm: static}
        metric: nodes
      - claim: The smallest domain, with ties broken by degree, needs fewer nodes than without.
        part_of: Criteria are best combined.
        lower: {algorithm: "domain, then degree"}
        higher: {algorithm: domain}
        metric: nodes
      - claim: That combination needs fewer nodes than the degree alone.
        part_of: Criteria are best combined.
        lower: {algorithm: "domain, then degree"}
        higher: {algorithm: degree}
        metric: nodes
