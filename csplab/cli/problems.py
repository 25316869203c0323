"""What the commands on one problem have in common."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from csplab.model.errors import InputError, suggest

if TYPE_CHECKING:
    from csplab.model.parameters import Parameters
    from csplab.model.problem import Problem

F = TypeVar("F", bound=Callable[..., Any])
P = TypeVar("P", bound="Parameters")
T = TypeVar("T")

parameter_option = click.option(
    "-p",
    "--parameter",
    "parameters",
    multiple=True,
    metavar="KEY=VALUE",
    help="A parameter. `csplab list NAME` shows them.",
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**64 - 1),
    default=1,
    metavar="S",
    help="The same seed gives the same result.  [default: 1]",
)


def reading_options(command: F) -> F:
    colors = click.option("--colors", metavar="K", help="The number of colors for a .col graph.")
    coefficients = click.option(
        "--coefficients", metavar="A1,...", help="a1 to a4, and b1 to b4, for a CELAR folder."
    )
    return colors(coefficients(command))


def find_problem(name: str) -> Path:
    from csplab.experiment.files import find_files

    first, *others = find_files(name, Path())
    if others:
        raise InputError(f"{name}: matches {1 + len(others)} instances. Name one, as in {first}.")
    return first


def load_problem(name: str, colors: str | None, coefficients: str | None) -> "Problem":
    from csplab.formats.options import ReadOptions
    from csplab.formats.registry import read_instance

    options = from_flags(ReadOptions, {"colors": colors, "coefficients": coefficients})
    return read_instance(find_problem(name), options)


def from_flags(model: type[P], flags: Mapping[str, str | None]) -> P:
    """Flags are read as a config's values are, so 2e5 and 200_000 work here too."""
    from csplab.experiment.overrides import read_parameters

    given = {name: text for name, text in flags.items() if text is not None}
    return read_parameters(model, [(f"--{k} {v}", f"{k}={v}") for k, v in given.items()])


def from_parameters(model: type[P], parameters: Sequence[str]) -> P:
    from csplab.experiment.overrides import read_parameters

    return read_parameters(model, [(f"-p {text}", text) for text in parameters])


def look_up(kind: str, name: str, registry: Mapping[str, T]) -> T:
    if name not in registry:
        raise InputError(f"unknown {kind} '{name}'. {suggest(name, registry)}")
    return registry[name]
