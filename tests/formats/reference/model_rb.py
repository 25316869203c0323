"""Reads `.csp` line by line, as a plain reference for the real reader."""

import re
from collections.abc import Iterable
from pathlib import Path

from csplab.formats.options import ReadOptions
from csplab.formats.text import integer, reading
from csplab.model import limits
from csplab.model.network.builder import Builder
from csplab.model.network.network import Network
from csplab.system.errors import Refusal, quoted

_LINE = re.compile(r"(\d+)\s+(\d+)\s*:((?:\s*+\(\s*+\d++\s++\d++\s*+\))*+)")


def read(path: Path, _: ReadOptions) -> Network:
    """With no header, the largest numbers that appear give the sizes."""
    with reading(path) as lines:
        constraints, variables, values = [], 0, 1
        for line in lines:
            if not (found := _LINE.fullmatch(line)):
                end = quoted(line[-30:])
                raise Refusal(f"a line should be `i j: (a b) (a b) ...`, and this one ends {end}.")
            scope = [integer(word, "a variable") for word in found.group(1, 2)]
            numbers = [integer(word, "a value") for word in re.findall(r"\d+", found[3])]
            variables = max(variables, max(scope) + 1)
            values = max(values, max(numbers, default=0) + 1)
            limits.VARIABLES.check(variables)
            limits.DOMAIN.check(values, "a domain")
            constraints.append((scope, numbers))

        builder = Builder()
        builder.add_variables(range(variables), variables, range(values))
        for scope, numbers in constraints:
            pairs: Iterable[tuple[int, ...]] = zip(numbers[::2], numbers[1::2], strict=True)
            forbidden = dict.fromkeys(pairs, 1)
            builder.add(scope, builder.table((values, values), 0, forbidden))
        return builder.network()
