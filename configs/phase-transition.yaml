# Easy, hard and easy again: the effort to decide random problems, against tightness and kappa.
runs: 1
budget: {nodes: 1_000_000}
instances:
  - {generator: random, n: 25, d: 10, p1: 0.5, p2: {from: 0.22, to: 0.46, step: 0.02}, count: 50}
algorithms:
  - {name: backtracking, goal: satisfy}
report:
  table: solved
  default_plots: false
  plots:
    - {kind: sweep, x: p2, y: nodes, band: interval}
    - {kind: sweep, x: kappa, y: nodes, band: interval}
    - {kind: sweep, x: kappa, y: solutions, band: interval}
published:
  - source: The phase transition, which is expected where kappa is 1, here at a p2 of 0.32
    apart: None of the five texts claims it.
    broken: {variant: a generator that makes too few constraints, set: [instances.0.p1=0.3]}
    claims:
      - claim: Loose problems take fewer nodes than those at the transition
        lower: {algorithm: backtracking, where: {p2: 0.22}}
        higher: {algorithm: backtracking, where: {p2: 0.32}}
        metric: nodes
      - claim: Tight problems take fewer nodes than those at the transition
        lower: {algorithm: backtracking, where: {p2: 0.46}}
        higher: {algorithm: backtracking, where: {p2: 0.32}}
        metric: nodes
