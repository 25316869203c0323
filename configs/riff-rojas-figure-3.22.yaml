# The asexual operator with each fitness and selection. Also Figure 3.23.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, degree: {from: 4, to: 6, step: 0.2}, join_isolated: true,
     count: 100}
algorithms:
  - &regions {name: evolution, label: "network, regions", crossover: asexual, mutation: random,
     elitism: true}
  - {<<: *regions, label: "network, roulette", selection: roulette}
  - {<<: *regions, label: "standard, roulette", selection: roulette, fitness: standard}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: degree, y: solved}
    - {kind: sweep, x: degree, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 3.22 and 3.23
    guess: The limit is 500 generations, as in the thesis's other experiments.
    broken:
      variant: an asexual operator that picks its values at random
      set: ["algorithms.*.values=random"]
    figures:
      - {algorithm: "standard, roulette", metric: solved, over: 100, mean: 20,
         row: "A: standard fitness, roulette", column: "% solved at the hardest degree",
         worst: true}
      - {algorithm: "network, regions", metric: solved, over: 100, mean: 70,
         row: "C: network fitness, regions", column: "% solved at the hardest degree", worst: true}
    claims:
      - claim: Region selection takes fewer generations than the roulette.
        lower: {algorithm: "network, regions", name: regions}
        higher: {algorithm: "network, roulette", name: roulette}
        metric: generations
      - claim: >-
          Under the roulette, the network fitness takes fewer generations than the standard one.
        part_of: The network fitness beats the standard one.
        lower: {algorithm: "network, roulette", name: network}
        higher: {algorithm: "standard, roulette", name: standard}
        metric: generations
      - claim: >-
          Algorithm A (standard fitness, roulette) takes more generations at degrees from 4.5 to 5
          than below them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "standard, roulette"
          where: {degree: [4, 4.2, 4.4]}
          name: degrees 4 to 4.4
        higher:
          algorithm: "standard, roulette"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
      - claim: >-
          Algorithm A (standard fitness, roulette) takes more generations at degrees from 4.5 to 5
          than above them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "standard, roulette"
          where: {degree: [5.2, 5.4, 5.6, 5.8, 6]}
          name: degrees 5.2 to 6
        higher:
          algorithm: "standard, roulette"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
      - claim: >-
          Algorithm B (network fitness, roulette) takes more generations at degrees from 4.5 to 5
          than below them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "network, roulette"
          where: {degree: [4, 4.2, 4.4]}
          name: degrees 4 to 4.4
        higher:
          algorithm: "network, roulette"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
      - claim: >-
          Algorithm B (network fitness, roulette) takes more generations at degrees from 4.5 to 5
          than above them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "network, roulette"
          where: {degree: [5.2, 5.4, 5.6, 5.8, 6]}
          name: degrees 5.2 to 6
        higher:
          algorithm: "network, roulette"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
      - claim: >-
          Algorithm C (network fitness, regions) takes more generations at degrees from 4.5 to 5
          than below them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "network, regions"
          where: {degree: [4, 4.2, 4.4]}
          name: degrees 4 to 4.4
        higher:
          algorithm: "network, regions"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
      - claim: >-
          Algorithm C (network fitness, regions) takes more generations at degrees from 4.5 to 5
          than above them.
        part_of: Chapter 3's algorithms find degrees from 4.5 to 5 the hardest.
        lower:
          algorithm: "network, regions"
          where: {degree: [5.2, 5.4, 5.6, 5.8, 6]}
          name: degrees 5.2 to 6
        higher:
          algorithm: "network, regions"
          where: {degree: [4.6, 4.8, 5]}
          name: degrees 4.6 to 5
        metric: generations
