"""Random disks and spheres, as in Christie, Normand and Truchet's Circle-n and Sphere-n."""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from csplab.generators.base import Generator
from csplab.model.numeric.problem import Inequality, NumericProblem, RealVariable
from csplab.model.parameters import Count, Parameters
from csplab.model.problem import NUMERIC
from csplab.model.stated.expressions import Call, Expression, Reference

if TYPE_CHECKING:
    from csplab.jit.sampling import Draws
from csplab.generators.edges import draws_from

_SIDE = 3
_RADII = Fraction("0.2"), Fraction(2)
_GRAIN = 10_000  # Four decimals keep a written instance exact, and easy to read.


class Balls(Parameters):
    n: Annotated[Count, Field(le=100_000)] = Field(description="Number of balls.")
    dimension: Annotated[Count, Field(le=100)] = Field(
        2, description="Number of variables: 2 for disks, 3 for spheres."
    )


def generate(params: Balls, seed: int) -> NumericProblem:
    draws, axes = draws_from(seed), range(params.dimension)
    names = "xyz" if params.dimension <= 3 else [f"x{axis + 1}" for axis in axes]
    constraints = []
    for _ in range(params.n):
        squares = tuple(_squared_offset(axis, _uniform(draws, -_SIDE, _SIDE)) for axis in axes)
        distance = Call("add", squares) if len(squares) > 1 else squares[0]
        constraints.append((Inequality(distance, _uniform(draws, *_RADII) ** 2),))
    variables = (RealVariable(names[axis], -float(_SIDE), float(_SIDE)) for axis in axes)
    return NumericProblem(tuple(variables), tuple(constraints))


def _uniform(draws: "Draws", low: Fraction | int, high: Fraction | int) -> Fraction:
    return low + Fraction(draws.below(int((high - low) * _GRAIN) + 1), _GRAIN)


def _squared_offset(axis: int, center: Fraction) -> Expression:
    return Call("pow", (Call("sub" if center >= 0 else "add", (Reference(axis), abs(center))), 2))


def class_name(params: Balls) -> str:
    shape = {2: "Circle", 3: "Sphere"}.get(params.dimension)
    return f"{shape}{params.n}" if shape else f"Ball{params.n}-{params.dimension}d"


BALLS = Generator(
    name="balls",
    summary="A numeric problem: random disks or spheres, each a constraint to lie inside it.",
    parameters=Balls,
    generate=generate,
    footprint=lambda params: 2000 * params.n * params.dimension,
    class_name=class_name,
    traits=(NUMERIC,),
)
