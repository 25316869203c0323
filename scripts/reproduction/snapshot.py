"""What a config's reduced form gives, number for number. Seeded runs repeat, so it never drifts.

It is written with the config's results, so a check against it also tells that those are current.
"""

import csv
from itertools import zip_longest
from pathlib import Path

from csplab.config.published import Source
from csplab.config.reader import Experiment
from csplab.model.outcome import TIMES
from csplab.plan.identity import key_of
from csplab.report.published.finding import Finding
from csplab.report.results import Results, group_by

FILE_NAME = "snapshot.csv"

Rows = list[list[str]]
"""Each has a subject, a value and a verdict."""


def plan_of(experiment: Experiment) -> Rows:
    """It changes with the full config, its instance files and its algorithms' revisions."""
    keys = [(arm.instances.key, arm.setting.key) for arm in experiment.arms]
    return [["the full experiment", key_of(experiment.config, keys), ""]]


def rows_of(results: Results, findings: list[Finding]) -> Rows:
    """A hash of each label's runs, and every finding that does not rest on a clock."""
    rows = []
    for label, samples in group_by(results.samples, lambda sample: sample.arm.label).items():
        effort = samples[0].arm.setting.effort
        ends = [(r.status, r.cost, r.counters.get(effort)) for s in samples for r in s.made]
        rows.append([f"the runs of {label}", key_of(ends), ""])
    for finding in (finding for finding in findings if not is_timed(finding)):
        rows.append(_row(finding.subject, finding))
        rows += [_row(f"{finding.subject} On {part.subject}", part) for part in finding.parts]
    return rows


def _row(subject: str, finding: Finding) -> list[str]:
    return [subject, "" if finding.ours is None else f"{finding.ours:.6g}", finding.verdict.value]


def is_timed(finding: Finding) -> bool:
    entries = finding.entry.figures if isinstance(finding.entry, Source) else [finding.entry]
    return any(part in TIMES for entry in entries for part in entry.metric.split("/"))


def changes(then: Rows, now: Rows) -> list[str]:
    return [f"{old} is now {new}" for old, new in zip_longest(then, now) if old != new]


def write(rows: Rows, folder: Path) -> None:
    with (folder / FILE_NAME).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([["subject", "ours", "verdict"], *rows])


def read(folder: Path) -> Rows:
    if not (path := folder / FILE_NAME).exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]
