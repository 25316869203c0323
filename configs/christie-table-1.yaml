# Max-NCSP on random disks and spheres: bisection, against extension from a middle or a searched point.
runs: 1
instances:
  - &balls {generator: balls, n: [5, 25, 100], count: 5}
  - {<<: *balls, n: 100, dimension: 3}
  - <<: *balls
    n: 10
    dimension: 3
    with: {split-eval: &coarse {epsilon: [0.1, 0.01]}, mid: *coarse, cls: *coarse}
algorithms:
  - &mid {name: max-ncsp, label: mid, method: mid, epsilon: [0.1, 0.01, 0.001]}
  - {<<: *mid, label: cls, method: cls}
  - {<<: *mid, label: split-eval, method: split-eval, budget: {seconds: 10}}
report:
  default_plots: false
  plots:
    - {kind: sweep, x: epsilon, y: seconds, scale: log, band: interval}
published:
  - source: >-
      Christie, Normand and Truchet, Calcul d'approximations intérieures pour la résolution de
      Max-NCSP, Table 1
    figures:
      - &most {instance: Circle5, mean: 2, metric: satisfied, algorithm: mid, where: {epsilon: 0.01}}
      - {<<: *most, instance: Circle25, mean: 9}
      - {<<: *most, instance: Circle100, mean: 21}
      - {<<: *most, instance: Sphere10, mean: 3}
      - {<<: *most, instance: Sphere100, mean: 9}
    claims:
      # Two certified counts that differ by one are more than 1% apart.
      - claim: CLS certifies no more than Mid does
        lower: &cls {algorithm: cls, where: {epsilon: 0.01}}
        higher: &middle {algorithm: mid, where: {epsilon: 0.01}}
        metric: satisfied
        factor: 1.01
      - {claim: Mid certifies no more than CLS does, lower: *middle, higher: *cls, metric: satisfied, factor: 1.01}
      - claim: Mid certifies no more than SplitEval does, on the disks
        lower: {algorithm: mid, where: {epsilon: 0.001}}
        higher: {algorithm: split-eval, where: {epsilon: 0.001}}
        instance: &disks [Circle5, Circle25, Circle100]
        metric: satisfied
        factor: 1.01
      - claim: SplitEval certifies no more than Mid does, on the disks
        lower: {algorithm: split-eval, where: {epsilon: 0.001}}
        higher: {algorithm: mid, where: {epsilon: 0.001}}
        instance: *disks
        metric: satisfied
        factor: 1.01
      - claim: SplitEval takes over five times as long as Mid, on the disks
        lower: {algorithm: mid, where: {epsilon: 0.001}}
        higher: {algorithm: split-eval, where: {epsilon: 0.001}}
        instance: *disks
        metric: seconds
        factor: 0.2
      - claim: CLS does not halve Mid's time, on the disks
        lower: {algorithm: mid, where: {epsilon: 0.001}}
        higher: {algorithm: cls, where: {epsilon: 0.001}}
        instance: *disks
        metric: seconds
        factor: 2
