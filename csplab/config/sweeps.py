"""Lists and ranges in a config, and the combinations that they make."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, Generic, NamedTuple, Self, get_origin

from pydantic import Field, model_validator

from csplab.config.diagnostics import Diagnostics
from csplab.formats.yaml.document import Location
from csplab.model.network.objective import exact, plain
from csplab.model.parameters import P, Parameters, Real


class Range(Parameters):
    """Both ends are included. Steps are exact, so three steps of 0.1 reach 0.3."""

    start: Real = Field(alias="from", description="Add the first value of the range.")
    to: Real = Field(description="Add the last value of the range.")
    step: Real = 1

    @model_validator(mode="after")
    def _step_toward_the_end(self) -> Self:
        if self.step == 0 or (self.to - self.start) * self.step < 0:
            raise ValueError(
                f"a step of {self.step:g} never leads from {self.start:g} to {self.to:g}"
            )
        return self

    def size(self) -> int:
        return (exact(self.to) - exact(self.start)) // exact(self.step) + 1

    def values(self) -> Iterator[float]:
        return map(self.value_at, range(self.size()))

    def value_at(self, index: int) -> float:
        return plain(exact(self.start) + index * exact(self.step))


class Axis(NamedTuple):
    """The values of one parameter. A range stays unexpanded until its size has been checked."""

    choices: list[Any] | Range
    location: Location

    def size(self) -> int:
        return self.choices.size() if isinstance(self.choices, Range) else len(self.choices)

    def values(self) -> Iterable[Any]:
        return self.choices.values() if isinstance(self.choices, Range) else self.choices


@dataclass(frozen=True)
class Sweep(Generic[P]):
    """Every combination of the values that one entry gives the parameters of a model."""

    model: type[P]
    location: Location
    diagnostics: Diagnostics
    axes: dict[str, Axis] = field(default_factory=dict)

    def overridden_by(
        self,
        entry: Mapping[str, Any],
        location: Location,
        other_keys: Collection[str] = (),
        unsuited: Collection[str] = (),
    ) -> Self:
        """With the parameters in `entry`, which may hold `other_keys` too.

        The `unsuited` parameters are never offered for a misspelled key.
        """
        model, axes = self.model, {}
        for name, value in entry.items():
            where = (*location, name)
            known = model.model_fields.get(name)
            kind = known and get_origin(known.annotation)
            if kind is dict:  # Any other mapping is a range.
                axes[name] = Axis([value], where)
            elif known or (name not in other_keys and model.model_config.get("extra") == "allow"):
                choices = _choices(value, kind in (list, tuple), where, self.diagnostics)
                axes[name] = Axis(choices, where)
            elif name not in other_keys:
                offered = [key for key in model.model_fields if key not in unsuited]
                self.diagnostics.unknown(where, "key", name, [*offered, *other_keys])
        return replace(self, location=location, axes=self.axes | axes) if axes else self

    def size(self) -> int:
        return prod(axis.size() for axis in self.axes.values())

    @cached_property
    def combinations(self) -> list[P]:
        """The valid ones. The last parameter changes fastest."""
        if self.size() == 0:
            return []
        origins = {name: axis.location for name, axis in self.axes.items()}
        rows = product(*(axis.values() for axis in self.axes.values()))
        written = (dict(zip(origins, row, strict=True)) for row in rows)
        checked = (
            self.diagnostics.validate(self.model, v, self.location, origins) for v in written
        )
        return [params for params in checked if params is not None]


def _choices(
    value: Any, takes_list: bool, location: Location, diagnostics: Diagnostics
) -> list[Any] | Range:
    if isinstance(value, dict):
        return diagnostics.validate(Range, value, location) or []
    if not isinstance(value, list) or (takes_list and not (value and isinstance(value[0], list))):
        return [value]
    if not value:
        diagnostics.add(location, f"{location[-1]} is an empty list. Give it at least one value.")
    return value
