"""The entries under `instances:` and `algorithms:`, read but not yet expanded."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from csplab.algorithms.base import Algorithm
from csplab.config.best_known import BestKnownFile
from csplab.config.diagnostics import Diagnostics
from csplab.config.sweeps import Axis, Sweep
from csplab.config.targets import require_cost
from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance
from csplab.formats.yaml.document import Location
from csplab.generators.base import Generator
from csplab.model.budget import Budget
from csplab.plan.inputs import working_folder, working_in
from csplab.plan.instance_files import class_of_file
from csplab.plan.plugins import Plugin
from csplab.plan.runs import InstanceClass, Setting
from csplab.plan.suitability import FirstInstance
from csplab.system.memory import require_memory


@dataclass(frozen=True)
class AlgorithmEntry:
    algorithm: Algorithm[Any]
    label: str
    parameters: Sweep
    budget: Sweep
    plugin: Plugin | None
    beside: Path
    """The config's folder."""
    setup_by_default: bool = False
    """Whether its clock includes the setup, if its budget does not say."""

    def size(self) -> int:
        """How many settings it has. An invalid sweep counts as 1, so the others still count."""
        return max(1, self.parameters.size()) * max(1, self.budget.size())

    def overridden_by(
        self,
        values: Mapping[str, Any],
        location: Location,
        diagnostics: Diagnostics,
        *other_keys: str,
    ) -> "AlgorithmEntry":
        """Parameters are replaced one by one, and the budget as a whole."""
        model, budget = self.algorithm.parameters, self.budget
        changes = Sweep.read(model, values, location, diagnostics, ("budget", *other_keys))
        if "budget" in values:
            budget = read_budget(values["budget"], (*location, "budget"), diagnostics)
        return replace(self, parameters=self.parameters.overridden_by(changes), budget=budget)

    def settings(
        self, best_known: float | None, on_sums: bool, diagnostics: Diagnostics
    ) -> list[Setting]:
        algorithm, units = self.algorithm, self.algorithm.units
        budgets = self._with_target(best_known).expand(Budget, diagnostics)
        if algorithm.needs_budget and not all(budget.limits_any(units) for budget in budgets):
            example = f"{units[0]}: {'100_000' if algorithm.limits_effort else 10}"
            diagnostics.add(
                self.budget.location or self.parameters.location,
                f"{self.label} has no budget in {' or '.join(units)}, so it might never stop. "
                f"Add one, as in budget: {{{example}}}.",
            )
        settings = []
        for params in self.parameters.expand(algorithm.parameters, diagnostics):
            folder = working_folder(params, self.beside)
            if algorithm.require:
                with diagnostics.catching(self.parameters.location), working_in(folder):
                    algorithm.require(params)
            details = self.plugin, folder, on_sums, self.setup_by_default
            settings += [Setting.of(algorithm, params, budget, *details) for budget in budgets]
        return settings

    def check_suits(self, drawn: InstanceClass, diagnostics: Diagnostics) -> None:
        for params in self.parameters.expand(self.algorithm.parameters, diagnostics):
            with diagnostics.catching(self.parameters.location, f"This is about {drawn.name}."):
                self.algorithm.require_suits(params, drawn.traits)

    def check_target_suits(self, drawn: InstanceClass, diagnostics: Diagnostics) -> None:
        if target := self.budget.axes.get("target"):
            for budget in self._with_target(None).expand(Budget, diagnostics):
                require_cost(budget.target, drawn, target.location, diagnostics)

    def refuse_best_known_target(self, diagnostics: Diagnostics) -> None:
        if target := self._best_known_target():
            diagnostics.add(
                target.location, "this target needs best_known in every instance entry."
            )

    def _best_known_target(self) -> Axis | None:
        target = self.budget.axes.get("target")
        if target and isinstance(target.choices, list) and "best_known" in target.choices:
            return target
        return None

    def _with_target(self, best_known: float | None) -> Sweep:
        """The budget, with a number for `target: best_known`, or else without that target."""
        if not (target := self._best_known_target()):
            return self.budget
        choices = [best_known if choice == "best_known" else choice for choice in target.choices]
        return replace(
            self.budget, axes=self.budget.axes | {"target": Axis(choices, target.location)}
        )


@dataclass(frozen=True)
class InstanceEntry:
    source: Generator[Any] | Path
    parameters: Sweep
    count: int
    best_known: float | BestKnownFile | None
    algorithms: list[AlgorithmEntry]
    """With this entry's `with:` applied."""
    plugin: Plugin | None

    def size(self) -> int:
        return max(1, self.parameters.size()) * max(
            1, sum(entry.size() for entry in self.algorithms)
        )

    def settings(
        self, best_known: float | None, on_sums: bool, diagnostics: Diagnostics
    ) -> list[tuple[Setting, str]]:
        """Every setting that runs on these instances, with its label."""
        return [
            (setting, algorithm.label)
            for algorithm in self.algorithms
            for setting in algorithm.settings(best_known, on_sums, diagnostics)
        ]

    def classes(self, seed: int, preprocess: bool, diagnostics: Diagnostics) -> list[InstanceClass]:
        classes = []
        if isinstance(self.source, Path):
            for options in self.parameters.expand(ReadOptions, diagnostics):
                with diagnostics.catching(self.parameters.location):
                    drawn = self._class_of_file(self.source, options, seed, preprocess, diagnostics)
                    classes.append(self._with_best_known(drawn))
                    if not isinstance(self.best_known, BestKnownFile):
                        location = (*self.parameters.location, "best_known")
                        require_cost(self.best_known, drawn, location, diagnostics)
            return classes
        for params in self.parameters.expand(self.source.parameters, diagnostics):
            drawn = InstanceClass.of(self.source, params, seed, preprocess, self.plugin)
            classes.append(drawn)
            with diagnostics.catching(self.parameters.location, "Make it smaller."):
                require_memory(drawn.footprint, f"instance {drawn.name}")
                draw = partial(self.source.draw, params, drawn.instance_seed(0))
                self._check_taken(FirstInstance(drawn, draw), diagnostics)
        return classes

    def _class_of_file(
        self, path: Path, options: ReadOptions, seed: int, reduce: bool, diagnostics: Diagnostics
    ) -> InstanceClass:
        problem = read_instance(path, options)
        drawn = class_of_file(path, options, seed, reduce, problem)
        self._check_taken(FirstInstance(drawn, lambda: problem), diagnostics)
        return drawn

    def _check_taken(self, instance: FirstInstance, diagnostics: Diagnostics) -> None:
        for entry in self.algorithms:
            with diagnostics.catching(entry.parameters.location):
                instance.require_taken_by(entry.algorithm)

    def _with_best_known(self, drawn: InstanceClass) -> InstanceClass:
        known = self.best_known
        cost = known.cost_of(drawn) if isinstance(known, BestKnownFile) else known
        return drawn if cost is None else replace(drawn, properties={"best_known": cost})


def read_budget(values: Any, location: Location, diagnostics: Diagnostics) -> Sweep:
    if values is None or isinstance(values, dict):
        return Sweep.read(Budget, values or {}, location, diagnostics)
    diagnostics.wrong(location, "a mapping, as in {moves: 100_000}", values)
    return Sweep.invalid(location)
