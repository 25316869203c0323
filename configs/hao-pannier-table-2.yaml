# The time that 200,000 moves take.
# Run it with -j 1, on a machine that is otherwise idle.
runs: 2
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 10,
     with: {tabu: {tenure: 30}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 10,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 10,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 10,
     with: {tabu: {tenure: 20}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 10,
     with: {tabu: {tenure: 20}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13, count: 10,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2200}}}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22, count: 10,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14, count: 10,
     with: {tabu: {tenure: 15}, annealing: {t0: 2.5, l0: 1800}}}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11, count: 10,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2300}}}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 10,
     with: {tabu: {tenure: 30}, annealing: {t0: 2.3, l0: 2000}}}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18, count: 10,
     with: {tabu: {tenure: 40}, annealing: {t0: 2, l0: 2100}}}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16, count: 10,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12, count: 10,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.3, l0: 2000}}}
algorithms:
  - name: tabu
  - name: annealing
report: {table: times, default_plots: false}
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Table 2
    note: Its times are from a 75 MHz SPARC 5, so only the ratio of its columns is judged.
    broken:
      variant: tabu search that moves any variable, in conflict or not
      set: [algorithms.tabu.neighborhood=N1]
    figures:
      - <<: &tabu {algorithm: tabu, metric: seconds, column: "tabu, seconds"}
        instance: 100.10.15.25
        mean: 208
      - <<: &annealing {algorithm: annealing, metric: seconds, column: "annealing, seconds"}
        instance: 100.10.15.25
        mean: 263
      - <<: &ratio {<<: *annealing, per: {algorithm: tabu}, column: annealing / tabu}
        instance: 100.10.15.25
        mean: 1.26
        known:
          reason: >-
            Some runs end early, at cost 0.
      - {<<: *tabu, instance: 100.10.20.25, mean: 361}
      - {<<: *annealing, instance: 100.10.20.25, mean: 691}
      - {<<: *ratio, instance: 100.10.20.25, mean: 1.91,
         known: {range: [0.556, 1.66], reason: &code "The ratio depends on how each search is
           coded. Ours varies less between the classes."}}
      - {<<: *tabu, instance: 100.15.10.45, mean: 585}
      - {<<: *annealing, instance: 100.15.10.45, mean: 1546}
      - {<<: *ratio, instance: 100.15.10.45, mean: 2.64}
      - {<<: *tabu, instance: 100.15.20.30, mean: 844}
      - {<<: *annealing, instance: 100.15.20.30, mean: 2440}
      - {<<: *ratio, instance: 100.15.20.30, mean: 2.89,
         known: {range: [0.809, 2.46], reason: *code}}
      - {<<: *tabu, instance: 100.15.30.20, mean: 1020}
      - {<<: *annealing, instance: 100.15.30.20, mean: 3952}
      - {<<: *ratio, instance: 100.15.30.20, mean: 3.87,
         known: {range: [1.05, 3.26], reason: *code}}
      - {<<: *tabu, instance: 200.18.20.13, mean: 1668}
      - {<<: *annealing, instance: 200.18.20.13, mean: 2039}
      - {<<: *ratio, instance: 200.18.20.13, mean: 1.22,
         known: {range: [1.29, 3.42], reason: *code}}
      - {<<: *tabu, instance: 200.20.12.22, mean: 1717}
      - {<<: *annealing, instance: 200.20.12.22, mean: 3256}
      - {<<: *ratio, instance: 200.20.12.22, mean: 1.9}
      - {<<: *tabu, instance: 200.20.18.14, mean: 1697}
      - {<<: *annealing, instance: 200.20.18.14, mean: 2182}
      - {<<: *ratio, instance: 200.20.18.14, mean: 1.29}
      - {<<: *tabu, instance: 200.20.20.15, mean: 1904}
      - {<<: *annealing, instance: 200.20.20.15, mean: 6538}
      - {<<: *ratio, instance: 200.20.20.15, mean: 3.43,
         known: {range: [0.642, 2.52], reason: *code}}
      - {<<: *tabu, instance: 200.20.26.11, mean: 2084}
      - {<<: *annealing, instance: 200.20.26.11, mean: 3163}
      - {<<: *ratio, instance: 200.20.26.11, mean: 1.52,
         known: {range: [0.544, 1.45], reason: *code}}
      - {<<: *tabu, instance: 300.20.10.18, mean: 3013}
      - {<<: *annealing, instance: 300.20.10.18, mean: 6571}
      - {<<: *ratio, instance: 300.20.10.18, mean: 2.18,
         known: {range: [0.573, 1.81], reason: *code}}
      - {<<: *tabu, instance: 300.28.12.16, mean: 7339}
      - {<<: *annealing, instance: 300.28.12.16, mean: 15981}
      - {<<: *ratio, instance: 300.28.12.16, mean: 2.18}
      - {<<: *tabu, instance: 300.30.16.12, mean: 9074}
      - {<<: *annealing, instance: 300.30.16.12, mean: 13224}
      - {<<: *ratio, instance: 300.30.16.12, mean: 1.46}
    claims:
      - claim: Tabu search takes less time than annealing for 200,000 moves.
        lower: {algorithm: tabu}
        higher: {algorithm: annealing}
        metric: seconds
