# The least cost that tabu search and annealing have found after each number of moves.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 20}
algorithms:
  - {name: tabu, tenure: 20}
  - {name: annealing, t0: 2, l0: 2000}
report:
  table: classes
  default_plots: false
  plots:
    - {kind: convergence, x: moves, statistic: min}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 3
    broken: {variant: tabu search without a memory, set: [algorithms.tabu.tenure=0]}
    claims:
      - claim: After 200,000 moves, the best of ten runs is lower for tabu search than annealing.
        part_of: Tabu search reaches lower costs than annealing.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        statistic: min
      - claim: Over the whole of a run, tabu search lies below annealing.
        part_of: Tabu search reaches lower costs than annealing.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        metric: primal_integral
