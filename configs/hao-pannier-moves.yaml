# The moves that tabu search and annealing need to reach the same cost, on the classes of Table 1.
# A class's target is annealing's greatest cost in that table, which all the paper's runs reached.
runs: 3
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 5,
     with: {tabu: {tenure: 30, budget: {moves: 200_000, target: 2}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 2}}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 22}},
            annealing: {t0: 2.5, l0: 2000, budget: {moves: 200_000, target: 22}}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 14}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 14}}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 5,
     with: {tabu: {tenure: 20, budget: {moves: 200_000, target: 29}},
            annealing: {t0: 2.5, l0: 2000, budget: {moves: 200_000, target: 29}}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 5,
     with: {tabu: {tenure: 20, budget: {moves: 200_000, target: 25}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 25}}}}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 8}},
            annealing: {t0: 2, l0: 2200, budget: {moves: 200_000, target: 8}}}}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22, count: 5,
     with: {tabu: {tenure: 35, budget: {moves: 200_000, target: 14}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 14}}}}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14, count: 5,
     with: {tabu: {tenure: 15, budget: {moves: 200_000, target: 4}},
            annealing: {t0: 2.5, l0: 1800, budget: {moves: 200_000, target: 4}}}}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 15}},
            annealing: {t0: 2, l0: 2300, budget: {moves: 200_000, target: 15}}}}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 5,
     with: {tabu: {tenure: 30, budget: {moves: 200_000, target: 29}},
            annealing: {t0: 2.3, l0: 2000, budget: {moves: 200_000, target: 29}}}}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18, count: 5,
     with: {tabu: {tenure: 40, budget: {moves: 200_000, target: 21}},
            annealing: {t0: 2, l0: 2100, budget: {moves: 200_000, target: 21}}}}
  - {generator: random, n: 300, d: 25, p1: 0.18, p2: 0.10, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 5}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 5}}}}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16, count: 5,
     with: {tabu: {tenure: 35, budget: {moves: 200_000, target: 14}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 14}}}}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12, count: 5,
     with: {tabu: {tenure: 25, budget: {moves: 200_000, target: 8}},
            annealing: {t0: 2.3, l0: 2000, budget: {moves: 200_000, target: 8}}}}
  - {generator: random, n: 300, d: 30, p1: 0.20, p2: 0.10, count: 5,
     with: {tabu: {tenure: 35, budget: {moves: 200_000, target: 18}},
            annealing: {t0: 2, l0: 2000, budget: {moves: 200_000, target: 18}}}}
algorithms:
  - name: tabu
  - name: annealing
report:
  table: solved
  default_plots: false
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, section 6
    broken:
      variant: tabu search without a memory
      set: [instances.*.with.tabu.tenure=0]
    claims:
      - claim: Tabu search needs fewer moves than annealing to reach the same cost.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        metric: moves
        guess: >-
          The cost to reach is annealing's greatest in Table 1, and a run that misses it counts as
          200,000 moves.
