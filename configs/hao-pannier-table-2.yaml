# The time that 200,000 moves take.
# Run it with -j 1, on a machine that is otherwise idle.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 5,
     with: {tabu: {tenure: 30}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 5,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 5,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 5,
     with: {tabu: {tenure: 20}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 5,
     with: {tabu: {tenure: 20}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13, count: 5,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2200}}}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22, count: 5,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14, count: 5,
     with: {tabu: {tenure: 15}, annealing: {t0: 2.5, l0: 1800}}}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11, count: 5,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2300}}}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 5,
     with: {tabu: {tenure: 30}, annealing: {t0: 2.3, l0: 2000}}}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18, count: 5,
     with: {tabu: {tenure: 40}, annealing: {t0: 2, l0: 2100}}}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16, count: 5,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12, count: 5,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.3, l0: 2000}}}
algorithms:
  - name: tabu
  - name: annealing
report: {table: times, default_plots: false}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Table 2
    note: Its times are from a 75 MHz SPARC 5, so beating them shows faster hardware above all.
    broken:
      variant: tabu search that makes five times its moves
      set: ["algorithms.tabu.budget={moves: 1_000_000}"]
    figures:
      - {instance: 100.10.15.25, algorithm: tabu, metric: seconds, mean: 208}
      - {instance: 100.10.15.25, algorithm: annealing, metric: seconds, mean: 263}
      - {instance: 100.10.20.25, algorithm: tabu, metric: seconds, mean: 361}
      - {instance: 100.10.20.25, algorithm: annealing, metric: seconds, mean: 691}
      - {instance: 100.15.10.45, algorithm: tabu, metric: seconds, mean: 585}
      - {instance: 100.15.10.45, algorithm: annealing, metric: seconds, mean: 1546}
      - {instance: 100.15.20.30, algorithm: tabu, metric: seconds, mean: 844}
      - {instance: 100.15.20.30, algorithm: annealing, metric: seconds, mean: 2440}
      - {instance: 100.15.30.20, algorithm: tabu, metric: seconds, mean: 1020}
      - {instance: 100.15.30.20, algorithm: annealing, metric: seconds, mean: 3952}
      - {instance: 200.18.20.13, algorithm: tabu, metric: seconds, mean: 1668}
      - {instance: 200.18.20.13, algorithm: annealing, metric: seconds, mean: 2039}
      - {instance: 200.20.12.22, algorithm: tabu, metric: seconds, mean: 1717}
      - {instance: 200.20.12.22, algorithm: annealing, metric: seconds, mean: 3256}
      - {instance: 200.20.18.14, algorithm: tabu, metric: seconds, mean: 1697}
      - {instance: 200.20.18.14, algorithm: annealing, metric: seconds, mean: 2182}
      - {instance: 200.20.20.15, algorithm: tabu, metric: seconds, mean: 1904}
      - {instance: 200.20.20.15, algorithm: annealing, metric: seconds, mean: 6538}
      - {instance: 200.20.26.11, algorithm: tabu, metric: seconds, mean: 2084}
      - {instance: 200.20.26.11, algorithm: annealing, metric: seconds, mean: 3163}
      - {instance: 300.20.10.18, algorithm: tabu, metric: seconds, mean: 3013}
      - {instance: 300.20.10.18, algorithm: annealing, metric: seconds, mean: 6571}
      - {instance: 300.28.12.16, algorithm: tabu, metric: seconds, mean: 7339}
      - {instance: 300.28.12.16, algorithm: annealing, metric: seconds, mean: 15981}
      - {instance: 300.30.16.12, algorithm: tabu, metric: seconds, mean: 9074}
      - {instance: 300.30.16.12, algorithm: annealing, metric: seconds, mean: 13224}
    claims:
      - claim: Tabu search takes less time than annealing for 200,000 moves.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        metric: seconds
