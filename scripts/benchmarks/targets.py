"""Prints measurements beside their targets."""

from scale import IS_TINY

from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table
from csplab.system.machine import describe_environment


class Targets:
    def __init__(self) -> None:
        self._rows: list[list] = []

    def at_least(self, name: str, value: float, target: float) -> None:
        self._rows.append([name, float(value), f"{target:g} or more", value >= target])

    def at_most(self, name: str, value: float, target: float) -> None:
        self._rows.append([name, float(value), f"{target:g} or less", value <= target])

    def finish(self) -> None:
        """Exits with 1 if a target was missed, unless the run was tiny."""
        columns = [Column("measure", is_text=True), Column("value", decimals=2)]
        columns += [Column("target"), Column("met", is_text=True)]
        rows = [[*row, "yes" if met else "NO"] for *row, met in self._rows]
        machine = ", ".join(f"{name} {value}" for name, value in describe_environment().items())
        print(as_markdown(Table("Targets", columns, rows, [machine])))
        is_met = all(met for *_, met in self._rows)
        raise SystemExit(0 if is_met or IS_TINY else 1)
