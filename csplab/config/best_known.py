"""Each instance's best known value, and whether that or a target suits the instance."""

import logging
import unicodedata
from contextlib import suppress
from pathlib import Path
from textwrap import shorten

from csplab.config.diagnostics import Diagnostics
from csplab.formats.cost_list import CostRow, read_cost_rows
from csplab.formats.text import plain_name
from csplab.formats.yaml.document import Document, Location
from csplab.model.network.objective import cost_reaching, exact, fault_as_cost, in_digits, number_in
from csplab.plan.runs import Arm, InstanceClass
from csplab.system.errors import InputError, quoted
from csplab.system.folders import data_folder

_log = logging.getLogger(__name__)


def find_cost_file(name: str, beside: Path, need: str = "best_known should be a number or") -> Path:
    for folder in (beside, data_folder()):
        with suppress(OSError, RuntimeError):  # The name is too long, or its home is unknown.
            if (path := folder / Path(name).expanduser()).is_file():
                return path
    raise InputError(
        f"{need} a CSV file, but there is no file {quoted(name)} "
        f"in {beside.absolute()} or in {data_folder()}."
    )


class InstanceRows:
    """A CSV file whose rows name instances."""

    def __init__(self, path: Path, of_runs: bool = False) -> None:
        self.path = path
        self._rows: dict[str, list[CostRow]] = {}
        for row in read_cost_rows(path, of_runs):
            self._rows.setdefault(plain_name(_as_path(row.name)), []).append(row)

    def rows_of(self, drawn: InstanceClass, index: int = 0) -> list[CostRow]:
        """Of the rows that fit an instance, those that say the most about it."""
        names = {plain_name(_as_path(str(drawn.file))), drawn.family, drawn.name}
        names = names if drawn.file else {drawn.instance_name(index)}
        fitting: dict[tuple[bool, int], list[CostRow]] = {}
        for name in {unicodedata.normalize("NFC", name) for name in names}:
            for row in self._rows.get(name, []):
                folders = self._shared_folders(row, drawn)
                if folders is not None and row.colors() in (None, drawn.parameters.get("colors")):
                    has_options = row.colors() is not None or name == drawn.name != drawn.family
                    fitting.setdefault((has_options, folders), []).append(row)
        return sorted(fitting[max(fitting)], key=lambda row: row.line) if fitting else []

    def _shared_folders(self, row: CostRow, drawn: InstanceClass) -> int | None:
        """How many folders the row names, or None if the instance does not lie in them."""
        written, actual = _as_path(row.name).parent, Path(str(drawn.file)).parent
        count = len(written.parts)
        if count == 0 or _as_path(str(actual)).parts[-count:] == written.parts:
            return count
        with suppress(OSError):
            if (self.path.parent / written).samefile(actual):
                return count
        return None


class BestKnownFile(InstanceRows):
    """Remembers what it was asked, so that no row serves two different problems."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._served: dict[int, InstanceClass] = {}
        self._lacking: dict[str, None] = {}

    def cost_of(self, drawn: InstanceClass) -> float | None:
        """A value of its objective, if it has one."""
        row = self._row_of(drawn)
        cost = row and (row.objective(drawn.objective.scale > 1) if drawn.objective else row.cost())
        if row is None or cost is None:
            self._lacking[drawn.name] = None
            return None
        other = self._served.setdefault(row.line, drawn)
        if other.digest != drawn.digest:
            if other.file == drawn.file:
                both = f"{other.name} and {drawn.name}"
                remedy = "Give each a row under that name, or add a column 'colors'."
            else:
                both, remedy = f"{other.file} and {drawn.file}", "Write more of its path."
            raise InputError(f"{row.place}: {quoted(row.name)} fits both {both}. {remedy}")
        return cost

    def warn_of_lacking(self) -> None:
        if names := shorten(", ".join(self._lacking), 300, placeholder=" and others"):
            _log.warning(
                f"{self.path} has no cost for {names}. There, gaps are measured from "
                "the least cost that any run finds, and `target: best_known` stops no run."
            )

    def _row_of(self, drawn: InstanceClass) -> CostRow | None:
        rows = self.rows_of(drawn)
        if others := rows[1:]:
            raise InputError(
                f"{others[0].place}: {drawn.name} has a row already, on line {rows[0].line}. "
                "Remove one of them, or write more of their paths."
            )
        return rows[0] if rows else None


def _as_path(name: str) -> Path:
    """In one spelling, whichever system wrote it."""
    return Path(unicodedata.normalize("NFC", name).replace("\\", "/").replace("\0", ""))


def keep_all_digits(document: Document) -> None:
    """Puts back the text of each such value that YAML's float has rounded, to have it refused."""
    for location, typed in document.typed.items():
        keys = [part for part in location if isinstance(part, str)]
        is_target = "target" in keys[-2:] and not {"budget", "report"}.isdisjoint(keys)
        if not is_target and keys[-1:] != ["best_known"]:
            continue
        parent = document.data
        for part in location[:-1]:
            parent = parent[part]
        value = parent[location[-1]]
        if isinstance(value, float) and number_in(value) != number_in(typed.text):
            parent[location[-1]] = typed.text


def require_cost(
    amount: float | None, drawn: InstanceClass, location: Location, diagnostics: Diagnostics
) -> None:
    """Without an objective, it is a cost."""
    if amount is not None and not drawn.may_have_objective and (fault := fault_as_cost(amount)):
        diagnostics.add(
            location, f"{location[-1]} {fault}. It is a cost, since {drawn.name} has no objective."
        )


def require_costs(
    amount: float | None, arms: list[Arm], location: Location, diagnostics: Diagnostics
) -> None:
    if plain := next((arm for arm in arms if not arm.instances.may_have_objective), None):
        require_cost(amount, plain.instances, location, diagnostics)


def warn_of_targets(arms: list[Arm]) -> None:
    """Of one that is out of reach, or that is meant for instances of another sense."""
    sharing: dict[float, dict[str, InstanceClass]] = {}
    for arm in arms:
        drawn, target = arm.instances, arm.setting.budget.get("target")
        if target is not None and (drawn.objective or not drawn.may_have_objective):
            sharing.setdefault(target, {})[drawn.key] = drawn
    for target, classes in sharing.items():
        shown, by_sense = in_digits(exact(target)), {}
        for drawn in classes.values():
            if drawn.objective and cost_reaching(target, drawn.objective) < 0:
                _log.warning(
                    f"The target {shown} stops no run on {drawn.name}, whose objective is never "
                    f"better than {in_digits(drawn.objective.exact(0))}."
                )
            if drawn.best_known != target:
                by_sense[drawn.objective.sense if drawn.objective else "minimize"] = drawn.name
        if len(by_sense) > 1:
            _log.warning(
                f"The target {shown} stops a run at that or more on {by_sense['maximize']}, and at "
                f"that or less on {by_sense['minimize']}. `target: best_known` gives each its own."
            )
