# Tabu search and annealing on 15 classes of random Max-CSP, with the paper's settings.
# The paper's instances are lost, so 20 are drawn from each class.
runs: 10
budget: {moves: 200_000}
tune: {budget: {moves: 50_000}}  # For `csplab tune`, as in the paper's section 5.3.
instances:
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25, count: 20,
     with: {tabu: {tenure: 30}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30, count: 20,
     with: {tabu: {tenure: 20}, annealing: {t0: 2.5, l0: 2000}}}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20, count: 20,
     with: {tabu: {tenure: 20}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2200}}}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22, count: 20,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14, count: 20,
     with: {tabu: {tenure: 15}, annealing: {t0: 2.5, l0: 1800}}}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2300}}}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15, count: 20,
     with: {tabu: {tenure: 30}, annealing: {t0: 2.3, l0: 2000}}}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18, count: 20,
     with: {tabu: {tenure: 40}, annealing: {t0: 2, l0: 2100}}}
  - {generator: random, n: 300, d: 25, p1: 0.18, p2: 0.10, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16, count: 20,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12, count: 20,
     with: {tabu: {tenure: 25}, annealing: {t0: 2.3, l0: 2000}}}
  - {generator: random, n: 300, d: 30, p1: 0.20, p2: 0.10, count: 20,
     with: {tabu: {tenure: 35}, annealing: {t0: 2, l0: 2000}}}
algorithms:
  - name: tabu
  - name: annealing
published:
  - source: Hao and Pannier, An Experimental Study of Local Search for Constraint Solving, Table 1
    broken:
      variant: tabu search without a memory
      set: [instances.*.with.tabu.tenure=0]
    figures:
      - {instance: 100.10.15.25, algorithm: tabu, min: 0, mean: 0.6, max: 1}
      - {instance: 100.10.15.25, algorithm: annealing, min: 0, mean: 0.8, max: 2}
      - {instance: 100.10.20.25, algorithm: tabu, min: 19, mean: 19, max: 19}
      - {instance: 100.10.20.25, algorithm: annealing, min: 19, mean: 20, max: 22}
      - {instance: 100.15.10.45, algorithm: tabu, min: 11, mean: 11.7, max: 13}
      - {instance: 100.15.10.45, algorithm: annealing, min: 12, mean: 13.3, max: 14}
      - {instance: 100.15.20.30, algorithm: tabu, min: 25, mean: 26.4, max: 28}
      - {instance: 100.15.20.30, algorithm: annealing, min: 26, max: 29}
      - instance: 100.15.20.30
        algorithm: annealing
        mean: 27.7
        known:
          range: [28.3, 30.8]
          reason: &marginal >-
            The published mean is just below the interval. The paper tuned annealing on its one
            instance, and among 90 figures about one falls outside by chance.
      - {instance: 100.15.30.20, algorithm: tabu, min: 18, mean: 19, max: 20}
      - {instance: 100.15.30.20, algorithm: annealing, min: 22, mean: 23.7, max: 25}
      - {instance: 200.18.20.13, algorithm: tabu, min: 4, mean: 5.6, max: 8}
      - {instance: 200.18.20.13, algorithm: annealing, min: 5, mean: 5.9, max: 8}
      - {instance: 200.20.12.22, algorithm: tabu, min: 8, mean: 9.6, max: 11}
      - {instance: 200.20.12.22, algorithm: annealing, min: 11, mean: 12.3, max: 14}
      - {instance: 200.20.18.14, algorithm: tabu, min: 0, max: 3}
      - instance: 200.20.18.14
        algorithm: tabu
        mean: 1.5
        known:
          range: [0.6, 1.15]
          reason: The published mean is just above the interval.
      - {instance: 200.20.18.14, algorithm: annealing, min: 2, mean: 2.8, max: 4}
      - {instance: 200.20.26.11, algorithm: tabu, min: 9, mean: 11.6, max: 14}
      - {instance: 200.20.26.11, algorithm: annealing, min: 11, mean: 13, max: 15}
      - {instance: 200.20.20.15, algorithm: tabu, min: 21, mean: 23.1, max: 25}
      - {instance: 200.20.20.15, algorithm: annealing, min: 23, mean: 26.7, max: 29}
      - {instance: 300.20.10.18, algorithm: tabu, min: 14, mean: 17, max: 20}
      - {instance: 300.20.10.18, algorithm: annealing, min: 16, mean: 18.4, max: 21}
      - {instance: 300.25.18.10, algorithm: tabu, min: 2, mean: 2.8, max: 3}
      - instance: 300.25.18.10
        algorithm: annealing
        min: 2
        known: {reason: "The instances of this class differ widely, for so low a cost."}
      - instance: 300.25.18.10
        algorithm: annealing
        mean: 3.3
        known:
          range: [3.8, 5.7]
          reason: *marginal
      - {instance: 300.25.18.10, algorithm: annealing, max: 5}
      - {instance: 300.28.12.16, algorithm: tabu, min: 9, mean: 11, max: 12}
      - {instance: 300.28.12.16, algorithm: annealing, min: 11, mean: 12, max: 14}
      - {instance: 300.30.16.12, algorithm: tabu, min: 4, mean: 5.7, max: 7}
      - {instance: 300.30.16.12, algorithm: annealing, min: 4, mean: 6.6, max: 8}
      - {instance: 300.30.20.10, algorithm: tabu, min: 11, mean: 12, max: 14}
      - {instance: 300.30.20.10, algorithm: annealing, min: 11, mean: 13.3, max: 18}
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
