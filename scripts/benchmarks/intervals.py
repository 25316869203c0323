"""Max-NCSP on the 14 rows of Christie, Normand and Truchet's Table 1, and beside Codac."""

import tempfile
from functools import reduce
from operator import and_, or_
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import codac
from command import solve as solve_outside
from scale import sized
from targets import Targets

from csplab.algorithms.interval.max_ncsp import MAX_NCSP, MaxNcsp
from csplab.config.bundled import bundled_configs
from csplab.config.reader import load_config
from csplab.formats.registry import writer_for
from csplab.model.budget import Budget
from csplab.model.numeric.evaluate import violated_at
from csplab.model.numeric.problem import NumericProblem
from csplab.model.outcome import Outcome
from csplab.model.stated.expressions import Call, Expression, Reference
from csplab.plan.runs import Arm, Run
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table
from csplab.runner.worker import problem_of

# The config leaves out the table's last row, which is quick in the default order, as here.
LAST_ROW = "instances.1.with.mid={epsilon: [0.1, 0.01, 0.001]}"
ARMS = load_config(bundled_configs()["christie-table-1"], [LAST_ROW]).arms
ROWS = [
    arm
    for arm in ARMS
    if arm.label == "mid"
    and (arm.instances.name, arm.setting.parameters["epsilon"]) != ("Sphere10", 0.001)  # Not in it.
]
MOST_CODAC_BOXES = 500_000
MANY_BOXES, NAIVE_SECONDS = sized((5_000_000, 10), tiny=(10_000, 0.1))


def instance(arm: Arm) -> NumericProblem:
    return problem_of(Run(arm, 0, 0)).original


def run(arm: Arm, method: str, seconds: float | None = None) -> Outcome:
    params = MaxNcsp(method=method, epsilon=arm.setting.parameters["epsilon"])
    return MAX_NCSP.solve(instance(arm), params, Budget(seconds=seconds), 1)


def in_codac(expression: Expression, x: codac.VectorVar) -> object:
    if isinstance(expression, Reference):
        return x[expression.variable]
    if not isinstance(expression, Call):
        return float(expression)
    first, *others = (in_codac(operand, x) for operand in expression.operands)
    if expression.operator == "pow":
        return codac.sqr(first)
    return first - others[0] if expression.operator == "sub" else sum(others, first)


def winners(problem: NumericProblem, outcome: Outcome) -> set[frozenset[int]]:
    """For each best region, the constraints that it gives up."""
    paving = outcome.paving
    inner = paving.bounds[paving.certain >= paving.satisfied]
    points = [outcome.assignment, *inner[:: len(inner) // 300 + 1].mean(axis=2).tolist()]
    return {frozenset(violated_at(problem, point)) for point in points}


def codac_seconds(arm: Arm, regions: set[frozenset[int]]) -> tuple[float, float]:
    """It is told the winning constraints, so it has no search to make. Also its inner volume."""
    problem = instance(arm)
    x = codac.VectorVar(len(problem.variables))
    balls = [
        codac.SepInverse(
            codac.AnalyticFunction([x], in_codac(distance, x)), codac.Interval(-codac.oo, float(r))
        )
        for ((distance, r, _),) in problem.constraints
    ]
    parts = [reduce(and_, (b for i, b in enumerate(balls) if i not in lost)) for lost in regions]
    domain = codac.IntervalVector([[low, high] for _, low, high in problem.variables])
    region, began = reduce(or_, parts), perf_counter()
    paving = codac.pave(domain, region, arm.setting.parameters["epsilon"])
    seconds = perf_counter() - began
    return seconds, sum(box.volume() for box in paving.boxes(codac.PavingInOut.inner))


def bytes_for_each_box() -> float:
    """From two pavings of one sphere, the second of which stops at its limit."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spheres.yaml"
        writer_for(path)(instance(next(a for a in ROWS if a.instances.name == "Sphere10")))
        few, many = (
            solve_outside(f"{path} -p epsilon=1e-5 -p max_boxes={most}")
            for most in (1000, MANY_BOXES)
        )
        few = solve_outside(f"{path} -p epsilon=1e-5 -p max_boxes=1000")  # Now without compiling.
    assert many.record["stop_reason"] == "limit"
    return 1e6 * (many.megabytes - few.megabytes) / many.record["boxes"]


def main() -> None:
    memory, rows, ratios, total = bytes_for_each_box(), [], [], 0.0
    for arm in sized(ROWS, tiny=ROWS[:1]):
        mid, cls, naive = run(arm, "mid"), run(arm, "cls"), run(arm, "split-eval", NAIVE_SECONDS)
        total += mid.seconds + cls.seconds
        cut_off = naive.stop_reason in ("budget", "limit")
        row = [arm.instances.name, arm.setting.parameters["epsilon"], mid.counters["satisfied"]]
        row += [mid.counters["boxes"], "cut off" if cut_off else naive.seconds]
        row += [mid.seconds, cls.seconds, None, None]
        if mid.counters["boxes"] <= MOST_CODAC_BOXES:
            regions = winners(instance(arm), mid)
            pairs = [(run(arm, "mid").seconds, *codac_seconds(arm, regions)) for _ in range(3)]
            assert pairs[0][2] <= mid.counters["inner_volume"] + mid.counters["boundary_volume"]
            ratios.append(median(theirs / ours for ours, theirs, _ in pairs))
            row[-2:] = median(theirs for _, theirs, _ in pairs), ratios[-1]
        rows.append(row)
    columns = [Column("problem", is_text=True), *map(Column, ("epsilon", "satisfied", "boxes"))]
    columns += [Column(name, digits=2) for name in ("split-eval", "mid", "cls", "Codac")]
    print(as_markdown(Table("Seconds", [*columns, Column("Codac / mid", decimals=1)], rows)))
    print(f"Peak memory: {memory:.0f} bytes for each box of the answer, in three dimensions.\n")

    targets = Targets()
    targets.at_most("seconds for all rows, with mid and cls", total, 60)
    targets.at_least("Codac's time over ours, geometric mean", geometric_mean(ratios), 1)
    targets.at_least("the same, on our worst row", min(ratios), 1)
    targets.finish()


if __name__ == "__main__":
    main()
