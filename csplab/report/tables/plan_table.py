"""What `run --dry-run` shows."""

from pathlib import Path

from csplab.config.reader import Experiment
from csplab.model.parameters import name_with
from csplab.plan.runs import distinct
from csplab.report.tables.table import Cell, Column, Table
from csplab.store.database import count_finished

_MOST_ROWS = 100


def plan_table(experiment: Experiment, directory: Path) -> Table:
    arms = distinct(experiment.arms)
    done = count_finished(directory, arms, experiment)
    rows: list[list[Cell]] = [
        [
            arm.instances.name,
            arm.instance_count,
            arm.size,
            count,
            name_with(arm.label, arm.setting.values),
        ]
        for arm, count in zip(arms[:_MOST_ROWS], done, strict=False)
    ]
    columns = [
        Column("class", is_text=True),
        *map(Column, ("instances", "runs", "done")),
        Column("algorithm", is_text=True),
    ]
    total = sum(arm.size for arm in arms)
    notes = [f"... and {len(arms) - _MOST_ROWS:,} more rows."] if len(arms) > _MOST_ROWS else []
    notes.append(f"{total:,} runs: {total - sum(done):,} to do, {sum(done):,} already done.")
    return Table(f"{experiment.options.name}: the plan for {directory}", columns, rows, notes)
