"""Reads the entries under `instances:` and `algorithms:`, and expands them into arms."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from csplab.algorithms.base import Algorithm, Quotation, is_prepared_first
from csplab.config.best_known import BestKnownFile, find_cost_file, require_cost
from csplab.config.diagnostics import Diagnostics
from csplab.config.sweeps import Axis, Sweep
from csplab.formats.options import ReadOptions
from csplab.formats.registry import format_of, read_instance
from csplab.formats.yaml.document import Location
from csplab.generators.base import Generator
from csplab.model.budget import INCLUDE_SETUP, Budget
from csplab.model.network.objective import Amount, number_in
from csplab.model.parameters import Count, Parameters
from csplab.plan.inputs import working_folder, working_in
from csplab.plan.instance_files import class_of_file, find_files
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.plugins.plugin import Plugin
from csplab.plan.runs import InstanceClass, Setting
from csplab.plan.suitability import FirstInstance
from csplab.system.machine import require_memory


@dataclass(frozen=True)
class AlgorithmEntry:
    algorithm: Algorithm[Any]
    label: str
    parameters: Sweep[Any]
    budget: Sweep[Budget]
    plugin: Plugin | None
    beside: Path
    """The config's folder."""
    diagnostics: Diagnostics
    setup_by_default: bool = False
    """Whether its clock includes the setup, if its budget does not say."""

    def size(self) -> int:
        """How many settings it has. An invalid sweep counts as 1, so the others still count."""
        return max(1, self.parameters.size()) * max(1, self.budget.size())

    def overridden_by(
        self, values: Mapping[str, Any], location: Location, *other_keys: str
    ) -> Self:
        """Parameters are replaced one by one, and the budget as a whole."""
        parameters = self.parameters.overridden_by(values, location, ("budget", *other_keys))
        budget = self.budget
        if "budget" in values:
            budget = read_budget(values["budget"], (*location, "budget"), self.diagnostics)
        return replace(self, parameters=parameters, budget=budget)

    def settings(self, best_known: float | None, on_sums: bool) -> Iterator[Setting]:
        algorithm, units, budgets = self.algorithm, self.algorithm.units, self._budgets(best_known)
        if algorithm.needs_budget and not all(budget.limits_any(units) for budget in budgets):
            example = f"{units[0]}: {'100_000' if algorithm.limits_effort else 10}"
            self.diagnostics.add(
                self.budget.location or self.parameters.location,
                f"{self.label} has no budget in {' or '.join(units)}, so it might never stop. "
                f"Add one, as in budget: {{{example}}}.",
            )
        for params in self.parameters.combinations:
            folder = working_folder(params, self.beside)
            if algorithm.require:
                with self.diagnostics.catching(self.parameters.location), working_in(folder):
                    algorithm.require(params)
            details = self.plugin, folder, on_sums, self.setup_by_default
            yield from (Setting.of(algorithm, params, budget, *details) for budget in budgets)

    def check_takes(self, instance: FirstInstance) -> None:
        advice = f"This is about {instance.drawn.family}. `unsupported: skip` leaves such runs out."
        with self.diagnostics.catching(self.parameters.location, advice):
            instance.require_taken_by(self.algorithm, self.parameters.combinations)

    def check_target_suits(self, drawn: InstanceClass) -> None:
        for budget in self._budgets(None):
            require_cost(budget.target, drawn, (*self.budget.location, "target"), self.diagnostics)

    def best_known_target(self) -> Axis | None:
        target = self.budget.axes.get("target")
        if target and isinstance(target.choices, list) and "best_known" in target.choices:
            return target
        return None

    def _budgets(self, best_known: float | None) -> list[Budget]:
        """With a number for `target: best_known`, or else without that target."""
        budget = self.budget
        if target := self.best_known_target():
            choices = [best_known if own == "best_known" else own for own in target.choices]
            budget = budget.overridden_by({"target": choices}, budget.location)
        return budget.combinations


@dataclass(frozen=True)
class InstanceEntry:
    source: Generator[Any] | Path
    parameters: Sweep[Any]
    count: int
    best_known: float | BestKnownFile | None
    algorithms: list[AlgorithmEntry]
    """With this entry's `with:` applied."""
    plugin: Plugin | None

    def size(self) -> int:
        settings = sum(entry.size() for entry in self.algorithms)
        return max(1, self.parameters.size()) * max(1, settings)

    def settings(self, best_known: float | None, on_sums: bool) -> list[tuple[Setting, str]]:
        """Every setting that runs on these instances, with its label."""
        return [
            (setting, algorithm.label)
            for algorithm in self.algorithms
            for setting in algorithm.settings(best_known, on_sums)
        ]

    def classes(self, seed: int, preprocess: bool, skips: bool) -> list[InstanceClass]:
        """If it `skips`, an algorithm that cannot take one is left to say so in its runs."""
        sweep, classes = self.parameters, []
        advice = "" if isinstance(self.source, Path) else "Make it smaller."
        for params in sweep.combinations:
            with sweep.diagnostics.catching(sweep.location, advice):
                instance = self._first_instance(params, seed, preprocess)
                classes.append(instance.drawn)
                for algorithm in [] if skips else self.algorithms:
                    algorithm.check_takes(instance)
        return classes

    def _first_instance(self, params: Any, seed: int, preprocess: bool) -> FirstInstance:
        if isinstance(self.source, Generator):
            drawn = InstanceClass.of(self.source, params, seed, preprocess, self.plugin)
            require_memory(drawn.footprint, f"instance {drawn.name}")
            return FirstInstance(drawn, partial(self.source.draw, params, drawn.instance_seed(0)))
        problem, known = read_instance(self.source, params), self.best_known
        drawn = class_of_file(self.source, params, seed, preprocess, problem)
        if isinstance(known, BestKnownFile):
            known = known.cost_of(drawn)
        else:
            location = (*self.parameters.location, "best_known")
            require_cost(known, drawn, location, self.parameters.diagnostics)
        if known is not None:
            drawn = replace(drawn, properties={"best_known": known})
        return FirstInstance(drawn, lambda: problem)


def read_budget(values: Any, location: Location, diagnostics: Diagnostics) -> Sweep[Budget]:
    unlimited = Sweep(Budget, location, diagnostics)
    if values is None or isinstance(values, dict):
        return unlimited.overridden_by(values or {}, location)
    diagnostics.wrong(location, "a mapping, as in {moves: 100_000}", values)
    # With no combinations, it adds no further errors.
    return replace(unlimited, axes={"": Axis([], location)})


class _InstanceKeys(Parameters):
    count: Count = 1
    best_known: Amount | None = None


def read_algorithms(
    entries: list[Any], config: Path, budget: Sweep[Any], catalog: Catalog, diagnostics: Diagnostics
) -> list[AlgorithmEntry]:
    read: list[AlgorithmEntry] = []
    for index, written in enumerate(entries):
        location = ("algorithms", index)
        values = {"name": written} if isinstance(written, str) else written
        algorithm = look_up_entry(values, "name", catalog.algorithms, location, diagnostics)
        if not algorithm:
            continue
        label = values.get("label", algorithm.name)
        if not (isinstance(label, str) and label):
            diagnostics.wrong((*location, "label"), "a word or a few", label)
            label = algorithm.name
        if any(other.label == label and other.algorithm is not algorithm for other in read):
            diagnostics.add(
                location, f"two different algorithms have the label '{label}'. Change one."
            )
        params = Sweep(algorithm.parameters, location, diagnostics)
        plugin = catalog.plugin_of(algorithm.name)
        plain = AlgorithmEntry(algorithm, label, params, budget, plugin, config.parent, diagnostics)
        read.append(plain.overridden_by(values, location, "name", "label"))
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
            own_keys, unsuited = ("file", "best_known", "with"), _unsuited_options(paths)
            defaults: Sweep[Any] = Sweep(ReadOptions, location, diagnostics)
            parameters = defaults.overridden_by(values, location, own_keys, unsuited)
        elif generator := look_up_entry(
            values, "generator", catalog.generators, location, diagnostics
        ):
            sources, defaults = [generator], Sweep(generator.parameters, location, diagnostics)
            parameters = defaults.overridden_by(values, location, ("generator", "count", "with"))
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
            for target in filter(None, map(AlgorithmEntry.best_known_target, adapted)):
                diagnostics.add(
                    target.location, "this target needs best_known in every instance entry."
                )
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
    return isinstance(best_known, str) and number_in(best_known) is None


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
        entry.overridden_by(by_label.get(entry.label, {}), (*location, entry.label))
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
