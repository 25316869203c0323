# Tables 4.2 and 4.3 under the other readings that the thesis allows.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, edges: [30, 45, 60, 90, 120, 150, 180, 210, 240, 270],
     join_isolated: true, count: 100}
algorithms:
  - &arc {name: evolution, label: arc, crossover: arc, elitism: true, pm: 0.14}
  - {<<: *arc, label: "arc, no elitism", elitism: false}
  - {<<: *arc, label: "arc, pm 0.5 per child", pm: 0.5, pm_child: 0.5}
  - {<<: *arc, label: "arc, figure 4.10", consult: on-violation}
  - &asexual {<<: *arc, label: asexual, crossover: asexual, mutation: random, pm: 0.21,
     budget: {generations: 1500}}
  - {<<: *asexual, label: "asexual, no elitism", elitism: false}
  - {<<: *asexual, label: "asexual, pm 0.5 per child", pm: 0.5, pm_child: 0.5}
  - {<<: *asexual, label: "asexual, n/4 genes", genes: quarter}
  - {<<: *asexual, label: "asexual, to another value", mutation: other}
report:
  table: solved
  default_plots: false
  plots:
    - kind: sweep
      x: edges
      y: generations
      band: interval
      title: The arc operators of Table 4.2 (with 99% intervals)
      settings: [arc, "arc, no elitism", "arc, pm 0.5 per child", "arc, figure 4.10"]
    - kind: sweep
      x: edges
      y: generations
      band: interval
      title: The asexual operator of Table 4.3 (with 99% intervals)
      settings: [asexual, "asexual, no elitism", "asexual, pm 0.5 per child", "asexual, n/4 genes",
        "asexual, to another value"]
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Table 4.2, with the mutation drawn per child
    apart: >-
      This is another reading: a child is mutated with a chance of 0.5, and then each of its genes
      is.
    broken:
      variant: a mutation probability of 0.2
      set: ["algorithms.*.pm=0.2"]
    figures:
      - {<<: &generations {algorithm: "arc, pm 0.5 per child", metric: generations,
                    over: 100, column: generations},
         where: {edges: 30}, row: 30 edges, mean: 2.48}
      - {<<: *generations, where: {edges: 45}, row: 45 edges, mean: 11.24}
      - {<<: *generations, where: {edges: 60}, row: 60 edges, mean: 83.44}
      - {<<: *generations, where: {edges: 90}, row: 90 edges, mean: 63.43}
      - {<<: *generations, where: {edges: 120}, row: 120 edges, mean: 25.96}
      - {<<: *generations, where: {edges: 150}, row: 150 edges, mean: 18.34}
      - {<<: *generations, where: {edges: 180}, row: 180 edges, mean: 15.43}
      - {<<: *generations, where: {edges: 210}, row: 210 edges, mean: 12.18,
         known: {reason: &outlier "One run of the 100 is unsolved, and its 500 generations widen
           the interval."}}
      - {<<: *generations, where: {edges: 240}, row: 240 edges, mean: 11.7,
         known: {reason: *outlier}}
      - {<<: *generations, where: {edges: 270}, row: 270 edges, mean: 11.88,
         known: {range: [6.71, 8.88], reason: &dense "This reading is a third quicker on the
           densest graphs."}}
      - {<<: &checks {algorithm: "arc, pm 0.5 per child", metric: checks,
                    over: 100, column: checks},
         where: {edges: 30}, row: 30 edges, mean: 7609}
      - {<<: *checks, where: {edges: 45}, row: 45 edges, mean: 44967}
      - {<<: *checks, where: {edges: 60}, row: 60 edges, mean: 422426}
      - {<<: *checks, where: {edges: 90}, row: 90 edges, mean: 465359}
      - {<<: *checks, where: {edges: 120}, row: 120 edges, mean: 250505}
      - {<<: *checks, where: {edges: 150}, row: 150 edges, mean: 219715}
      - {<<: *checks, where: {edges: 180}, row: 180 edges, mean: 219847}
      - {<<: *checks, where: {edges: 210}, row: 210 edges, mean: 201619,
         known: {reason: *outlier}}
      - {<<: *checks, where: {edges: 240}, row: 240 edges, mean: 220700,
         known: {reason: *outlier}}
      - {<<: *checks, where: {edges: 270}, row: 270 edges, mean: 252820,
         known: {range: [147000, 196000], reason: *dense}}
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, figure 4.10
    apart: This supports our reading.
    claims:
      - claim: >-
          Arc-crossover solves more graphs if it always consults a variable's other constraints than
          as figure 4.10 has it.
        lower: {algorithm: "arc, figure 4.10", name: figure 4.10}
        higher: {algorithm: arc, name: always}
        metric: solved
