# The hybrid's parameters against Optuna's choice, on generated instances. Use it with `csplab tune`.
runs: 3
budget: {moves: 600_000}
instances:
  - {generator: rlfap, links: 400, count: 4}
  - {generator: rlfap, links: 200, site_size: 6, count: 4}
  - {generator: rlfap, links: 600, site_size: 2.5, reach: 40, mobility: 0.2, count: 4}
algorithms: [hybrid]
tune:
  method: optuna
  trials: 30
  runs: 1
report: {default_plots: false}
