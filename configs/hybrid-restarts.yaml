# Whether restarts earn their place. hybrid-ablation-celar only hints at it, so this takes more seeds, and new ones.
seed: 3
runs: 200
budget: {seconds: 3, target: best_known}
instances:
  - {file: celar/graph13, best_known: 10110}
algorithms:
  - name: hybrid
  - {name: hybrid, label: no restarts, without: restarts}
report: {table: targets, default_plots: false}
