# How many neighborhoods stand for the paper's 6 minutes, fitted on Table 2's first column alone.
runs: 100
budget: {neighborhoods: [500, 700, 1000, 1500, 2000, 3000], target: best_known}
instances:
  - {file: celar/scen06, best_known: 3389}
  - {file: celar/scen07, best_known: 343592}
  - {file: celar/scen08, best_known: 262}
  - {file: celar/scen09, best_known: 15571}
  - {file: celar/scen10, best_known: 31516}
  - {file: celar/graph05, best_known: 221}
  - {file: celar/graph06, best_known: 4123}
  - {file: celar/graph07, best_known: 4324}
  - {file: celar/graph11, best_known: 3080}
  - {file: celar/graph12, best_known: 11827}
  - {file: celar/graph13, best_known: 10110}
algorithms:
  - {name: vns, label: conflict, heuristic: conflict}
report:
  table: instances
  default_plots: false
  plots:
    - {kind: sweep, x: budget_neighborhoods, y: primal_gap}
