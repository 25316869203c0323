"""The zebra puzzle, as section 1.2 of Riff-Rojas's thesis tells it. Each variable is a house."""

from csplab.formats.infix.parser import Parser
from csplab.formats.infix.vocabulary import Vocabulary
from csplab.generators.base import Generator
from csplab.model.lowering.constraints import add_all_different, add_constraint
from csplab.model.network.builder import Builder
from csplab.model.network.network import Network
from csplab.model.parameters import Parameters
from csplab.model.stated.expressions import Reference

_GROUPS = (
    ("red", "blue", "yellow", "white", "green"),
    ("painter", "sculptor", "diplomat", "doctor", "violinist"),
    ("english", "spanish", "japanese", "norwegian", "italian"),
    ("tea", "juice", "coffee", "milk", "wine"),
    ("dog", "snails", "fox", "horse", "zebra"),
)
_CLUES = (
    "english == red",
    "spanish == dog",
    "japanese == painter",
    "italian == tea",
    "norwegian == 1",
    "green == coffee",
    "green == white + 1",  # Anywhere to the right would allow more than the one solution.
    "sculptor == snails",
    "diplomat == yellow",
    "milk == 3",
    "abs(norwegian - blue) == 1",
    "violinist == juice",
    "abs(fox - doctor) == 1",
    "abs(horse - diplomat) == 1",
)


def generate(_params: Parameters, _seed: int) -> Network:
    builder = Builder()
    for group in _GROUPS:
        builder.add_variables(group, len(group), range(1, 6))
        add_all_different(builder, [Reference(builder.index_of(name)) for name in group], 1)
    names, domains = zip(*builder.variables, strict=True)
    parser = Parser(Vocabulary(names, domains))
    for clue in _CLUES:
        add_constraint(builder, parser.parse(clue), 1, clue)
    return builder.network()


ZEBRA = Generator(
    name="zebra",
    summary="The zebra puzzle: five houses, and one solution.",
    generate=generate,
    footprint=lambda _: 100_000,
)
