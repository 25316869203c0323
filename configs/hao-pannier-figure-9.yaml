# Tabu search with every variable free to move (N1), or only those in conflict (N2).
# The text names no instance, so this takes every class of Table 1 with 100 variables.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 20,
     with: {N1: {tenure: 30}, N2: {tenure: 30}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 20,
     with: {N1: {tenure: 25}, N2: {tenure: 25}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 20,
     with: {N1: {tenure: 25}, N2: {tenure: 25}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20,
     with: {N1: {tenure: 20}, N2: {tenure: 20}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 20,
     with: {N1: {tenure: 20}, N2: {tenure: 20}}}
algorithms:
  - {name: tabu, label: N1, neighborhood: N1}
  - {name: tabu, label: N2, neighborhood: N2}
report:
  default_plots: false
  plots:
    - {kind: convergence, x: moves}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 9
    guess: The paper names no instance, so we take Table 1's with 100 variables.
    broken:
      variant: tabu search in N2 without a memory
      set: [instances.*.with.N2.tenure=0]
    claims:
      - claim: On every class, tabu search ends at a lower cost in N2 than in N1.
        lower: {algorithm: N2}
        higher: {algorithm: N1}
        each: all
        known:
          classes: [100.10.15.25]
          reason: N1 is the better on the only class of the five with a κ below 1.
      - claim: A run takes less time in N2, which is the smaller neighborhood.
        lower: {algorithm: N2}
        higher: {algorithm: N1}
        metric: seconds
