"""What a generator is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic

from csplab.model.parameters import P, Parameters, require_model
from csplab.model.problem import Problem
from csplab.system.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Generator(Generic[P]):
    """A family of problems that configs, `csplab generate` and `csplab.generate` can draw from.

    A plug-in is a file with one of these at its top level:

        CHAIN = csplab.Generator(name="chain", parameters=Chain, generate=draw)

    Args:
        name: What configs call it.
        generate: Draws one instance, as `generate(params, seed)`, and returns a problem such as
            `csplab.build` makes. The same arguments have to give the same problem.
        summary: One line for `csplab list`.
        parameters: A subclass of `Parameters`, of which `params` is an instance. The default has no
            fields.
        footprint: Takes `params`, and gives about how many bytes it takes to hold and search one
            instance, so that one too large is refused before it is drawn.
        class_name: Takes `params`, and gives what tables call that class of instances. The default
            lists the parameters.
        properties: Takes `params`, and gives figures that follow from them, by name, for tables and
            exports.
        traits: What all its instances are, such as "coloring" or "numeric", for the algorithms that
            suit only some problems.
        revision: Part of each instance's identity. Raise it whenever the same seed gives another
            instance, so that stored runs are not reused.

    Raises:
        TypeError: If `parameters` is not a subclass of `Parameters`.
    """

    name: str
    summary: str = ""
    parameters: type[P] = Parameters  # type: ignore[assignment]
    generate: Callable[[P, int], Problem]
    footprint: Callable[[P], int] = lambda _: 0
    class_name: Callable[[P], str] | None = None
    properties: Callable[[P], Mapping[str, float | None]] | None = None
    traits: tuple[str, ...] = ()
    revision: int = 1

    def __post_init__(self) -> None:
        require_model(self.parameters)

    def draw(self, params: P, seed: int) -> Problem:
        """Calls `generate`, and raises an `InputError` if that returns anything but a problem."""
        if not isinstance(problem := self.generate(params, seed), Problem):
            kind = type(problem).__name__
            raise InputError(f"{self.name} returned a {kind}, and not a problem. Use csplab.build.")
        return problem
