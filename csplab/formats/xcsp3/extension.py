"""XCSP3's tables of supports or conflicts."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from math import prod

from csplab.formats.xcsp3.statement import Statement
from csplab.formats.xcsp3.variables import span_of
from csplab.model import limits
from csplab.model.network.network import Domain
from csplab.model.network.tables import Table
from csplab.system.errors import Refusal, quoted

_TUPLE = re.compile(r"\(([^()]*)\)")


def extension(stated: Statement) -> None:
    stated.element.expect(["list", "supports", "conflicts"])
    builder = stated.builder
    scope = list(map(builder.index_of, stated.words(stated.element.only("list"))))
    tuples = stated.element.only("supports", "conflicts")
    key = tuples.plain_text(), tuples.tag == "supports"
    builder.add_shared(scope, key, partial(_table, *key, scope, stated))


def _table(text: str, supports: bool, scope: Sequence[int], stated: Statement) -> Table:
    """A tuple may name values outside the domains, as shared tables do. It matches nothing."""
    domains = stated.builder.domains(scope)
    if len(scope) == 1 and not text.startswith("("):
        rows = [[word] for word in text.split()]
    elif stray := _TUPLE.sub("", text).strip():
        raise Refusal(f"tuples should be like (1,2)(3,4), and {quoted(stray)} is among them.")
    else:
        rows = [row.split(",") for row in _TUPLE.findall(text)]

    matchers: list[Callable[[str], Sequence[int]]] = [cache(partial(_matches, d)) for d in domains]
    patterns, count = [], 0
    for row in rows:
        if len(row) != len(scope):
            raise Refusal(f"the tuple {quoted(','.join(row))} should have {len(scope)} values.")
        patterns.append([match(word.strip()) for match, word in zip(matchers, row, strict=True)])
        count += prod(map(len, patterns[-1]))
    limits.TABLE.check(count, "<extension>, with its stars and ranges spelled out,")
    default, listed_cost = (stated.weight, 0) if supports else (0, stated.weight)
    listed = {cell: listed_cost for pattern in patterns for cell in product(*pattern)}
    return stated.builder.table(list(map(len, domains)), default, listed)


def _matches(domain: Domain, word: str) -> Sequence[int]:
    """The positions of the values that a star, a range or a single value stands for."""
    if word == "*":
        return range(len(domain))
    wanted = [word] if isinstance(domain[0], str) else span_of(word)
    return [position for position, value in enumerate(domain) if value in wanted]
