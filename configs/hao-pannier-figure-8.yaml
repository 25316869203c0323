# Annealing with every variable free to move (N1), or only those in conflict (N2).
# The text names no instance, so this takes every class of Table 1 with 100 variables.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 20,
     with: {N1: {t0: 2}, N2: {t0: 2}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 20,
     with: {N1: {t0: 2.5}, N2: {t0: 2.5}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 20,
     with: {N1: {t0: 2}, N2: {t0: 2}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20,
     with: {N1: {t0: 2.5}, N2: {t0: 2.5}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 20,
     with: {N1: {t0: 2}, N2: {t0: 2}}}
algorithms:
  - {name: annealing, label: N1, neighborhood: N1}
  - {name: annealing, label: N2, neighborhood: N2}
report:
  default_plots: false
  plots:
    - {kind: convergence, x: moves}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 8
    guess: The paper names no instance, so we take Table 1's with 100 variables.
    broken: {variant: annealing in N2 that never cools, set: [algorithms.N2.A=0]}
    claims:
      - claim: Over the whole of a run, annealing lies lower in N2 than in N1.
        part_of: Annealing does better in N2.
        lower: {algorithm: N2}
        higher: {algorithm: N1}
        metric: primal_integral
      - claim: After 200,000 moves, annealing has a lower cost in N2 than in N1.
        part_of: Annealing does better in N2.
        lower: {algorithm: N2}
        higher: {algorithm: N1}
        known:
          reason: >-
            N1 has caught up by then. The mean costs are within 0.1 of each other, where the paper
            reports very different solutions.
