# Random ties, with and without restarts, on sparse colorings, where an early mistake costs dearly.
runs: 20
budget: {nodes: 200_000}
instances:
  - {generator: coloring, n: 200, degree: 4, count: 30}
algorithms:
  - &none {name: backtracking, label: no restarts, goal: satisfy, propagation: forward,
     value_order: random, variable_order: [domain, random]}
  - {<<: *none, label: geometric, restarts: geometric}
  - {<<: *none, label: luby, restarts: luby}
report:
  table: solved
  default_plots: false
published:
  - source: Quimper, Les stratégies de recherche, on restarts
    guess: The lecture has no data, so the instances and the budget are our choice.
    broken:
      variant: restarts that repeat the same choices
      set: [algorithms.luby.variable_order=static, algorithms.luby.value_order=smallest]
    claims:
      - claim: Luby's restarts cut the nodes of an instance's worst run.
        part_of: Restarts cut the worst case.
        lower: {algorithm: luby}
        higher: {algorithm: no restarts}
        metric: nodes
        statistic: max
      - claim: Geometric restarts cut the nodes of an instance's worst run.
        part_of: Restarts cut the worst case.
        lower: {algorithm: geometric}
        higher: {algorithm: no restarts}
        metric: nodes
        statistic: max
      - claim: With Luby's restarts, more runs end within the budget.
        part_of: Restarts cut the worst case.
        lower: {algorithm: no restarts}
        higher: {algorithm: luby}
        metric: solved
