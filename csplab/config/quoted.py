"""Gives the arms of `recorded` their runs, from its CSV file."""

from pathlib import Path

from csplab.config.best_known import InstanceRows, find_cost_file
from csplab.formats.cost_list import CostRow
from csplab.model.network.objective import Objective, exact
from csplab.model.outcome import Status
from csplab.plan.runs import Arm, QuotedRun
from csplab.system.errors import InputError, quoted, suggest

_SATISFIABLE = ("sat", "satisfiable")
_STATUSES = {
    **dict.fromkeys(("optimal", "opt", "optimum", "optimum found", "proved"), Status.OPTIMAL),
    **dict.fromkeys(("unsatisfiable", "unsat", "infeasible"), Status.UNSATISFIABLE),
    **dict.fromkeys(("stopped", "feasible", "unknown", "timeout", "to", "-"), Status.STOPPED),
    **dict.fromkeys(_SATISFIABLE, Status.STOPPED),
    **dict.fromkeys(("failed", "error", "crash", "memout"), Status.FAILED),
    "unsupported": Status.UNSUPPORTED,
}


def with_quoted_runs(arms: list[Arm], beside: Path) -> list[Arm]:
    """An arm has as many repetitions as one of its instances has rows, and goes if none has any."""
    files: dict[str, InstanceRows] = {}
    kept, used = [], set()
    for arm in arms:
        if arm.setting.quoted is None:
            kept.append(arm)
            continue
        if (name := arm.setting.parameters["results"]) not in files:
            files[name] = InstanceRows(find_cost_file(name, beside, "results should be"), True)
        rows = [files[name].rows_of(arm.instances, i) for i in range(arm.instance_count)]
        runs = [_run(row, i, arm.instances.objective) for i, own in enumerate(rows) for row in own]
        if runs:
            kept.append(arm._replace(setting=arm.setting.quoting(runs), runs=max(map(len, rows))))
            used.add(name)
    for name in files.keys() - used:
        example = arms[0].instances.instance_name(0)
        raise InputError(f"{files[name].path}: no row names an instance, such as {example}.")
    return kept


def _run(row: CostRow, instance: int, objective: Objective | None) -> QuotedRun:
    word, cost = " ".join(row.status().casefold().split()), _cost(row, objective)
    if word not in _STATUSES and row.columns.status is not None and word[:1].isalpha():
        raise InputError(f"{row.place}: the status is {quoted(word)}. {suggest(word, _STATUSES)}")
    status = _STATUSES.get(word, Status.STOPPED)
    if word in _SATISFIABLE and cost is None and not objective:
        cost = 0
    if cost == 0 and status == Status.STOPPED:
        status = Status.OPTIMAL
    if (status, cost is None) in ((Status.OPTIMAL, True), (Status.UNSATISFIABLE, False)):
        raise InputError(f"{row.place}: it is {status}, with {'no' if cost is None else 'a'} cost.")
    has_result = status not in (Status.FAILED, Status.UNSUPPORTED)
    return QuotedRun(instance, status.value, cost if has_result else None, row.seconds())


def _cost(row: CostRow, objective: Objective | None) -> int | None:
    if not objective:
        return row.cost()
    if (value := row.of_objective().objective(objective.scale > 1)) is None:
        return None
    cost = objective.sign * exact(value) * objective.scale - objective.offset
    # A paper rounds an objective with decimals, so the nearest cost stands for it.
    if round(cost) < 0 or (objective.scale == 1 and cost.denominator > 1):
        raise InputError(
            f"{row.place}: no run on {quoted(row.name)} can have the objective {value}."
        )
    return round(cost)
