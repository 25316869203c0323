# One-point crossover with each fitness, on 30 orders of the genes of graphs with 30 vertices.
# The thesis's one graph is lost. Each run here takes another order.
runs: 30
budget: {generations: 100}
instances:
  - {generator: coloring, n: 30, edges: 40, join_isolated: true, count: 50}
algorithms:
  - &network {name: evolution, label: network, crossover: one-point, mutation: random,
     elitism: true, gene_order: shuffled}
  - {<<: *network, label: standard, fitness: standard}
  - {<<: *network, label: permuted, permutation: stability, stability_of: chromosome}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: time-to-target, x: generations}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figure 3.19 and section 3.4.4
    guess: The thesis's one graph, which is lost, was like our random ones.
    broken:
      variant: two algorithms with each other's fitness
      set: [algorithms.network.fitness=standard, algorithms.standard.fitness=network]
    figures:
      - algorithm: network
        metric: solved
        mean: 96.7
        row: network fitness
        column: "% of 30 orders solved"
        note: The thesis solves 29 of the 30 orders.
        known:
          range: [52, 70]
          reason: The easiest of our 50 graphs is solved in 26 of its 30 orders.
      - algorithm: permuted
        metric: solved
        mean: 100
        row: with the permutation operator
        column: "% of 30 orders solved"
        known:
          reason: Our graphs are solved in 9 to 27 of their 30 orders, and none in all.
    claims:
      - claim: The network fitness takes fewer generations than the standard one.
        part_of: The network fitness beats the standard one.
        lower: {algorithm: network}
        higher: {algorithm: standard}
        metric: generations
      - claim: The network fitness solves more orders than the standard one.
        part_of: The network fitness beats the standard one.
        lower: {algorithm: standard}
        higher: {algorithm: network}
        metric: solved
