# csplab against CaDiCaL and clasp on public CNF files, ranked as a SAT competition would.
# Debian packages both rivals. The hybrid was tuned on the one large file, which is random 3-SAT.
runs: 3
budget: {seconds: 10}
instances:
  - {file: [cnf/*.cnf, suite/sat/*.cnf.xz]}
algorithms:
  - hybrid
  - tabu
  - name: command
    label: cadical
    args: [cadical, "--seed={seed}", "{file}"]
    output: sat
    counters: {conflicts: '^c conflicts: +(\d+)'}
  - {name: command, label: clasp, args: [clasp, "--seed={seed}", "{file}"], output: sat}
