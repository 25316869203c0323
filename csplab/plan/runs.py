"""Which runs an experiment is made of. All of it is plain data, which the store keeps."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from csplab.algorithms.base import Algorithm, Quotation
from csplab.generators.base import Generator
from csplab.model.budget import INCLUDE_SETUP, Budget
from csplab.model.network.objective import Objective
from csplab.model.network.sums import SUMS
from csplab.model.parameters import Parameters, name_with
from csplab.model.problem import NUMERIC, STATED
from csplab.plan.identity import key_of, seed_of
from csplab.plan.plugins.plugin import Plugin


@dataclass(frozen=True, slots=True)
class InstanceClass:
    """A generator with its parameters, whose instances are numbered from 0, or one file."""

    key: str
    name: str
    family: str
    """The name without the parameters: the generator's, or the file's."""
    parameters: dict[str, Any]
    properties: dict[str, float | None]
    preprocess: bool
    origin: str
    """The part of the key that seeds depend on."""
    footprint: int
    """About how many bytes a worker needs for one instance."""
    traits: list[str] = field(default_factory=list)
    generator: str | None = None
    revision: int | None = None
    file: str | None = None
    digest: str | None = None
    plugin: str | None = None
    """A hash of the code that the generator comes from, unless it is built in."""
    plugin_origin: str | None = None
    objective: Objective | None = None
    """The objective of a file. That of a generated instance is known only from its runs."""
    inputs: str | None = field(default=None, compare=False)
    """A hash of the data files that its generator has read. A store fills it in."""

    def __post_init__(self) -> None:
        if self.objective:  # The store has it as a list.
            object.__setattr__(self, "objective", Objective(*self.objective))

    @classmethod
    def of(
        cls,
        generator: Generator[Any],
        params: Parameters,
        master_seed: int,
        preprocess: bool,
        plugin: Plugin | None = None,
    ) -> "InstanceClass":
        listed = name_with(generator.name, params.model_dump(mode="json", exclude_defaults=True))
        origin = key_of(master_seed, generator.name, params.identity())
        return cls(
            key=key_of(origin, generator.revision, preprocess, *_code_of(plugin)),
            name=generator.class_name(params) if generator.class_name else listed,
            family=generator.name,
            parameters=params.model_dump(mode="json", exclude_none=True),
            properties=dict(generator.properties(params)) if generator.properties else {},
            preprocess=preprocess,
            origin=origin,
            footprint=generator.footprint(params),
            traits=list(generator.traits),
            generator=generator.name,
            revision=generator.revision,
            plugin=plugin.digest if plugin else None,
            plugin_origin=plugin.origin if plugin else None,
        )

    @property
    def problem_key(self) -> str:
        """The same for the same instances, whether or not they are preprocessed."""
        return f"{self.origin} {self.revision} {self.plugin} {self.inputs}"

    @property
    def is_numeric(self) -> bool:
        return NUMERIC in self.traits

    @property
    def may_have_objective(self) -> bool:
        """A plug-in's generator may give its instances one, but no built-in generator does."""
        return bool(self.objective or self.plugin)

    @property
    def may_have_sums(self) -> bool:
        return SUMS in self.traits or STATED in self.traits or bool(self.plugin)

    @property
    def best_known(self) -> float | None:
        """A cost, or a value of the objective."""
        value = self.properties.get("best_known")
        if value is None or not isfinite(value):
            return None
        return value if self.may_have_objective and value % 1 else int(value)

    @property
    def known_as(self) -> list[str]:
        """What a plot's `instances` may call it."""
        ends = PurePath(self.file or "").parts
        return [self.name, self.family, *("/".join(ends[-n:]) for n in (1, 2)[: len(ends)])]

    def instance_name(self, index: int) -> str:
        if self.file:
            return self.name
        return f"{self.name} #{index}" if " " in self.name else f"{self.name}.{index}"

    def instance_seed(self, index: int) -> int:
        return seed_of("instance", self.origin, index)


class QuotedRun(NamedTuple):
    instance: int
    status: str
    cost: int | None
    seconds: float | None


@dataclass(frozen=True, slots=True)
class Setting:
    """An algorithm with all its parameters and its budget."""

    key: str
    algorithm: str
    revision: int
    parameters: dict[str, Any]
    budget: dict[str, float]
    counters: list[str]
    ends_by_itself: bool = False
    only_satisfies: bool = False
    plugin: str | None = None
    plugin_origin: str | None = None
    folder: str | None = None
    """The working folder of an algorithm that has a command line."""
    adds_setup: bool = False
    """Whether its stored times get their setup added as they are read. Without a time limit, the
    clock changes nothing else about a run, so it is no part of the key."""
    quoted: list[QuotedRun] | None = None
    """The runs on one class, if they were made elsewhere. The store has each as a list."""
    inputs: str | None = field(default=None, compare=False)
    """A hash of the files and programs that its runs have used. A store fills it in."""

    @classmethod
    def of(
        cls,
        algorithm: Algorithm[Any],
        params: Parameters,
        budget: Budget,
        plugin: Plugin | None = None,
        folder: str | None = None,
        on_sums: bool = False,
        setup_by_default: bool = False,
    ) -> "Setting":
        limits = budget.restricted_to(algorithm.units).limits()
        adds_setup = setup_by_default and INCLUDE_SETUP not in budget.model_fields_set
        if adds_setup and budget.seconds:
            limits, adds_setup = limits | {INCLUDE_SETUP: True}, False
        revision: object = algorithm.revision
        if on_sums and algorithm.revision_on_sums > 1:
            revision = algorithm.revision, algorithm.revision_on_sums
        return cls(
            key=key_of(algorithm.name, revision, params.identity(), limits, *_code_of(plugin)),
            algorithm=algorithm.name,
            revision=algorithm.revision,
            parameters=params.model_dump(mode="json"),
            budget=limits,
            counters=algorithm.counters(params),
            ends_by_itself=not algorithm.needs_budget,
            only_satisfies=algorithm.satisfies_only(params),
            plugin=plugin.digest if plugin else None,
            plugin_origin=plugin.origin if plugin else None,
            folder=folder,
            adds_setup=adds_setup,
            quoted=[] if isinstance(params, Quotation) else None,
        )

    def quoting(self, runs: list[QuotedRun]) -> "Setting":
        key = key_of(self.algorithm, self.budget, runs)  # Wherever their file lies.
        return replace(self, key=key, quoted=runs, ends_by_itself=False)

    @property
    def effort(self) -> str:
        return self.counters[0]

    @property
    def includes_setup(self) -> bool:
        """Whether the times of its runs include their setup, once they are read."""
        return self.stores_setup or self.adds_setup

    @property
    def stores_setup(self) -> bool:
        """Whether they do so from the start."""
        return INCLUDE_SETUP in self.budget

    @property
    def values(self) -> dict[str, Any]:
        """The parameters and the limits, under the names that reports give them."""
        limits = self.budget | ({INCLUDE_SETUP: True} if self.adds_setup else {})
        return self.parameters | {f"budget_{unit}": limit for unit, limit in limits.items()}


def _code_of(plugin: Plugin | None) -> list[str]:
    return [plugin.digest] if plugin else []


class Arm(NamedTuple):
    """One setting on the first `instance_count` instances of a class, `runs` times each."""

    instances: InstanceClass
    setting: Setting
    label: str
    instance_count: int
    runs: int

    @property
    def size(self) -> int:
        return self.instance_count * self.runs


class Run(NamedTuple):
    """One search: an arm's setting on one of its instances, with the seed of one repetition."""

    arm: Arm
    instance: int
    repetition: int

    @property
    def id(self) -> str:
        return key_of(self.arm.instances.key, self.arm.setting.key, self.instance, self.repetition)

    @property
    def seed(self) -> int:
        return seed_of("run", self.arm.instances.origin, self.instance, self.repetition)

    def cause_in(self, error: str | None) -> str:
        """The first line of its error, without the folders of its files, which may move."""
        drawn, setting = self.arm.instances, self.arm.setting
        files = filter(None, (drawn.file, drawn.plugin_origin, setting.plugin_origin))
        folders = [*(Path(file).parent for file in files), Path(setting.folder or "")]
        cause = (error or "No cause was given.").strip().partition("\n")[0]
        for folder in sorted(folders, key=lambda folder: len(folder.parts), reverse=True):
            if folder.name:
                cause = cause.replace(f"{folder}{os.sep}", "")
        return cause

    def __str__(self) -> str:
        instance = self.arm.instances.instance_name(self.instance)
        return f"{self.arm.label} on {instance}, repetition {self.repetition} (run {self.id})"


def distinct(arms: Iterable[Arm], by_label: bool = False) -> list[Arm]:
    """Keeps the largest of the arms that share a class and a setting, and `by_label` a label."""
    largest: dict[tuple[str, ...], Arm] = {}
    for arm in arms:
        key = arm.instances.key, arm.setting.key, arm.label if by_label else ""
        if key not in largest or arm.size > largest[key].size:
            largest[key] = arm
    return list(largest.values())


def setting_names(arms: list[Arm]) -> list[str]:
    """One for each arm, such as `tabu tenure=20`."""
    swept = swept_by_label(arms)
    return [
        name_with(arm.label, {k: v for k, v in arm.setting.values.items() if k in swept[arm.label]})
        for arm in arms
    ]


def swept_by_label(arms: list[Arm]) -> dict[str, set[str]]:
    """The parameters in which a label's settings differ on one class of instances."""
    rivals: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    for arm in arms:
        rivals[arm.label, arm.instances.key].append(arm.setting.values)
    swept: dict[str, set[str]] = defaultdict(set)
    for (label, _), settings in rivals.items():
        swept[label].update(varying(settings))
    return swept


def varying(settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """The names whose value is not the same throughout."""
    names = dict.fromkeys(name for values in settings for name in values)
    return [n for n in names if any(values.get(n) != settings[0].get(n) for values in settings)]
