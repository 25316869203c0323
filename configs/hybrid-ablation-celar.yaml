# What the parts of the hybrid's message passing earn, on the five hardest CELAR and GRAPH instances.
runs: 30
budget: {seconds: 3, target: best_known}
instances:
  - {file: celar/scen06, best_known: 3389}
  - {file: celar/scen07, best_known: 343592}
  - {file: celar/scen08, best_known: 262}
  - {file: celar/graph11, best_known: 3080}
  - {file: celar/graph13, best_known: 10110}
algorithms:
  - name: hybrid
  - {name: hybrid, label: no regions, without: regions}
  - {name: hybrid, label: no restarts, without: restarts}
  - {name: hybrid, label: no crossover, without: crossover}
report: {table: targets, default_plots: false}
