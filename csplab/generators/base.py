"""What a generator is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from csplab.model.parameters import Parameters
from csplab.model.problem import Problem

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Generator(Generic[P]):
    """Turns parameters and a seed into a problem. Workers import its functions by name."""

    name: str
    summary: str
    parameters: type[P]
    generate: Callable[[P, int], Problem]
    footprint: Callable[[P], int]
    """About how many bytes a worker needs to hold and search one instance."""
    class_name: Callable[[P], str] | None = None
    """What tables call a class of instances, if not the list of its parameters."""
    properties: Callable[[P], Mapping[str, float | None]] | None = None
    """Figures that follow from the parameters, for tables and exports."""
    traits: tuple[str, ...] = ()
    """What all its instances are, for the algorithms that suit only some problems."""
    revision: int = 1
    """Raise it whenever the same seed gives another instance."""
