# Tabu search against simulated annealing, on six random Max-CSP instances.
runs: 10
budget: {moves: 100_000}
instances:
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 6}
algorithms:
  - name: tabu
  - name: annealing
