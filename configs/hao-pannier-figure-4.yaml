# How many proposals annealing needs for a move, as its search goes on.
# A longer run extends a shorter one, so a sweep of the budget follows the same runs.
runs: 10
budget: {moves: {from: 10_000, to: 190_000, step: 20_000}}
instances:
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 10}
algorithms:
  - {name: annealing, t0: 2.3, l0: 2000}
  # Not the paper's setting. It shows how much the ratio owes to the temperature.
  - {name: annealing, label: "annealing, t0=2.6", t0: 2.6, l0: 2000,
     budget: {moves: [10_000, 70_000, 190_000]}}
report:
  table: classes
  default_plots: false
  plots:
    - {kind: sweep, x: budget_moves, y: proposals/moves}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Figure 4
    guess: The start temperature is Table 1's, and the counts run from the start.
    broken: {variant: annealing that never cools, set: [algorithms.annealing.A=0]}
    figures:
      - algorithm: annealing
        where: {budget_moves: 10_000}
        row: 10,000 moves
        metric: proposals/moves
        mean: 5
        note: The paper says fewer than 5.
        known:
          range: [10.4, 11.1]
          reason: &more >-
            The ratio hangs on the temperature, which the paper does not give for this figure. With
            a t0 of 2.6 in place of Table 1's 2.3, ours is 7.2, 24.6 and 36.6, at a final cost of
            24.7 in place of 25.3. That is nearer, and still above the paper's.
      - algorithm: annealing
        where: {budget_moves: 70_000}
        row: 70,000 moves
        metric: proposals/moves
        mean: 20
        known: {range: [34.1, 36.6], reason: *more}
      - algorithm: annealing
        where: {budget_moves: 190_000}
        row: 190,000 moves
        metric: proposals/moves
        mean: 35
        known: {range: [47.4, 51.5], reason: *more}
    claims:
      - claim: A move takes more proposals as the search goes on.
        lower: {algorithm: annealing, where: {budget_moves: 70_000}, name: "70,000 moves"}
        higher: {algorithm: annealing, where: {budget_moves: 190_000}, name: "190,000 moves"}
        metric: proposals/moves
