# The permutation operator on the worst of 30 orders of the genes, on one graph.
# The graph is that of `csplab generate coloring -p n=30 -p edges=40 -p join_isolated=true`.
# The six worst orders took the most generations with `--set seed=2 --set runs=300`. Judging them
# on the runs that chose them would count their bad luck as the operator's gain.
runs: 100
budget: {generations: 100}
instances:
  - {file: riff-rojas-graph.col, colors: 3}
algorithms:
  - &fixed {name: evolution, label: fixed order, crossover: one-point, mutation: random,
     elitism: true, gene_order: {from: 1, to: 30}}
  - {<<: *fixed, label: permuted, permutation: stability, stability_of: chromosome}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: gene_order, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, section 3.4.4
    broken:
      variant: the permutation operator switched off
      set: [algorithms.permuted.permutation=none]
    claims:
      - claim: On the worst orders, the permutation operator saves 20% of the generations.
        lower: {algorithm: permuted, where: {gene_order: [3, 4, 22, 25, 26, 27]}}
        higher: {algorithm: fixed order, where: {gene_order: [3, 4, 22, 25, 26, 27]}}
        metric: generations
        factor: 0.8
        guess: >-
          The thesis says neither how many orders are the worst, nor what it measures. We take the
          generations of the worst 6 of 30, chosen on other runs.
        known:
          range: [15.1, 18]
          reason: >-
            The order hardly matters on this graph. Over 300 runs each, its 30 orders take 76 to 83
            generations, so there is no 20% to gain.
      - claim: On the worst orders, the permutation operator saves some generations.
        apart: This is weaker than what the thesis claims.
        lower: {algorithm: permuted, where: {gene_order: [3, 4, 22, 25, 26, 27]}}
        higher: {algorithm: fixed order, where: {gene_order: [3, 4, 22, 25, 26, 27]}}
        metric: generations
        known:
          reason: >-
            Over all 30 orders too, a run takes 79.5 generations with the operator and without it.
