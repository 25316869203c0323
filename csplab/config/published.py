"""The `published:` section of a config: figures and claims to hold the results against."""

from math import inf
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, model_validator

from csplab.config.diagnostics import Diagnostics
from csplab.config.report_options import Statistic, objective_name, parameter_values, verify_metric
from csplab.formats.yaml.document import Location
from csplab.model.parameters import Count, Parameters, Real, Texts, described_as
from csplab.plan.runs import Arm


class KnownDifference(Parameters):
    """An outcome that was looked into. With only a reason, it excuses only `inconclusive`."""

    reason: Annotated[str, Field(min_length=1, description="Add why our value differs.")]
    range: tuple[Real, Real] | None = None
    classes: Texts = Field(default_factory=list)
    """For a claim with `each`, those on which it is known to differ."""

    def excludes(self, ours: float | None) -> bool:
        return bool(self.range and ours is not None and not self.range[0] <= ours <= self.range[1])

    @model_validator(mode="after")
    def _ascend(self) -> Self:
        if self.range and self.range[0] > self.range[1]:
            raise ValueError("a range goes from low to high. Swap its ends")
        return self


class Remarks(Parameters):
    """What a source, a figure or a claim says about itself. A source's hold for all its entries."""

    note: str = ""
    guess: str = ""
    """What the text leaves open about its protocol, and was guessed."""
    apart: str = ""
    """Why it is a study of our own, and no result of the text's."""
    known: KnownDifference | None = None


class Selection(Parameters):
    """The runs of the algorithm with a label, at the parameter values that `where` allows."""

    algorithm: str = Field(description="Add the algorithm's label.")
    where: dict[str, Any] = Field(default_factory=dict)

    def select(self, arms: list[Arm], instance: str | list[str] | None) -> list[Arm]:
        allowed = {k: v if isinstance(v, list) else [v] for k, v in self.where.items()}
        return [
            arm
            for arm in arms
            if arm.label == self.algorithm
            and (instance is None or arm.instances.name in _names(instance))
            and all(parameter_values(arm).get(name) in allowed[name] for name in allowed)
        ]


def _names(instance: str | list[str] | None) -> list[str]:
    return [instance] if isinstance(instance, str) else instance or []


class Figure(Selection, Remarks):
    """Statistics of the runs on an instance, averaged `over` some, as a paper printed them."""

    instance: str | None = None
    metric: str = "cost"
    min: Real | None = None
    mean: Real | None = None
    max: Real | None = None
    over: Count = 1
    worst: bool = False
    per: Selection | None = None
    """Makes it a ratio: of these runs to those, on the same instance."""
    fitted: bool = False
    """Whether a setting was calibrated on it, so that it can have no verdict."""
    row: str | None = None
    column: str | None = None

    @property
    def statistics(self) -> dict[Statistic, float]:
        given: dict[Statistic, float | None] = {"min": self.min, "mean": self.mean, "max": self.max}
        return {name: value for name, value in given.items() if value is not None}

    @model_validator(mode="after")
    def _state_a_value(self) -> Self:
        if not self.statistics:
            raise ValueError("this figure has no value. Add min, mean or max")
        if self.per and self.worst:
            raise ValueError("a ratio is of one class. Remove either per or worst")
        if self.known and len(self.statistics) > 1:
            raise ValueError(
                "a known difference is about one value. Give the others their own entry"
            )
        return self


class Side(Selection):
    """What a claim compares."""

    name: str | None = None


_Positive = Annotated[Real, Field(gt=0)]
_Pair = Annotated[list[Side], Field(min_length=2, max_length=2)]
_Ratio = Annotated[
    Annotated[Real, Field(gt=1)] | tuple[_Positive, _Positive],
    described_as("a number above 1, or a range such as [0.5, 3]"),
]


class Claim(Remarks):
    """That a metric is lower for some runs than for others, or that it is alike for both."""

    claim: str = Field(description="Add the claim in words.")
    lower: Side | None = None
    higher: Side | None = None
    factor: _Positive = 1
    alike: _Pair | None = None
    margin: _Positive | None = None
    ratio: _Ratio | None = None
    instance: Annotated[str | list[str] | None, described_as("a class, or a list of them")] = None
    metric: str = "cost"
    statistic: Statistic = "mean"
    each: Literal["all", "most"] | None = None
    """Judges it class by class, and says on how many it has to hold."""
    tie: _Positive | None = None
    """A claim of order lets pass a higher side that is ahead by less than this."""
    part_of: str = ""
    """The text's one claim, if several entries test it."""

    @property
    def sides(self) -> list[Side]:
        return self.alike or [side for side in (self.lower, self.higher) if side]

    @property
    def claimed_range(self) -> tuple[float, float]:
        """Where it puts the difference between its sides, or their ratio."""
        if self.ratio:  # One number stands for that many times as much, either way.
            return self.ratio if isinstance(self.ratio, tuple) else (1 / self.ratio, self.ratio)
        return (-self.margin, self.margin) if self.margin else (-inf, self.tie or 0)

    @classmethod
    def unsuited_keys(cls, written: dict[str, object]) -> set[str]:
        """Those of the other kind of claim."""
        if "alike" in written:
            measures = {"margin", "ratio"} if "margin" in written or "ratio" in written else set()
            return {"lower", "higher", "factor", "tie"} | measures
        return {"alike", "margin", "ratio"} if "lower" in written or "higher" in written else set()

    @model_validator(mode="after")
    def _be_of_one_kind(self) -> Self:
        if self.alike:
            self._verify_likeness()
            return self
        for key in ("lower", "higher"):
            if getattr(self, key) is None:
                raise ValueError(f"'{key}' is missing. Add the side that is claimed to be {key}")
        if self.margin or self.ratio:
            raise ValueError("margin and ratio go with 'alike'. With lower and higher, use factor")
        return self

    def _verify_likeness(self) -> None:
        if self.lower or self.higher or self.tie or self.factor != 1:
            raise ValueError(
                "sides that are alike have no lower, higher, factor or tie. Remove those"
            )
        if (self.margin is None) == (self.ratio is None):
            raise ValueError("say how alike the sides are, with either margin or ratio")
        if self.claimed_range[0] >= self.claimed_range[1]:
            raise ValueError("a ratio's range goes from low to high")


class BrokenVariant(Parameters):
    """A change that the check has to reject, to show that it can fail."""

    variant: str = Field(description="Add what is broken, in words.")
    set: Annotated[Texts, Field(min_length=1, description="Add the changes, as --set takes them.")]


class Source(Remarks):
    """Its `known` is about the verdict on its figures as a whole."""

    source: str = Field(description="Add the authors, the title, and the table or figure.")
    figures: list[Figure] = Field(default_factory=list)
    claims: list[Claim] = Field(default_factory=list)
    bound: bool = False
    """Whether its figures are only bounds to reach, such as best known costs."""
    broken: BrokenVariant | None = None


_Entry = TypeVar("_Entry", Figure, Claim)


def with_default_metrics(sources: list[Source], arms: list[Arm]) -> list[Source]:
    """A paper prints the objective of a file that has one, and never our cost."""

    def resolved(entry: _Entry, selection: Selection) -> _Entry:
        selected = selection.select(arms, entry.instance)
        if "metric" in entry.model_fields_set or not any(a.instances.objective for a in selected):
            return entry
        return entry.model_copy(update={"metric": objective_name(arms)})

    def of_source(source: Source) -> Source:
        figures = [resolved(figure, figure) for figure in source.figures]
        claims = [resolved(claim, claim.sides[0]) for claim in source.claims]
        return source.model_copy(update={"figures": figures, "claims": claims})

    return list(map(of_source, sources))


def verify_published(sources: list[Source], arms: list[Arm], diagnostics: Diagnostics) -> None:
    """Finds the figures and claims that speak of runs which this experiment does not make."""
    for index, source in enumerate(sources):
        for position, figure in enumerate(source.figures):
            location: Location = ("published", index, "figures", position)
            selected = _verify_selection(figure, figure, arms, location, diagnostics)
            if per := figure.per:
                others = _verify_selection(per, figure, arms, (*location, "per"), diagnostics)
                selected = max(selected, others, key=len)
            most = len({arm.instances.key for arm in selected}) if figure.worst else 1
            if len(selected) > most:
                advice = "Pick one with instance and where."
                diagnostics.add(location, f"this figure fits several settings. {advice}")
        for position, claim in enumerate(source.claims):
            location = ("published", index, "claims", position)
            keys: list[Location] = [("lower",), ("higher",)]
            if claim.alike:
                keys = [("alike", 0), ("alike", 1)]
            for side, key in zip(claim.sides, keys, strict=True):
                _verify_selection(side, claim, arms, (*location, *key), diagnostics)


def _verify_selection(
    selection: Selection,
    subject: Figure | Claim,
    arms: list[Arm],
    location: Location,
    diagnostics: Diagnostics,
) -> list[Arm]:
    labels, classes = {arm.label for arm in arms}, {arm.instances.name for arm in arms}
    unknown_classes = [name for name in _names(subject.instance) if name not in classes]
    if not unknown_classes and (selected := selection.select(arms, subject.instance)):
        verify_metric(subject.metric, selected, location, diagnostics, arms)
        return selected
    names = {name for arm in arms for name in parameter_values(arm)}
    if selection.algorithm not in labels:
        diagnostics.unknown(location, "algorithm label", selection.algorithm, sorted(labels))
    elif unknown_classes:
        diagnostics.unknown(location, "instance class", unknown_classes[0], sorted(classes))
    elif unknown := selection.where.keys() - names:
        diagnostics.unknown(location, "parameter", min(unknown), sorted(names))
    else:
        diagnostics.add(
            location,
            f"no run of {selection.algorithm} has {selection.where}. "
            "Sweep those values, or remove this entry.",
        )
    return []
