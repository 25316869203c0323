"""Finds the instance files that a config or a command names, and gives them an identity."""

import logging
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from glob import glob
from pathlib import Path

import numpy as np

from csplab.formats.celar import files_in
from csplab.formats.options import ReadOptions
from csplab.formats.registry import is_instance, read_instance
from csplab.formats.text import plain_name
from csplab.formats.uai import evidence_beside, is_uai
from csplab.model.digest import digest
from csplab.model.lowering.constraints import AS_STORED_BEFORE_0_3
from csplab.model.network import ragged
from csplab.model.network.network import arrays_of
from csplab.model.network.sums import SUMS
from csplab.model.numeric.problem import NumericProblem
from csplab.model.parameters import name_with
from csplab.model.problem import STATED, Problem, lowered, objective_of, traits_of
from csplab.model.stated_model import Model
from csplab.plan.identity import key_of
from csplab.plan.runs import Arm, InstanceClass
from csplab.system.errors import InputError, printable, suggest
from csplab.system.folders import data_folder

_log = logging.getLogger(__name__)

_CELAR_SOURCE = (
    "The CELAR and GRAPH instances are in FullRLFAP, in the Cost Function Library: "
    "https://forgemia.inra.fr/thomas.schiex/cost-function-library/tree/master/real/celar/data/"
    "FullRLFAP. Download it, and run"
)


def find_files(pattern: str, beside: Path, other_than: Path | None = None) -> list[Path]:
    """A path or a glob, looked for in `beside`, and then in the data directory."""
    pattern = str(Path(pattern).expanduser()) if pattern.startswith("~/") else pattern
    try:
        for folder in (beside, data_folder()):
            if (folder / pattern).exists():
                return [folder / pattern]
            matches = glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
            paths = [folder / match for match in sorted(matches)]
            if found := [path for path in paths if is_instance(path) and path != other_than]:
                return found
    except (OSError, ValueError) as error:
        raise InputError(f"{pattern}: cannot be read: {error}.") from None
    raise InputError(
        f"{pattern}: no such instance in {beside.absolute()} or in {data_folder()}. "
        + _remedy(Path(pattern), beside)
    )


def find_problem(name: str) -> Path:
    first, *others = find_files(name, Path())
    if others:
        raise InputError(f"{name}: matches {1 + len(others)} instances. Name one, as in {first}.")
    return first


def files_of(instance: Path) -> list[Path]:
    """Those in a CELAR folder, or else the file itself and then its evidence, if it has any."""
    if instance.is_dir():
        return list(files_in(instance).values())
    return [path for path in (instance, evidence_beside(instance)) if path]


def _remedy(missing: Path, beside: Path) -> str:
    nearby = [
        str(missing.parent / path.name)
        for folder in (beside, data_folder())
        for path in sorted((folder / missing.parent).glob("*"))
        if path.is_dir() or is_instance(path)
    ]
    hint = suggest(str(missing), nearby)
    hint = f"{hint} " if hint.startswith("Did you") else ""
    lead = _CELAR_SOURCE if missing.parts[:1] == ("celar",) else "To add public instances, run"
    return f"{hint}{lead} `csplab data add PATH_OR_URL`."


def class_of_file(
    path: Path,
    options: ReadOptions,
    master_seed: int,
    preprocess: bool,
    already_read: Problem | None = None,
) -> InstanceClass:
    """Reads the file, so that a fault in it shows before any run starts."""
    network = already_read or read_instance(path, options)
    content, values = digest(network), options.model_dump(mode="json", exclude_defaults=True)
    family = printable(path.resolve().name if path.is_dir() else Path(plain_name(path)).stem)
    origin = key_of(master_seed, "file", content)
    return InstanceClass(
        key=key_of(origin, preprocess),
        name=name_with(family, values),
        family=family,
        parameters=values,
        properties={},
        preprocess=preprocess,
        origin=origin,
        footprint=_footprint(network),
        traits=traits_of(network),
        file=str(path.absolute()),
        digest=content,
        objective=objective_of(network),
    )


def read_again(instances: InstanceClass, path: Path) -> Problem:
    """Raises an InputError unless the file states the problem that was planned."""
    network = _read_quietly(instances, path)
    if digest(network) == instances.digest:
        return network
    # An earlier release knew a model by its network's hash, and before 0.3 had fewer sums in it.
    ways = () if STATED in instances.traits else sorted({False, SUMS not in instances.traits})
    for has_tables in ways:
        reading = copy_context()
        reading.run(AS_STORED_BEFORE_0_3.set, has_tables)
        with suppress(InputError):
            network = reading.run(_read_quietly, instances, path) if has_tables else network
            network = reading.run(lowered, network) if isinstance(network, Model) else network
            if digest(network) == instances.digest:
                return network
    subject = "it or its evidence has" if is_uai(path) else "has"
    raise InputError(f"{instances.file}: {subject} changed since the runs were planned. Run again.")


def _read_quietly(instances: InstanceClass, path: Path) -> Problem:
    logging.disable(logging.WARNING)  # The reader's warnings came with the plan.
    try:
        return read_instance(path, ReadOptions(**instances.parameters))
    finally:
        logging.disable(logging.NOTSET)


def _footprint(network: Problem) -> int:
    """An upper estimate, as if every binary function were packed both ways at 4 bytes a cost."""
    if isinstance(network, NumericProblem):
        return 10_000 * len(network.constraints)
    if isinstance(network, Model):
        return 10_000 * len(network.statements)
    sizes, functions = arrays_of(network).sizes, arrays_of(network).table_functions
    x, y = functions.scopes(np.flatnonzero(functions.arity == 2), 2).T
    pairs = ragged.distinct_keys(x * len(sizes) + y).example
    terms = arrays_of(network).sum_functions.terms
    return 1000 * (len(functions) + len(terms)) + 8 * int(sizes[x[pairs]] @ sizes[y[pairs]])


def tell_files_apart(arms: list[Arm]) -> list[Arm]:
    """Lengthens a name that different problems share, and merges files with one problem."""
    classes: dict[str, InstanceClass] = {}
    for drawn in (arm.instances for arm in arms):
        first = classes.setdefault(drawn.key, drawn)
        if first.file != drawn.file:
            _log.warning(f"{drawn.file} is the same problem as {first.file}, so it runs once.")
    namesakes: dict[str, list[InstanceClass]] = {}
    for drawn in classes.values():
        if drawn.file:
            namesakes.setdefault(drawn.name, []).append(drawn)
    for group in (group for group in namesakes.values() if len(group) > 1):
        paths = [Path(str(drawn.file)) for drawn in group]
        for drawn, family in zip(group, distinct_ends(paths), strict=True):
            name = name_with(family, drawn.parameters)
            classes[drawn.key] = replace(drawn, name=name, family=family)
    return [arm._replace(instances=classes[arm.instances.key]) for arm in arms]


def distinct_ends(paths: list[Path]) -> list[str]:
    """The last parts of each path, as few as tell them all apart."""
    for length in range(1, max(len(path.parts) for path in paths)):
        ends = [printable("/".join(path.parts[-length:])) for path in paths]
        if len(set(ends)) == len(paths):
            return ends
    return list(map(printable, paths))
