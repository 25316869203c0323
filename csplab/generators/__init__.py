"""Families of problems, drawn from parameters and a seed."""

from typing import Any

from csplab.generators.balls import BALLS
from csplab.generators.base import Generator
from csplab.generators.coloring import COLORING
from csplab.generators.model_b import PLANTED, RANDOM
from csplab.generators.puzzles import QUEENS, ZEBRA
from csplab.generators.rlfap import RLFAP

GENERATORS: dict[str, Generator[Any]] = {
    generator.name: generator
    for generator in (RANDOM, PLANTED, COLORING, RLFAP, QUEENS, ZEBRA, BALLS)
}
