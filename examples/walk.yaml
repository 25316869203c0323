plugins: [walk.py]
runs: 5
budget: {moves: 1000}
instances:
  - {generator: random, n: 30, d: 8, p1: 0.3, p2: 0.4, count: 6}
algorithms:
  - {name: walk, noise: [0.02, 0.3]}
  - tabu
