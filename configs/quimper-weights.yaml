# Learned weights against the smallest domain, on the CELAR instances that have a solution.
runs: 20
budget: {nodes: 50_000}
instances:
  - file: [celar/scen02, celar/scen04, celar/scen11]
algorithms:
  - &domain {name: backtracking, label: domain, goal: satisfy, restarts: [none, luby],
     variable_order: [domain, random]}
  - {<<: *domain, label: failures, variable_order: [failures, domain, random]}
  - {<<: *domain, label: dom/wdeg, variable_order: [dom/wdeg, random]}
  - {<<: *domain, label: with probes, variable_order: [dom/wdeg, random], probes: 20}
report:
  table: solved
  default_plots: false
published:
  - source: Quimper, Les stratégies de recherche, on learned heuristics
    guess: The lecture has no data, so the instances and the budget are our choice.
    broken:
      variant: a solver that mixes up the two orders
      set:
        - algorithms.failures.variable_order=[domain, random]
        - algorithms.domain.variable_order=[failures, domain, random]
    claims:
      - claim: With restarts, the lecture's weights solve more runs than the smallest domain.
        lower: {algorithm: domain, where: {restarts: luby}, name: smallest domain}
        higher: {algorithm: failures, where: {restarts: luby}, name: weights}
        metric: solved
        note: The difference is scen11, which neither solves without restarts.
      - claim: Even without restarts, dom/wdeg solves more runs than the smallest domain.
        apart: The lecture does not have dom/wdeg.
        lower: {algorithm: domain, where: {restarts: none}, name: smallest domain}
        higher: {algorithm: dom/wdeg, where: {restarts: none}, name: dom/wdeg}
        metric: solved
