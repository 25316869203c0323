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
         instance: Circle5, row: "Circle5, ε = 0.1", mean: 2.44,
         known: {range: [9.39, 40.9], reason: &search "With the stated 10 tries, 10 steps and 10
           neighbors, CLS tests 1,010 boxes wherever Mid tests one point. We cannot tell how the
           paper made that cost so little."}}
      - {<<: &split-eval-1 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.1}, per: {algorithm: mid, where: {epsilon: 0.1}}},
         instance: Circle5, row: "Circle5, ε = 0.1", mean: 5.44,
         known: {range: [0.44, 2.76], reason: &short "At this ε our runs take about a millisecond,
           much of which is the fixed cost of a run."}}
      - {<<: *cls-1, instance: Circle25, row: "Circle25, ε = 0.1", mean: 0.385,
         known: {range: [16.4, 81.2], reason: *search}}
      - {<<: *split-eval-1, instance: Circle25, row: "Circle25, ε = 0.1", mean: 7.38,
         known: {range: [0.81, 4.71], reason: *short}}
      - {<<: *cls-1, instance: Circle100, row: "Circle100, ε = 0.1", mean: 0.692,
         known: {range: [45.6, 227], reason: *search}}
      - {<<: *split-eval-1, instance: Circle100, row: "Circle100, ε = 0.1", mean: 3.07}
      - {<<: *cls-1, instance: Sphere10, row: "Sphere10, ε = 0.1", mean: 1,
         known: {reason: &wide "The ratio varies widely between instances, and the paper has one."}}
      - {<<: *split-eval-1, instance: Sphere10, row: "Sphere10, ε = 0.1", mean: 8.42,
         known: {range: [0.511, 3.2], reason: *short}}
      - {<<: *cls-1, instance: Sphere100, row: "Sphere100, ε = 0.1", mean: 0.257,
         known: {range: [50.8, 254], reason: *search}}
      - {<<: *split-eval-1, instance: Sphere100, row: "Sphere100, ε = 0.1", mean: 17}
      - {<<: &cls-01 {algorithm: cls, metric: seconds, column: CLS / Mid,
           where: {epsilon: 0.01}, per: {algorithm: mid, where: {epsilon: 0.01}}},
         instance: Circle5, row: "Circle5, ε = 0.01", mean: 0.947,
         known: {range: [20, 98.1], reason: *search}}
      - {<<: &split-eval-01 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.01}, per: {algorithm: mid, where: {epsilon: 0.01}}},
         instance: Circle5, row: "Circle5, ε = 0.01", mean: 2.04,
         known: {reason: *wide}}
      - {<<: *cls-01, instance: Circle25, row: "Circle25, ε = 0.01", mean: 0.944,
         known: {range: [14.2, 68.8], reason: *search}}
      - {<<: *split-eval-01, instance: Circle25, row: "Circle25, ε = 0.01", mean: 29.9,
         known: {reason: *wide}}
      - {<<: *cls-01, instance: Circle100, row: "Circle100, ε = 0.01", mean: 1.59,
         known: {range: [37.2, 183], reason: *search}}
      - {<<: *split-eval-01, instance: Circle100, row: "Circle100, ε = 0.01", mean: 130,
         known: {range: [9.6, 60.1], reason: "SplitEval is far slower than Mid, but less so than in
           the paper."}}
      - {<<: *cls-01, instance: Sphere10, row: "Sphere10, ε = 0.01", mean: 1.02,
         known: {reason: *wide}}
      - {<<: *split-eval-01, instance: Sphere10, row: "Sphere10, ε = 0.01", mean: 1.43,
         known: {reason: *wide}}
      - {<<: *cls-01, instance: Sphere100, row: "Sphere100, ε = 0.01", mean: 0.997,
         known: {range: [17.2, 83.9], reason: *search}}
      - {<<: &cls-001 {algorithm: cls, metric: seconds, column: CLS / Mid,
           where: {epsilon: 0.001}, per: {algorithm: mid, where: {epsilon: 0.001}}},
         instance: Circle5, row: "Circle5, ε = 0.001", mean: 1.93,
         known: {range: [26.5, 128], reason: *search}}
      - {<<: &split-eval-001 {algorithm: split-eval, metric: seconds, column: SplitEval / Mid,
           where: {epsilon: 0.001}, per: {algorithm: mid, where: {epsilon: 0.001}}},
         instance: Circle5, row: "Circle5, ε = 0.001", mean: 6.34,
         known: {reason: *wide}}
      - {<<: *cls-001, instance: Circle25, row: "Circle25, ε = 0.001", mean: 0.86,
         known: {range: [10.5, 50.5], reason: *search}}
      - {<<: *split-eval-001, instance: Circle25, row: "Circle25, ε = 0.001", mean: 63.8,
         known: {reason: *wide}}
      - {<<: *cls-001, instance: Circle100, row: "Circle100, ε = 0.001", mean: 0.882,
         known: {range: [23.9, 118], reason: *search}}
    claims:
      # The paper stops SplitEval after 10 minutes, so these two ratios are only bounds.
      - claim: On Circle100 at ε = 0.001, SplitEval takes over 139 times as long as Mid.
        instance: Circle100
        lower: &fine {algorithm: mid, name: Mid, where: {epsilon: 0.001}}
        higher: &naive {algorithm: split-eval, name: SplitEval, where: {epsilon: 0.001}}
        metric: seconds
        factor: 0.00718
        known:
          range: [0.000982, 0.00615]
          reason: >-
            Our SplitEval takes about 70 times as long as Mid here.
      - claim: On Sphere100 at ε = 0.01, SplitEval takes over 165 times as long as Mid.
        instance: Sphere100
        lower: &middle {algorithm: mid, name: Mid, where: {epsilon: 0.01}}
        higher: {algorithm: split-eval, name: SplitEval, where: {epsilon: 0.01}}
        metric: seconds
        factor: 0.00607
        known:
          reason: >-
            Ours is about 210 times, but six instances are too few to tell.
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
        known:
          reason: >-
            CLS is far ahead on average in every class, but Mid's count varies too much between
            instances.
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
