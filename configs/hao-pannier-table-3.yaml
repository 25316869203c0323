# Tabu search and annealing on several instances of one class. The paper has six.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 20}
algorithms:
  - {name: tabu, tenure: 25}
  - {name: annealing, t0: 2, l0: 2000}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Table 3
    broken: {variant: tabu search without aspiration, set: [algorithms.tabu.aspiration=false]}
    figures:
      - {row: 100.15.10.45.0, algorithm: tabu, min: 11, mean: 11.7, max: 13,
         apart: &repeated This row repeats one of Table 1.}
      - {row: 100.15.10.45.0, algorithm: annealing, min: 12, mean: 13.3, max: 14, apart: *repeated}
      - {row: 100.15.10.45.1, algorithm: tabu, min: 10, mean: 11.3, max: 13}
      - {row: 100.15.10.45.1, algorithm: annealing, min: 12, mean: 13.3, max: 15}
      - {row: 100.15.10.45.2, algorithm: tabu, min: 10, mean: 11.2, max: 12}
      - {row: 100.15.10.45.2, algorithm: annealing, min: 11, mean: 12.9, max: 15}
      - {row: 100.15.10.45.3, algorithm: tabu, min: 8, mean: 9.9, max: 11}
      - {row: 100.15.10.45.3, algorithm: annealing, min: 10, mean: 11.2, max: 13}
      - {row: 100.15.10.45.4, algorithm: tabu, min: 8, mean: 10, max: 11}
      - {row: 100.15.10.45.4, algorithm: annealing, min: 8, mean: 10, max: 14}
      - {row: 100.15.10.45.5, algorithm: tabu, min: 9, mean: 9.8, max: 11}
      - {row: 100.15.10.45.5, algorithm: annealing, min: 9, mean: 10.4, max: 13}
    claims:
      - claim: Tabu search has a lower mean cost than annealing.
        part_of: Tabu search reaches lower costs than annealing.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
      - claim: The best of ten runs is lower for tabu search than for annealing.
        part_of: Tabu search reaches lower costs than annealing.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        statistic: min
