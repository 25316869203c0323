# The paper's comparisons on generated frequency assignment. It needs no download.
runs: 3
budget: {neighborhoods: 1000}
instances:
  - {generator: rlfap, links: [200, 400], count: 10}
algorithms:
  - {name: vns, label: conflict, heuristic: conflict}
  - {name: vns, label: connected, heuristic: connected}
  - {name: vns, label: max-degree, heuristic: max-degree}
  - {name: vns, label: star, heuristic: star}
  - {name: vns, label: sat-star, heuristic: sat-star}
  - {name: vns, label: cost, heuristic: cost}
  - {name: vns, label: star-cost, heuristic: star-cost}
report: {table: classes, default_plots: false}
published:
  - source: >-
      Levasseur, Boizumault and Loudni, Heuristiques de choix de voisinage pour les recherches à
      voisinage variable dans les WCSP, section 5
    apart: These are not the paper's instances. They show how far its findings carry over.
    broken:
      variant: every heuristic replaced by max-degree
      set: ["algorithms.*.heuristic=max-degree"]
    claims:
      - claim: conflict and connected end at similar gaps, to within 5 points.
        alike: [{algorithm: conflict}, {algorithm: connected}]
        margin: 5
        metric: primal_gap
        known:
          range: [14.7, 24.7]
          reason: >-
            connected is by far the better.
      - claim: max-degree ends at a lower gap than star.
        lower: {algorithm: max-degree}
        higher: {algorithm: star}
        metric: primal_gap
        known:
          reason: &close >-
            They are close on these instances, and 20 cannot say more.
      - claim: max-degree ends at a lower gap than sat-star.
        lower: {algorithm: max-degree}
        higher: {algorithm: sat-star}
        metric: primal_gap
        known:
          range: [0.136, 6.86]
          reason: >-
            sat-star is the better on these instances.
      - claim: sat-star ends at a lower gap than star.
        lower: {algorithm: sat-star}
        higher: {algorithm: star}
        metric: primal_gap
        known:
          reason: *close
      - claim: cost ends at a lower gap than conflict.
        lower: {algorithm: cost}
        higher: {algorithm: conflict}
        metric: primal_gap
        known:
          reason: *close
      - claim: star-cost and max-degree end at similar gaps, to within 5 points.
        alike: [{algorithm: star-cost}, {algorithm: max-degree}]
        margin: 5
        metric: primal_gap
        known:
          reason: *close
