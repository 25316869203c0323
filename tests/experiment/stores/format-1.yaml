# The first release made format-1.sqlite from this, and exported format-1.csv. None may change.
runs: 2
budget: {moves: 200, nodes: 200}
instances:
  - {generator: random, n: 8, d: 4, p1: 0.6, p2: 0.6, count: 2}
algorithms:
  - {name: tabu, label: 'tabü <1>', tenure: [2, auto]}
  - backtracking
