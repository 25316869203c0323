# Written by `csplab tune`.
name: hybrid-tuning-tuned
runs: 3
budget: {moves: 600000}
instances:
  - {generator: rlfap, links: 400, count: 4}
  - {generator: rlfap, links: 200, site_size: 6, count: 4}
  - {generator: rlfap, links: 600, site_size: 2.5, reach: 40, mobility: 0.2, count: 4}
algorithms:
  - {name: hybrid, sweeps: 15, reinforcement: 1.2, noise: 0.3, region: 128, patience: 8}
report: {default_plots: false}
