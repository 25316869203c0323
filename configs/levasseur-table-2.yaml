# VNS with seven heuristics on the CELAR and GRAPH instances, in 100 runs of 1,000 neighborhoods.
# A longer run extends a shorter one, so the three budgets are three points of the same curves.
runs: 100
budget: {neighborhoods: [250, 500, 1000], target: best_known}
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
  - {name: vns, label: connected, heuristic: connected}
  - {name: vns, label: max-degree, heuristic: max-degree}
  - {name: vns, label: star, heuristic: star}
  - {name: vns, label: sat-star, heuristic: sat-star}
  - {name: vns, label: cost, heuristic: cost}
  - {name: vns, label: star-cost, heuristic: star-cost}
report:
  table: gaps
  default_plots: false
  plots:
    - {kind: sweep, x: budget_neighborhoods, y: primal_gap}
published:
  - source: >-
      Levasseur, Boizumault and Loudni, Heuristiques de choix de voisinage pour les recherches à
      voisinage variable dans les WCSP, Table 2
    note: Each figure is the least cost of 100 runs.
    guess: &fitted 1,000 neighborhoods stand for 6 minutes, as fitted on Table 2's first column.
    broken:
      variant: every heuristic replaced by max-degree
      set: ["algorithms.*.heuristic=max-degree"]
    figures:
      - <<: &conflict
          {algorithm: conflict, column: ConflictVar, fitted: true,
           where: &end {budget_neighborhoods: 1000}}
        instance: graph05
        min: 332
      - <<: &connected {algorithm: connected, column: ConflictVar-Connected, where: *end}
        instance: graph05
        min: 320
      - <<: &max-degree {algorithm: max-degree, column: ConflictVar-MaxDeg, where: *end}
        instance: graph05
        min: 221
      - <<: &star {algorithm: star, column: ConflictVar-Star, where: *end}
        instance: graph05
        min: 290
      - <<: &sat-star {algorithm: sat-star, column: ConflictVarAndSat-Star, where: *end}
        instance: graph05
        min: 221
      - <<: &cost {algorithm: cost, column: ConflictVar-Cost, where: *end}
        instance: graph05
        min: 250
        known:
          reason: &apart >-
            Our best runs end so far apart that they say little about the least cost.
      - <<: &star-cost {algorithm: star-cost, column: ConflictVar-Star-Cost, where: *end}
        instance: graph05
        min: 221
      - {<<: *conflict, instance: graph06, min: 12434}
      - {<<: *connected, instance: graph06, min: 10563,
         known: {range: [4170, 5520], reason: &better "Our connected is much better than the
           paper's. We have found no cause."}}
      - {<<: *max-degree, instance: graph06, min: 4123}
      - {<<: *star, instance: graph06, min: 4250,
         known: {reason: *apart}}
      - {<<: *sat-star, instance: graph06, min: 4126}
      - {<<: *cost, instance: graph06, min: 8277,
         known: {range: [12500, 16700], reason: &random "Our cost soon chooses among all the
           variables at random."}}
      - {<<: *star-cost, instance: graph06, min: 4123}
      - {<<: *conflict, instance: graph07, min: 4368}
      - {<<: *connected, instance: graph07, min: 4383,
         known: {range: [3760, 4360], reason: *better}}
      - {<<: *max-degree, instance: graph07, min: 4324}
      - {<<: *star, instance: graph07, min: 4324}
      - {<<: *sat-star, instance: graph07, min: 4324}
      - {<<: *cost, instance: graph07, min: 4324}
      - {<<: *star-cost, instance: graph07, min: 4324}
      - {<<: *conflict, instance: graph11, min: 25183}
      - {<<: *connected, instance: graph11, min: 22911,
         known: {range: [10000, 13400], reason: *better}}
      - {<<: *max-degree, instance: graph11, min: 3350,
         known: {reason: *apart}}
      - {<<: *star, instance: graph11, min: 5380}
      - {<<: *sat-star, instance: graph11, min: 3473,
         known: {reason: *apart}}
      - {<<: *cost, instance: graph11, min: 19112}
      - {<<: *star-cost, instance: graph11, min: 3235,
         known: {reason: *apart}}
      - {<<: *conflict, instance: graph12, min: 11846}
      - {<<: *connected, instance: graph12, min: 11839,
         known: {range: [10284, 11833], reason: *better}}
      - {<<: *max-degree, instance: graph12, min: 11827}
      - {<<: *star, instance: graph12, min: 11827}
      - {<<: *sat-star, instance: graph12, min: 11827}
      - {<<: *cost, instance: graph12, min: 11828}
      - {<<: *star-cost, instance: graph12, min: 11827}
      - {<<: *conflict, instance: graph13, min: 38149}
      - {<<: *connected, instance: graph13, min: 37944,
         known: {range: [23400, 31000], reason: *better}}
      - {<<: *max-degree, instance: graph13, min: 11599,
         known: {range: [14400, 19200], reason: &budget "One number of neighborhoods stands for 6
           minutes on every instance. It is generous on scen06, and short on graph13."}}
      - {<<: *star, instance: graph13, min: 15384}
      - {<<: *sat-star, instance: graph13, min: 12335,
         known: {range: [15400, 20500], reason: *budget}}
      - {<<: *cost, instance: graph13, min: 35606,
         known: {range: [41600, 55000], reason: *random}}
      - {<<: *star-cost, instance: graph13, min: 12794,
         known: {range: [17600, 23400], reason: *budget}}
      - {<<: *conflict, instance: scen06, min: 3434}
      - {<<: *connected, instance: scen06, min: 3514}
      - {<<: *max-degree, instance: scen06, min: 3401}
      - {<<: *star, instance: scen06, min: 3528,
         known: {range: [2970, 3480], reason: *budget}}
      - {<<: *sat-star, instance: scen06, min: 3412,
         known: {range: [2940, 3410], reason: *budget}}
      - {<<: *cost, instance: scen06, min: 3463}
      - {<<: *star-cost, instance: scen06, min: 3399}
      - {<<: *conflict, instance: scen07, min: 2599275}
      - {<<: *connected, instance: scen07, min: 2394230,
         known: {range: [387000, 513000], reason: *better}}
      - {<<: *max-degree, instance: scen07, min: 354302}
      - {<<: *star, instance: scen07, min: 364410,
         known: {reason: *apart}}
      - {<<: *sat-star, instance: scen07, min: 364103}
      - {<<: *cost, instance: scen07, min: 586159,
         known: {reason: *apart}}
      - {<<: *star-cost, instance: scen07, min: 343800}
      - {<<: *conflict, instance: scen08, min: 490}
      - {<<: *connected, instance: scen08, min: 491,
         known: {range: [297, 394], reason: *better}}
      - {<<: *max-degree, instance: scen08, min: 286}
      - {<<: *star, instance: scen08, min: 343}
      - {<<: *sat-star, instance: scen08, min: 286}
      - {<<: *cost, instance: scen08, min: 468}
      - {<<: *star-cost, instance: scen08, min: 296}
      - {<<: *conflict, instance: scen09, min: 15675}
      - {<<: *connected, instance: scen09, min: 15821,
         known: {range: [13500, 15700], reason: *better}}
      - {<<: *max-degree, instance: scen09, min: 15571}
      - {<<: *star, instance: scen09, min: 15571}
      - {<<: *sat-star, instance: scen09, min: 15571}
      - {<<: *cost, instance: scen09, min: 15571}
      - {<<: *star-cost, instance: scen09, min: 15571}
      - {<<: *conflict, instance: scen10, min: 31518}
      - {<<: *connected, instance: scen10, min: 31516}
      - {<<: *max-degree, instance: scen10, min: 31516}
      - {<<: *star, instance: scen10, min: 31516}
      - {<<: *sat-star, instance: scen10, min: 31516}
      - {<<: *cost, instance: scen10, min: 31516}
      - {<<: *star-cost, instance: scen10, min: 31516}
  - source: >-
      Levasseur, Boizumault and Loudni, Heuristiques de choix de voisinage pour les recherches à
      voisinage variable dans les WCSP, section 5
    note: >-
      A curve's height is its mean gap after 250, 500 and 1,000 neighborhoods. Two curves are
      similar, or tie, if they are within 5 points of each other.
    guess: *fitted
    claims:
      - claim: Finding 1. On every instance, conflict and connected have similar curves.
        alike: [{algorithm: conflict}, {algorithm: connected}]
        margin: 5
        metric: primal_gap
        each: all
        known:
          classes: [scen06, scen07, scen08, graph05, graph06, graph07, graph12, graph13]
          reason: >-
            Our connected is much the better of the two. We have found no cause.
      - &second
        claim: Finding 2. Apart from scen10 and ties, max-degree lies below star.
        part_of: Finding 2. Apart from scen10 and ties, MaxDeg beats Star and Sat-Star.
        lower: {algorithm: max-degree}
        higher: {algorithm: star}
        metric: primal_gap
        each: all
        tie: 5
        instance: &but-scen10
          [scen06, scen07, scen08, scen09, graph05, graph06, graph07, graph11, graph12, graph13]
      - <<: *second
        claim: Finding 2. Apart from scen10 and ties, max-degree lies below sat-star.
        higher: {algorithm: sat-star}
        known:
          reason: &level >-
            Our max-degree, star-cost and sat-star are level.
      - &clearest
        <<: *second
        claim: Finding 2. On scen06 and scen07, max-degree lies below star, with no tie allowed.
        instance: [scen06, scen07]
        tie: null
      - <<: *clearest
        claim: Finding 2. On scen06 and scen07, max-degree lies below sat-star, with no tie allowed.
        higher: {algorithm: sat-star}
        known:
          reason: *level
      - claim: Finding 3. Apart from scen10 and ties, sat-star lies below star.
        lower: {algorithm: sat-star}
        higher: {algorithm: star}
        metric: primal_gap
        each: all
        tie: 5
        instance: *but-scen10
      - &fourth
        <<: *second
        claim: Finding 4. On most instances, max-degree ties with star-cost or lies below it.
        part_of: Finding 4. On most instances, MaxDeg is among the best.
        higher: {algorithm: star-cost}
        each: most
      - <<: *fourth
        claim: Finding 4. On most instances, max-degree ties with sat-star or lies below it.
        higher: {algorithm: sat-star}
      - <<: *fourth
        claim: Finding 4. On most instances, max-degree ties with star or lies below it.
        higher: {algorithm: star}
      - claim: Finding 5. On every instance, cost lies below conflict.
        lower: {algorithm: cost}
        higher: {algorithm: conflict}
        metric: primal_gap
        each: all
        known:
          classes: [scen08, scen09, scen10, graph05, graph07, graph12]
          reason: >-
            Our cost soon chooses among all the variables at random, which wastes neighborhoods.
      - claim: Finding 5. On scen10, star-cost lies below max-degree.
        lower: {algorithm: star-cost}
        higher: {algorithm: max-degree}
        metric: primal_gap
        instance: scen10
        known:
          range: [17.7, 28.3]
          reason: >-
            Our star-cost needs more neighborhoods to come near the best known cost.
      - claim: Finding 5. On every GRAPH instance, star-cost and max-degree have similar curves.
        alike: [{algorithm: star-cost}, {algorithm: max-degree}]
        margin: 5
        metric: primal_gap
        each: all
        instance: [graph05, graph06, graph07, graph11, graph12, graph13]
        known:
          reason: >-
            star-cost lies 7 points above on graph05, and 4 on graph06.
      - &best
        claim: Over all instances, star-cost ends at a lower gap than sat-star.
        part_of: Star-Cost and MaxDeg are the best.
        lower: {algorithm: star-cost, where: *end}
        higher: {algorithm: sat-star, where: *end}
        metric: primal_gap
        known:
          reason: *level
      - <<: *best
        claim: Over all instances, star-cost ends at a lower gap than star.
        higher: {algorithm: star, where: *end}
      - <<: *best
        claim: Over all instances, star-cost ends at a lower gap than cost.
        higher: {algorithm: cost, where: *end}
      - <<: *best
        claim: Over all instances, star-cost ends at a lower gap than connected.
        higher: {algorithm: connected, where: *end}
      - <<: *best
        claim: Over all instances, star-cost ends at a lower gap than conflict.
        higher: {algorithm: conflict, where: *end}
      - <<: *best
        claim: Over all instances, max-degree ends at a lower gap than sat-star.
        lower: {algorithm: max-degree, where: *end}
        higher: {algorithm: sat-star, where: *end}
        known:
          reason: *level
      - <<: *best
        claim: Over all instances, max-degree ends at a lower gap than star.
        lower: {algorithm: max-degree, where: *end}
        higher: {algorithm: star, where: *end}
      - <<: *best
        claim: Over all instances, max-degree ends at a lower gap than cost.
        lower: {algorithm: max-degree, where: *end}
        higher: {algorithm: cost, where: *end}
      - <<: *best
        claim: Over all instances, max-degree ends at a lower gap than connected.
        lower: {algorithm: max-degree, where: *end}
        higher: {algorithm: connected, where: *end}
      - <<: *best
        claim: Over all instances, max-degree ends at a lower gap than conflict.
        lower: {algorithm: max-degree, where: *end}
        higher: {algorithm: conflict, where: *end}
      - <<: *best
        claim: Of those two, star-cost has a slight advantage.
        part_of: ""
        higher: {algorithm: max-degree, where: *end}
        known:
          reason: *level
