"""Reads the entries under `instances:` and `algorithms:`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from csplab.algorithms.registration import is_prepared_first
from csplab.config.best_known import BestKnownFile, find_cost_file
from csplab.config.diagnostics import Diagnostics
from csplab.config.entries import AlgorithmEntry, InstanceEntry
from csplab.config.entry_names import look_up_entry
from csplab.config.sweeps import Sweep
from csplab.formats.options import ReadOptions
from csplab.formats.registry import format_of
from csplab.formats.yaml.document import Location
from csplab.generators.base import Generator
from csplab.model.amounts import Amount
from csplab.model.budget import INCLUDE_SETUP
from csplab.model.parameters import Count, Parameters
from csplab.plan.instance_files import find_files
from csplab.plan.plugins import Catalog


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
        if not (
            algorithm := look_up_entry(values, "name", catalog.algorithms, location, diagnostics)
        ):
            continue
        named = diagnostics.validate(
            _AlgorithmKeys, {"label": values.get("label", algorithm.name)}, location
        )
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
    is_mixed = not all(is_prepared_first(entry.algorithm) for entry in read)
    setup_by_default = is_mixed and not any(axis and axis.choices == [False] for axis in stated)
    return [replace(entry, setup_by_default=setup_by_default) for entry in read]


def read_instances(
    entries: list[Any],
    config: Path,
    algorithms: list[AlgorithmEntry],
    catalog: Catalog,
    diagnostics: Diagnostics,
) -> list[InstanceEntry]:
    read = []
    cost_files: dict[Path, BestKnownFile] = {}
    for index, values in enumerate(entries):
        location = ("instances", index)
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
        if "file" in values and _names_a_file(given.get("best_known")):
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
        read += [
            InstanceEntry(
                source, parameters, own.count, cost_file or own.best_known, adapted, plugin
            )
            for source in sources
        ]
    return read


def _unsuited_options(paths: list[Path]) -> list[str]:
    """The reading options, such as `colors`, that one of these files' formats does not take."""
    taken = {kind.option for kind in map(format_of, paths) if kind}
    return [option for option in ReadOptions.model_fields if taken - {option}]


def _names_a_file(best_known: Any) -> bool:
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
