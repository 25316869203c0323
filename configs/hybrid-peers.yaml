# The hybrid beside toulbar2's VNS and CP-SAT after 10 s, on fresh and on public instances.
runs: 1
budget: {seconds: 10}
instances:
  - {generator: rlfap, links: [100, 200, 400], count: 4}
  - {generator: random, n: 100, d: 10, p1: 0.15, p2: 0.25}
  - {generator: random, n: 100, d: 10, p1: 0.20, p2: 0.25}
  - {generator: random, n: 100, d: 15, p1: 0.10, p2: 0.45}
  - {generator: random, n: 100, d: 15, p1: 0.20, p2: 0.30}
  - {generator: random, n: 100, d: 15, p1: 0.30, p2: 0.20}
  - {generator: random, n: 200, d: 18, p1: 0.20, p2: 0.13}
  - {generator: random, n: 200, d: 20, p1: 0.12, p2: 0.22}
  - {generator: random, n: 200, d: 20, p1: 0.18, p2: 0.14}
  - {generator: random, n: 200, d: 20, p1: 0.26, p2: 0.11}
  - {generator: random, n: 200, d: 20, p1: 0.20, p2: 0.15}
  - {generator: random, n: 300, d: 20, p1: 0.10, p2: 0.18}
  - {generator: random, n: 300, d: 25, p1: 0.18, p2: 0.10}
  - {generator: random, n: 300, d: 28, p1: 0.12, p2: 0.16}
  - {generator: random, n: 300, d: 30, p1: 0.16, p2: 0.12}
  - {generator: random, n: 300, d: 30, p1: 0.20, p2: 0.10}
  - {file: frb/*.csp}
  - {file: "celar/scen0[6-9]"}
  - {file: celar/scen10}
  - {file: "celar/graph0[5-7]"}
  - {file: "celar/graph1[1-3]"}
algorithms:
  - hybrid
  - toulbar2
  - cp-sat
report:
  default_plots: false
  plots: [{kind: critical-difference}]
