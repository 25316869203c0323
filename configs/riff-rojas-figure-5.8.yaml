# Four sets of operators on hard colorings. Also Figures 4.12, 4.13 and 5.7.
runs: 1
budget: {generations: 500}
instances:
  - {generator: coloring, n: 30, degree: {from: 4, to: 6, step: 0.2}, join_isolated: true,
     count: 100}
algorithms:
  - {name: evolution, label: uax, crossover: uax, mutation: random, elitism: true}
  - {name: evolution, label: asexual, crossover: asexual, mutation: random, elitism: true}
  - &arc {name: evolution, label: arc, crossover: arc, elitism: true}
  - {<<: *arc, label: cda, crossover: cda}
  - {<<: *arc, label: arc as in figure 4.10, consult: on-violation}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: degree, y: solved}
    - {kind: sweep, x: degree, y: generations, band: interval}
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figures 4.12, 4.13, 5.7 and 5.8
    guess: The limit is 500 generations, as in the thesis's other experiments.
    broken:
      variant: arc operators without their crossover
      set: [algorithms.arc.pc=0]
    figures:
      - {algorithm: uax, metric: solved, over: 100, mean: 15, row: "A: UAX",
         column: "% solved at the hardest degree", worst: true}
      - {algorithm: arc, metric: solved, over: 100, mean: 83, row: "B: arc operators",
         column: "% solved at the hardest degree", worst: true}
      - {algorithm: asexual, metric: solved, over: 100, mean: 70, row: "C: asexual operator",
         column: "% solved at the hardest degree", worst: true,
         apart: It repeats algorithm C of Figure 3.22.}
      - algorithm: cda
        metric: solved
        over: 100
        mean: 97
        row: "D: CDA"
        column: "% solved at the hardest degree"
        worst: true
        known:
          range: [58.5, 90.5]
          reason: >-
            A longer limit closes only part of the gap: with 5,000 generations, CDA solves 88% at
            degree 5.
    claims:
      - claim: The arc operators take fewer generations than the asexual one.
        lower: {algorithm: arc}
        higher: {algorithm: asexual}
        metric: generations
      - claim: The asexual operator takes fewer generations than UAX.
        lower: {algorithm: asexual}
        higher: {algorithm: uax}
        metric: generations
      - claim: CDA takes fewer generations than arc-crossover.
        part_of: CDA beats arc-crossover.
        lower: {algorithm: cda}
        higher: {algorithm: arc}
        metric: generations
        known:
          reason: &why >-
            On 30 vertices, CDA does no better than an arc-crossover that always consults a
            variable's other constraints. It does beat the one of figure 4.10.
      - claim: CDA takes fewer generations than arc-crossover as figure 4.10 has it.
        apart: This is another reading of arc-crossover.
        lower: {algorithm: cda}
        higher: {algorithm: arc as in figure 4.10}
        metric: generations
      - claim: CDA solves more graphs than arc-crossover at degrees from 4.5 to 5.3.
        part_of: CDA beats arc-crossover.
        lower: {algorithm: arc, where: {degree: [4.6, 4.8, 5, 5.2]}, name: arc}
        higher: {algorithm: cda, where: {degree: [4.6, 4.8, 5, 5.2]}, name: cda}
        metric: solved
        note: The text puts CDA's greatest gain there. We judge whether it gains there at all.
        known:
          range: [0.1, 11.8]
          reason: *why
      - claim: Arc-crossover takes more generations at degrees from 4.5 to 5.3 than below them.
        part_of: Arc-crossover finds degrees from 4.5 to 5.3 the hardest.
        lower: {algorithm: arc, where: {degree: [4, 4.2, 4.4]}, name: degrees 4 to 4.4}
        higher: {algorithm: arc, where: {degree: [4.6, 4.8, 5, 5.2]}, name: degrees 4.6 to 5.2}
        metric: generations
        known:
          reason: >-
            Its peak is broad: 121 generations at degree 4.4, and 139 at 4.6.
      - claim: Arc-crossover takes more generations at degrees from 4.5 to 5.3 than above them.
        part_of: Arc-crossover finds degrees from 4.5 to 5.3 the hardest.
        lower: {algorithm: arc, where: {degree: [5.4, 5.6, 5.8, 6]}, name: degrees 5.4 to 6}
        higher: {algorithm: arc, where: {degree: [4.6, 4.8, 5, 5.2]}, name: degrees 4.6 to 5.2}
        metric: generations
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, section 5.7
    claims:
      - claim: CDA makes as many constraint checks in a generation as arc-crossover.
        alike: [{algorithm: cda}, {algorithm: arc}]
        ratio: 1.05
        metric: checks/generations
        note: We take that to mean within 5%. Both counts include the checks of the same mutation.
        known:
          range: [0.92, 0.935]
          reason: >-
            CDA makes 7% fewer. It copies more pairs of values straight from a parent, which needs
            no further check.
