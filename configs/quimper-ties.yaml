# Fixed against random ties between the smallest domains, on sparse colorings.
# The worst cases are the runs that 200,000 nodes do not settle.
runs: 1
budget: {nodes: 200_000}
instances:
  - {generator: coloring, n: 200, degree: 4, count: 500}
algorithms:
  - &fixed {name: backtracking, label: fixed ties, goal: satisfy, propagation: forward,
     value_order: smallest, variable_order: domain}
  - {<<: *fixed, label: random ties, variable_order: [domain, random]}
  - {<<: *fixed, label: with restarts, variable_order: [domain, random], restarts: luby}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: time-to-target, x: nodes, scale: log}
published:
  - source: Quimper, Les stratégies de recherche, on stochastic heuristics
    guess: The lecture has no data, so the instances and the budget are our choice.
    broken:
      variant: restarts with a random order, in place of random ties
      set: [algorithms.with restarts.variable_order=random]
    claims:
      - claim: Random ties alone cut the worst cases, so that more instances are solved in time.
        lower: {algorithm: fixed ties}
        higher: {algorithm: random ties}
        metric: solved
        known:
          range: [2.3, 11.7]
          reason: >-
            Random ties move the hard cases, and add to them. They solve 25 of the 33 instances on
            which fixed ties run out of nodes, but run out on 60 others.
      - claim: Random ties with restarts cut the worst cases, so that more are solved in time.
        apart: The lecture makes this claim of random ties alone.
        lower: {algorithm: fixed ties}
        higher: {algorithm: with restarts}
        metric: solved
