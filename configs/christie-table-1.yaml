# Max-NCSP on random disks and spheres, with the paper's algorithms and none of our shortcuts.
# Run it with -j 1, on a machine that is otherwise idle.
runs: 1
instances:
  - &balls {generator: balls, n: [5, 25, 100], count: 30}
  # The paper has no finest row for Sphere10. That of Sphere100 would take CLS hours.
  - <<: *balls
    n: [10, 100]
    dimension: 3
    count: 6
    with: {split-eval: &coarse {epsilon: [0.1, 0.01]}, mid: *coarse, cls: *coarse}
algorithms:
  - &mid
    name: max-ncsp
    label: mid
    method: mid
    epsilon: &precisions [0.1, 0.01, 0.001]
    sequence: extend-first
    order: depth-first
    shortcuts: false
  - {<<: *mid, label: cls, method: cls, draws: boxes}
  - {name: max-ncsp, label: split-eval, method: split-eval, epsilon: *precisions}
report:
  default_plots: false
  plots:
    - {kind: sweep, x: epsilon, y: seconds, scale: log, band: interval}
published:
  - source: >-
      Christie, Normand and Truchet, Calcul d'approximations intérieures pour la résolution de
      Max-NCSP, Table 1
    note: The times are from a laptop of 2006, so only their ratios are judged.
    guess: &guess The newest box is visited next, and the radii are uniform from 0.2 to 2.
    broken: {variant: a local search among points and not boxes, set: [algorithms.cls.draws=points]}
    figures:
      - {<<: &cls-1 {algorithm: cls, metric: seconds, column: CLS / Mid,
           where: {epsilon: 0.1}, per: {algorithm: mid, where: {epsilon: 0.1}}},
         instance: Circle5, row: "Circle5, ε = 0.1", mean: 2.44}
      - {<<: &split-eval-1 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.1}, per: {algorithm: mid, where: {epsilon: 0.1}}},
         instance: Circle5, row: "Circle5, ε = 0.1", mean: 5.44}
      - {<<: *cls-1, instance: Circle25, row: "Circle25, ε = 0.1", mean: 0.385}
      - {<<: *split-eval-1, instance: Circle25, row: "Circle25, ε = 0.1", mean: 7.38}
      - {<<: *cls-1, instance: Circle100, row: "Circle100, ε = 0.1", mean: 0.692}
      - {<<: *split-eval-1, instance: Circle100, row: "Circle100, ε = 0.1", mean: 3.07}
      - {<<: *cls-1, instance: Sphere10, row: "Sphere10, ε = 0.1", mean: 1}
      - {<<: *split-eval-1, instance: Sphere10, row: "Sphere10, ε = 0.1", mean: 8.42}
      - {<<: *cls-1, instance: Sphere100, row: "Sphere100, ε = 0.1", mean: 0.257}
      - {<<: *split-eval-1, instance: Sphere100, row: "Sphere100, ε = 0.1", mean: 17}
      - {<<: &cls-01 {algorithm: cls, metric: seconds, column: CLS / Mid,
           where: {epsilon: 0.01}, per: {algorithm: mid, where: {epsilon: 0.01}}},
         instance: Circle5, row: "Circle5, ε = 0.01", mean: 0.947}
      - {<<: &split-eval-01 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.01}, per: {algorithm: mid, where: {epsilon: 0.01}}},
         instance: Circle5, row: "Circle5, ε = 0.01", mean: 2.04}
      - {<<: *cls-01, instance: Circle25, row: "Circle25, ε = 0.01", mean: 0.944}
      - {<<: *split-eval-01, instance: Circle25, row: "Circle25, ε = 0.01", mean: 29.9}
      - {<<: *cls-01, instance: Circle100, row: "Circle100, ε = 0.01", mean: 1.59}
      - {<<: *split-eval-01, instance: Circle100, row: "Circle100, ε = 0.01", mean: 130}
      - {<<: *cls-01, instance: Sphere10, row: "Sphere10, ε = 0.01", mean: 1.02}
      - {<<: *split-eval-01, instance: Sphere10, row: "Sphere10, ε = 0.01", mean: 1.43}
      - {<<: *cls-01, instance: Sphere100, row: "Sphere100, ε = 0.01", mean: 0.997}
      - {<<: &cls-001 {algorithm: cls, metric: seconds, column: CLS / Mid,
           where: {epsilon: 0.001}, per: {algorithm: mid, where: {epsilon: 0.001}}},
         instance: Circle5, row: "Circle5, ε = 0.001", mean: 1.93}
      - {<<: &split-eval-001 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.001}, per: {algorithm: mid, where: {epsilon: 0.001}}},
         instance: Circle5, row: "Circle5, ε = 0.001", mean: 6.34}
      - {<<: *cls-001, instance: Circle25, row: "Circle25, ε = 0.001", mean: 0.86}
      - {<<: *split-eval-001, instance: Circle25, row: "Circle25, ε = 0.001", mean: 63.8}
      - {<<: *cls-001, instance: Circle100, row: "Circle100, ε = 0.001", mean: 0.882}
    claims:
      # The paper stops SplitEval after 10 minutes, so these two ratios are only bounds.
      - claim: On Circle100 at ε = 0.001, SplitEval takes over 139 times as long as Mid.
        instance: Circle100
        lower: &fine {algorithm: mid, name: Mid, where: {epsilon: 0.001}}
        higher: &naive {algorithm: split-eval, name: SplitEval, where: {epsilon: 0.001}}
        metric: seconds
        factor: 0.00718
      - claim: On Sphere100 at ε = 0.01, SplitEval takes over 165 times as long as Mid.
        instance: Sphere100
        lower: &middle {algorithm: mid, name: Mid, where: {epsilon: 0.01}}
        higher: {algorithm: split-eval, name: SplitEval, where: {epsilon: 0.01}}
        metric: seconds
        factor: 0.00607
      - claim: CLS and Mid satisfy equally many constraints, to within 0.1 on average.
        part_of: The three methods find the same optimum.
        alike: [&cls {algorithm: cls, name: CLS, where: {epsilon: 0.01}}, *middle]
        metric: satisfied
        margin: 0.1
      - claim: On the disks, so do Mid and SplitEval.
        part_of: The three methods find the same optimum.
        alike: [*fine, *naive]
        instance: [Circle5, Circle25, Circle100]
        metric: satisfied
        margin: 0.1
  - source: >-
      Christie, Normand and Truchet, Calcul d'approximations intérieures pour la résolution de
      Max-NCSP, section 5
    guess: *guess
    claims:
      - claim: On every class, CLS finds the optimum after fewer boxes than Mid.
        lower: *cls
        higher: *middle
        metric: nodes_to_best
        each: all
  - source: >-
      Christie, Normand and Truchet, Calcul d'approximations intérieures pour la résolution de
      Max-NCSP, the optima of Table 1
    apart: We chose the radii to give optima like these.
    figures:
      - <<: &most
          {column: constraints satisfied, metric: satisfied, algorithm: mid, where: {epsilon: 0.01},
           fitted: true}
        instance: Circle5
        mean: 2
      - {<<: *most, instance: Circle25, mean: 9}
      - {<<: *most, instance: Circle100, mean: 21}
      - {<<: *most, instance: Sphere10, mean: 3}
      - {<<: *most, instance: Sphere100, mean: 9}
