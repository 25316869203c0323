# What the weights earn: the two -Cost heuristics, beside controls that ignore the weights.
runs: 100
budget: {neighborhoods: 1000, target: best_known}
instances:
  - {file: celar/scen06, best_known: 3389}
  - {file: celar/scen07, best_known: 343592}
  - {file: celar/scen08, best_known: 262}
  - {file: celar/scen09, best_known: 15571}
  - {file: celar/scen10, best_known: 31516}
  - {file: celar/graph05, best_known: 221}
  - {file: celar/graph06, best_known: 4123}
  - {file: celar/graph07, best_known: 4324}
  - {file: celar/graph11, best_known: 3080}
  - {file: celar/graph12, best_known: 11827}
  - {file: celar/graph13, best_known: 10110}
algorithms:
  - {name: vns, label: conflict, heuristic: conflict}
  - {name: vns, label: cost, heuristic: cost}
  - {name: vns, label: random, heuristic: random}
  - {name: vns, label: star-cost, heuristic: star-cost}
  # With one set, the weights play no part.
  - {name: vns, label: star-unweighted, heuristic: star-cost, sets: 1}
report: {table: gaps, default_plots: false}
published:
  - source: >-
      Levasseur, Boizumault and Loudni, Heuristiques de choix de voisinage pour les recherches à
      voisinage variable dans les WCSP, section 5
    apart: The paper has no such controls.
    broken:
      variant: a cost heuristic that frees only variables in conflict
      set: [algorithms.cost.heuristic=conflict]
    claims:
      - claim: If the weights help, cost ends at a lower gap than a random choice.
        lower: {algorithm: cost}
        higher: {algorithm: random}
        metric: primal_gap
        known:
          reason: &same >-
            The two are level. The weights soon drop out of the choice.
      - claim: If the weights help, star-cost ends at a lower gap with them than without.
        lower: {algorithm: star-cost}
        higher: {algorithm: star-unweighted}
        metric: primal_gap
        known:
          reason: *same
