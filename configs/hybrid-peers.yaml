# The hybrid beside two modes each of toulbar2 and CP-SAT after 10 s, on fresh and on public instances.
# Tuned, toulbar2 starts with its local search or, on frequency assignment, with VAC.
runs: 1
budget: {seconds: 10, include_setup: true}
instances:
  - {generator: rlfap, links: [100, 200, 400], count: 2, with: {toulbar2 tuned: {local_search: none, options: [-A]}}}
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
  - {file: "celar/scen0[6-9]", with: {toulbar2 tuned: {local_search: none, options: [-A]}}}
  - {file: celar/scen10, with: {toulbar2 tuned: {local_search: none, options: [-A]}}}
  - {file: "celar/graph0[5-7]", with: {toulbar2 tuned: {local_search: none, options: [-A]}}}
  - {file: "celar/graph1[1-3]", with: {toulbar2 tuned: {local_search: none, options: [-A]}}}
algorithms:
  - hybrid
  - {name: toulbar2, local_search: none}
  - {name: toulbar2, label: toulbar2 tuned, local_search: incop}
  - cp-sat
  - {name: cp-sat, label: cp-sat local, use_ls_only: true, cp_model_presolve: false}
report:
  default_plots: false
  plots: [{kind: critical-difference}]
