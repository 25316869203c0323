"""Reads the entries under `instances:` and `algorithms:`, and expands them into arms."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from csplab.algorithms.base import Algorithm, Quotation, is_prepared_first
from csplab.config.best_known import BestKnownFile, find_cost_file, require_cost
from csplab.config.diagnostics import Diagnostics
from csplab.config.sweeps import Axis, Sweep
from csplab.formats.options import ReadOptions
from csplab.formats.registry import format_of, read_instance
from csplab.formats.yaml.document import Location
from csplab.generators.base import Generator
from csplab.model.budget import INCLUDE_SETUP, Budget
from csplab.model.network.objective import Amount
from csplab.model.parameters import Count, Parameters
from csplab.model.problem import STATED
from csplab.plan.inputs import working_folder, working_in
from csplab.plan.instance_files import class_of_file, find_files
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass, Setting
from csplab.plan.suitability import FirstInstance
from csplab.system.machine import require_memory

SKIP_HINT = "`unsupported: skip` leaves such runs out."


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
        if STATED in drawn.traits:  # `FirstInstance` has checked it.
            return
        advice = f"This is about {drawn.name}. {SKIP_HINT}"
        for params in self.parameters.expand(self.algorithm.parameters, diagnostics):
            with diagnostics.catching(self.parameters.location, advice):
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
    skips: bool = False
    """Whether an algorithm that cannot take them is left to say so in its runs."""

    def size(self) -> int:
        settings = sum(entry.size() for entry in self.algorithms)
        return max(1, self.parameters.size()) * max(1, settings)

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
        drawn = instance.drawn
        about = f"This is about {drawn.name}. " * (STATED in drawn.traits)
        for entry in [] if self.skips else self.algorithms:
            with diagnostics.catching(entry.parameters.location, f"{about}{SKIP_HINT}"):
                settings = entry.parameters.expand(entry.algorithm.parameters, diagnostics)
                instance.require_taken_by(entry.algorithm, settings)

    def _with_best_known(self, drawn: InstanceClass) -> InstanceClass:
        known = self.best_known
        cost = known.cost_of(drawn) if isinstance(known, BestKnownFile) else known
        return drawn if cost is None else replace(drawn, properties={"best_known": cost})


def read_budget(values: Any, location: Location, diagnostics: Diagnostics) -> Sweep:
    if values is None or isinstance(values, dict):
        return Sweep.read(Budget, values or {}, location, diagnostics)
    diagnostics.wrong(location, "a mapping, as in {moves: 100_000}", values)
    return Sweep.invalid(location)


class _AlgorithmKeys(Parameters):
    label: Annotated[str, Field(min_length=1)]


class _InstanceKeys(Parameters):
    count: Count = 1
    best_known: Amount | None = None


def read_algorithms(
    entries: list[Any], config: Path, budget: Sweep, catalog: Catalog, diagnostics: Diagnostics
) -> list[AlgorithmEntry]:
    read: list[AlgorithmEntry] = []
    for index, written in enumerate(entries):
        location = ("algorithms", index)
        values = {"name": written} if isinstance(written, str) else written
        algorithm = look_up_entry(values, "name", catalog.algorithms, location, diagnostics)
        if not algorithm:
            continue
        given = {"label": values.get("label", algorithm.name)}
        named = diagnostics.validate(_AlgorithmKeys, given, location)
        label = named.label if named else algorithm.name
        if any(other.label == label and other.algorithm is not algorithm for other in read):
            diagnostics.add(
                location, f"two different algorithms have the label '{label}'. Change one."
            )
        plugin = catalog.plugin_of(algorithm.name)
        plain = AlgorithmEntry(algorithm, label, Sweep({}, location), budget, plugin, config.parent)
        read.append(plain.overridden_by(values, location, diagnostics, "name", "label"))
    # Beside a search that does its own setup, only a clock that includes everyone's is fair.
    stated = [own.axes.get(INCLUDE_SETUP) for own in (budget, *(entry.budget for entry in read))]
    own = [entry.algorithm for entry in read if entry.algorithm.parameters is not Quotation]
    is_mixed = not all(map(is_prepared_first, own))
    setup_by_default = is_mixed and not any(axis and axis.choices == [False] for axis in stated)
    return [replace(entry, setup_by_default=setup_by_default) for entry in read]


def read_instances(
    entries: list[Any],
    config: Path,
    algorithms: list[AlgorithmEntry],
    catalog: Catalog,
    diagnostics: Diagnostics,
    section: Location = ("instances",),
) -> list[InstanceEntry]:
    read = []
    cost_files: dict[Path, BestKnownFile] = {}
    for index, values in enumerate(entries):
        location = (*section, index)
        sources: Sequence[Generator[Any] | Path]
        if isinstance(values, dict) and "file" in values:
            sources = paths = _find_files(values["file"], config, (*location, "file"), diagnostics)
            own_keys = ("file", "best_known", "with")
            unsuited = _unsuited_options(paths)
            parameters = Sweep.read(ReadOptions, values, location, diagnostics, own_keys, unsuited)
        elif generator := look_up_entry(
            values, "generator", catalog.generators, location, diagnostics
        ):
            sources, own_keys = [generator], ("generator", "count", "with")
            parameters = Sweep.read(generator.parameters, values, location, diagnostics, own_keys)
        else:
            continue
        given = {key: values[key] for key in _InstanceKeys.model_fields if key in values}
        cost_file = None
        if "file" in values and names_a_file(given.get("best_known")):
            with diagnostics.catching((*location, "best_known")):
                path = find_cost_file(given.pop("best_known"), config.parent)
                cost_file = cost_files[path] = cost_files.get(path) or BestKnownFile(path)
        own = diagnostics.validate(_InstanceKeys, given, location) or _InstanceKeys()
        if own.best_known is not None and len(sources) > 1:
            diagnostics.add(
                (*location, "best_known"),
                "best_known is for one file. Split the entry, or name a CSV file of costs.",
            )
        adapted = _apply_with(values.get("with"), algorithms, (*location, "with"), diagnostics)
        if values.get("best_known") is None:
            for algorithm in adapted:
                algorithm.refuse_best_known_target(diagnostics)
        plugin = None if "file" in values else catalog.plugin_of(values["generator"])
        details = parameters, own.count, cost_file or own.best_known, adapted, plugin
        read += [InstanceEntry(source, *details) for source in sources]
    return read


def _unsuited_options(paths: list[Path]) -> list[str]:
    """The reading options, such as `colors`, that one of these files' formats does not take."""
    taken = {kind.option for kind in map(format_of, paths) if kind}
    return [option for option in ReadOptions.model_fields if taken - {option}]


def names_a_file(best_known: Any) -> bool:
    """Any text does, unless it is a number in quotes."""
    try:
        TypeAdapter(float).validate_python(best_known)
    except ValidationError:
        return isinstance(best_known, str)
    return False


def _find_files(
    written: Any, config: Path, location: Location, diagnostics: Diagnostics
) -> list[Path]:
    patterns = written if isinstance(written, list) and written else [written]
    if not all(isinstance(pattern, str) and pattern for pattern in patterns):
        diagnostics.wrong(location, "a path, a glob, or a list of them", written)
        return []
    paths = []
    for pattern in patterns:
        with diagnostics.catching(location):
            paths += find_files(pattern, config.parent, other_than=config)
    return paths


def _apply_with(
    by_label: Any, algorithms: list[AlgorithmEntry], location: Location, diagnostics: Diagnostics
) -> list[AlgorithmEntry]:
    if by_label is None or not algorithms:
        return algorithms
    if not isinstance(by_label, dict) or not all(isinstance(v, dict) for v in by_label.values()):
        diagnostics.wrong(location, "settings by label, as in {tabu: {tenure: 25}}", by_label)
        return algorithms
    labels = [entry.label for entry in algorithms]
    for label in by_label.keys() - labels:
        diagnostics.unknown((*location, label), "algorithm label", label, labels)
    return [
        entry.overridden_by(by_label.get(entry.label, {}), (*location, entry.label), diagnostics)
        for entry in algorithms
    ]


T = TypeVar("T")


def look_up_entry(
    values: Any, key: str, registry: Mapping[str, T], location: Location, diagnostics: Diagnostics
) -> T | None:
    example = _example_for(values, key, registry)
    if not isinstance(values, dict):
        diagnostics.wrong(location, f"a mapping, as in {{{example}}}", values)
    elif key not in values:
        keys = ", ".join(values) or "nothing"
        wanted = "'generator' or 'file'" if key == "generator" else f"'{key}'"
        advice = f"Add, say, {example}."
        if nested := next((name for name in values if name in registry), None):
            advice = f"Write {key}: {nested}, and its parameters beside that, not under it."
        diagnostics.add(location, f"{wanted} is missing. The entry has {keys}. {advice}")
    elif not isinstance(values[key], str):
        diagnostics.wrong((*location, key), f"one name, as in {example}", values[key])
    elif key == "generator" and values[key] not in registry and _is_path(values[key]):
        diagnostics.add((*location, key), f"'{values[key]}' is no generator. Write {example}.")
    elif values[key] not in registry:
        kind = "algorithm" if key == "name" else key
        diagnostics.unknown((*location, key), kind, values[key], registry)
    else:
        return registry[values[key]]
    return None


def _example_for(values: Any, key: str, registry: Collection[str]) -> str:
    """With the name or the file that the entry mentions, wherever it does so."""
    mentioned = [*values, *values.values()] if isinstance(values, dict) else [values]
    flat = [word for item in mentioned for word in (item if isinstance(item, list) else [item])]
    words = [word for word in flat if isinstance(word, str)]
    for word in words:
        if word in registry:
            return f"{key}: {word}"
    for word in words:
        if key == "generator" and _is_path(word):
            return f"file: {word}"
        if nearest := get_close_matches(word.lower(), registry, n=1, cutoff=0.75):
            return f"{key}: {nearest[0]}"
    return f"{key}: {next(iter(registry))}"


def _is_path(word: str) -> bool:
    return "/" in word or bool(re.search(r"\.[A-Za-z]+$", word))
