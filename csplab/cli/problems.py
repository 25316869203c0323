"""What the commands on one problem have in common."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from csplab.formats.solutions.assignment import Solution
    from csplab.model.parameters import Parameters
    from csplab.model.problem import Problem

F = TypeVar("F", bound=Callable[..., Any])
P = TypeVar("P", bound="Parameters")

parameter_option = click.option(
    "-p",
    "--parameter",
    "parameters",
    multiple=True,
    metavar="KEY=VALUE",
    help="A parameter. `csplab list NAME` shows them.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    type=click.Path(path_type=Path),
    multiple=True,
    metavar="FILE",
    help="A Python file with algorithms or generators of your own.",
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


def load_problem(name: str, colors: str | None, coefficients: str | None) -> "Problem":
    from csplab.formats.options import ReadOptions
    from csplab.formats.registry import read_instance
    from csplab.plan.instance_files import find_problem

    options = from_flags(ReadOptions, {"colors": colors, "coefficients": coefficients})
    return read_instance(find_problem(name), options)


def load_solution(
    name: str, problem: "Problem", file: str, by_position: bool = False
) -> tuple[Path, "Solution"]:
    """`file` is the problem's, and a `name` of - is standard input."""
    from csplab.formats.solutions.reader import read_solution
    from csplab.formats.text import read_text, to_text
    from csplab.plan.instance_files import find_problem

    path = Path("standard input" if name == "-" else name)
    text = to_text(sys.stdin.buffer.read()) if name == "-" else read_text(path)
    return path, read_solution(text, str(path), problem, find_problem(file), by_position)


def from_flags(model: type[P], flags: Mapping[str, str | None]) -> P:
    """Flags are read as a config's values are, so 2e5 and 200_000 work here too."""
    from csplab.config.overrides import read_parameters

    given = {name: text for name, text in flags.items() if text is not None}
    return read_parameters(model, [(f"--{k} {v}", f"{k}={v}") for k, v in given.items()])


def from_parameters(model: type[P], parameters: Sequence[str]) -> P:
    from csplab.config.overrides import read_parameters

    return read_parameters(model, [(f"-p {text}", text) for text in parameters])
