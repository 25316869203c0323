"""The `tune:` section of a config."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, ValidationError, model_validator

from csplab.algorithms.base import Algorithm
from csplab.config.best_known import require_costs
from csplab.config.diagnostics import Diagnostics
from csplab.config.report_options import objective_name
from csplab.config.sweeps import Range
from csplab.formats.yaml.document import Location
from csplab.model.budget import Budget
from csplab.model.outcome import TIMES
from csplab.model.parameters import Count, Parameters
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.runs import Arm

Space = Mapping[str, Any]
"""For each parameter, a list or a range, as it is written."""

_MOST_VALUES = 100_000


class Span(Range):
    """A range that Optuna may draw from freely, if it has no step."""

    log: bool = False

    @model_validator(mode="after")
    def _suit_a_search(self) -> "Span":
        if self.start > self.to:
            raise ValueError("a range to tune goes from its least value to its greatest")
        if self.log and (self.start <= 0 or self.has_step):
            raise ValueError("a range with log starts above 0, and has no step")
        return self

    @property
    def has_step(self) -> bool:
        return "step" in self.model_fields_set


class TuneOptions(Parameters):
    method: Literal["hao-pannier", "optuna"] = "hao-pannier"
    ranges: dict[str, dict[str, Any]] = Field(default_factory=dict)
    trials: Count = 40
    runs: Count = 5
    budget: Budget | None = None
    metric: str = "cost"
    train: Annotated[list[Any], Field(min_length=1)] | None = None
    racing: StrictBool = False


def written_ranges(options: TuneOptions, label: str, algorithm: Algorithm[Any]) -> Space:
    """Once a config gives ranges, only the labels that it names are tuned."""
    return options.ranges.get(label, {}) if options.ranges else algorithm.tuning_ranges


def is_whole(written: Mapping[str, Any]) -> bool:
    """A range counts in whole numbers if it is written in them."""
    return all(isinstance(value, int) for value in written.values())


def verify_tune(
    options: TuneOptions, arms: list[Arm], catalog: Catalog, diagnostics: Diagnostics
) -> None:
    if options.budget:
        require_costs(options.budget.target, arms, ("tune", "budget", "target"), diagnostics)
    settings = {arm.label: arm.setting for arm in arms}
    for label in options.ranges.keys() - settings:
        diagnostics.unknown(("tune", "ranges", label), "algorithm label", label, settings)
    for label, setting in settings.items():
        algorithm = catalog.algorithms[setting.algorithm]
        if not (ranges := written_ranges(options, label, algorithm)):
            continue
        metrics = ["cost", *TIMES, *setting.counters]
        if any(arm.instances.may_have_objective for arm in arms):
            metrics.append(objective_name(arms))
        if options.metric not in metrics:
            diagnostics.unknown(("tune", "metric"), f"metric of {label}", options.metric, metrics)
        if options.budget and not options.budget.limits_any(algorithm.units):
            units = " or ".join(algorithm.units)
            diagnostics.add(("tune", "budget"), f"{label} needs a budget in {units}.")
        for name, written in ranges.items():
            location = ("tune", "ranges", label, name)
            if name not in setting.parameters:
                diagnostics.unknown(location, "parameter", name, setting.parameters)
                continue
            for value in _ends(written, options, location, diagnostics):
                values = setting.parameters | {name: value}
                if len(ranges) == 1 or _is_wrong_by_itself(algorithm, values):
                    diagnostics.validate(algorithm.parameters, values, location, {name: location})


def _is_wrong_by_itself(algorithm: Algorithm[Any], values: Mapping[str, Any]) -> bool:
    """Values that merely do not go together may be right with other draws."""
    try:
        algorithm.parameters.model_validate(values)
    except ValidationError as failure:
        return any(error["loc"] for error in failure.errors())
    return False


def _ends(
    written: Any, options: TuneOptions, location: Location, diagnostics: Diagnostics
) -> list[Any]:
    """The values that have to be valid for a range to make sense."""
    if isinstance(written, list) and written:
        return written
    if not isinstance(written, dict):
        diagnostics.wrong(location, "a list, or a range as in {from: 5, to: 50, step: 5}", written)
    elif span := diagnostics.validate(Span, written, location):
        if options.method == "optuna":
            return [written["from"], written["to"]]
        if span.log or not (span.has_step or is_whole(written)):
            diagnostics.add(
                location, "hao-pannier walks in steps. Give one, or use method: optuna."
            )
        elif span.size() > _MOST_VALUES:
            diagnostics.add(
                location, f"the range has over {_MOST_VALUES:,} values. Take larger steps."
            )
        else:
            return [written["from"], *list(span.values())[1:2], written["to"]]
    return []
