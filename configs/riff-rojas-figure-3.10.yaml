# Min-conflicts with each count of conflicts, on sparse graphs that Brélaz's heuristic fails on.
runs: 1
budget: {moves: 5000}
instances:
  - {generator: coloring, n: [30, 45, 60, 75, 90], degree: 4, join_isolated: true,
     brelaz_fails: true, count: 100}
algorithms:
  - &plain {name: min-conflicts, label: plain, start: brelaz, ties: keep}
  - {<<: *plain, label: network, count: network}
  - {<<: *plain, label: two stages, count: two-stage}
  - &random {<<: *plain, label: "plain, random ties", ties: random}
  - {<<: *random, label: "network, random ties", count: network}
  - {<<: *random, label: "two stages, random ties", count: two-stage}
  - {<<: *random, label: 270 repairs, budget: {moves: 270}}
report:
  table: solved
  default_plots: false
  plots:
    - kind: sweep
      x: n
      y: solved
      title: A tie keeps the present color, as in the thesis (with 99% intervals)
      settings: [plain, network, two stages]
    - kind: sweep
      x: n
      y: solved
      title: Ties are broken at random (with 99% intervals)
      settings: ["plain, random ties", "network, random ties", "two stages, random ties"]
published:
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, Figure 3.10
    note: A tie keeps the present color, as section 4.2.1 says of both heuristics.
    figures:
      - algorithm: plain
        where: {n: 30}
        metric: solved
        over: 100
        mean: 20
        row: min-conflicts
        column: "% solved, 30 vertices"
        known:
          range: [0, 14.5]
          reason: &stuck >-
            A search that keeps its color on a tie stops at its first local minimum: every success
            came within 11 moves of a stage's start. With random ties, both solve 37%.
      - algorithm: two stages
        where: {n: 30}
        metric: solved
        over: 100
        mean: 70
        row: two stages
        column: "% solved, 30 vertices"
        known:
          range: [0, 18.5]
          reason: *stuck
    claims:
      - claim: Two stages solve more graphs than min-conflicts alone.
        lower: {algorithm: plain, name: min-conflicts}
        higher: {algorithm: two stages}
        metric: solved
        known:
          reason: The second stage solves 7 more of the 500 graphs, and with random ties no more.
      - claim: Two stages solve more graphs than the network count alone.
        apart: >-
          The text says that each count solves graphs that the other does not. This is what we take
          to follow.
        lower: {algorithm: network, name: network count}
        higher: {algorithm: two stages}
        metric: solved
        known:
          reason: Of the 500 graphs, two stages solve 17 and the network count 11.
      - claim: Min-conflicts solves fewer graphs of 75 or 90 vertices than of 30 or 45.
        part_of: Larger graphs are solved less often.
        lower: {algorithm: plain, where: {n: [75, 90]}, name: large graphs}
        higher: {algorithm: plain, where: {n: [30, 45]}, name: small graphs}
        metric: solved
        known:
          reason: &few At most 6% are solved at any size, which leaves little room to fall.
      - claim: The network count solves fewer graphs of 75 or 90 vertices than of 30 or 45.
        part_of: Larger graphs are solved less often.
        lower: {algorithm: network, where: {n: [75, 90]}, name: large graphs}
        higher: {algorithm: network, where: {n: [30, 45]}, name: small graphs}
        metric: solved
        known:
          reason: *few
      - claim: Two stages solve fewer graphs of 75 or 90 vertices than of 30 or 45.
        part_of: Larger graphs are solved less often.
        lower: {algorithm: two stages, where: {n: [75, 90]}, name: large graphs}
        higher: {algorithm: two stages, where: {n: [30, 45]}, name: small graphs}
        metric: solved
        known:
          reason: *few
  - source: >-
      Riff-Rojas, Résolution de problèmes de satisfaction de contraintes avec des algorithmes
      évolutionnistes, section 5.4.2, quoting Minton and others
    broken:
      variant: min-conflicts that never moves sideways
      set: [algorithms.270 repairs.ties=keep]
    figures:
      - algorithm: 270 repairs
        where: {n: 30}
        metric: solved
        over: 100
        mean: 30
        row: "min-conflicts, 270 repairs"
        column: "% solved, 30 vertices"
        guess: Minton broke ties at random, and kept only the graphs that Brélaz fails on.
        apart: The thesis quotes it from Minton and others.
