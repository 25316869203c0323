# One-point crossover with each fitness, on graphs of 7 vertices. Also Figure 3.18.
# The thesis's six graphs are lost. Each run here takes another order of the genes.
runs: 30
budget: {generations: 100}
instances:
  - {generator: coloring, n: 7, edges: 11, join_isolated: true, count: 100}
algorithms:
  - &network {name: evolution, label: network, crossover: one-point, mutation: random,
     elitism: true, gene_order: shuffled}
  - {<<: *network, label: standard, fitness: standard}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: convergence, x: generations, scale: log}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 3.17 and 3.18
    guess: The thesis's six graphs, which are lost, were like our random ones.
    broken:
      variant: two algorithms with each other's fitness
      set: [algorithms.network.fitness=standard, algorithms.standard.fitness=network]
    figures:
      - {algorithm: standard, metric: generations, over: 6, mean: 48, row: standard fitness,
         column: generations,
         known: {range: [5.2, 6.89], reason: &why "Graphs this small are solved within a few
           generations. Without elitism, or by roulette, the mean stays under 9. This is
           unexplained."}}
      - {algorithm: network, metric: generations, over: 6, mean: 20, row: network fitness,
         column: generations,
         known: {range: [4.41, 5.84], reason: *why}}
    claims:
      - claim: The network fitness takes fewer generations than the standard one.
        part_of: The network fitness beats the standard one.
        lower: {algorithm: network}
        higher: {algorithm: standard}
        metric: generations
