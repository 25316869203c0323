"""Writes a `.cfn` file, as strict JSON that toulbar2 reads from version 1.1."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

from csplab.formats.bulk.signed_costs import LARGEST_COST
from csplab.formats.capacity import refuse_sums
from csplab.formats.cfn.syntax import MOST_DECIMALS
from csplab.formats.text import write_text
from csplab.model.amounts import decimal_places, with_decimals
from csplab.model.discrete.network import Domain, Network, arrays_of, labels_of, least_top
from csplab.model.discrete.objective import Objective
from csplab.model.discrete.tables import DenseTable, Table
from csplab.system.errors import Refusal

_NOT_IN_A_NAME = re.compile(r'[\s\x00-\x1f/#\[\]{}:,"\\]')


def write(network: Network, path: Path) -> None:
    refuse_sums(network)
    write_text(path, _lines_of(network))


def _lines_of(network: Network) -> Iterator[str]:
    arrays, top = arrays_of(network), least_top(network)
    objective = arrays.objective or Objective("minimize", 1, 0)
    decimals = _decimals_for(objective.scale)
    if top < network.top:  # toulbar2 loses the sign of a bound like -0.5, so it is made whole.
        top = min(network.top, top + -(top + objective.offset) % objective.scale)

    def number(cost: int) -> str:
        steps = objective.sign * cost * 10**decimals // objective.scale
        if abs(steps) > LARGEST_COST:
            shown = with_decimals(steps, decimals)
            raise Refusal(f"this format needs {shown} to fit 62 bits. Write a .yaml file.")
        return with_decimals(steps, decimals)

    @cache
    def least_of(table: Table) -> int:
        """It goes into the constant: toulbar2 miscounts a wide table that does not start at 0."""
        if isinstance(table, DenseTable):
            least = int(table.costs.min())
        else:
            least = min([table.default, *table.exceptions.values()])
        return least if least < top else 0

    @cache
    def costs_of(table: Table) -> str:
        def shown(cost: int) -> str:
            return number(cost - least_of(table) if cost < top else top)

        if isinstance(table, DenseTable) or not table.shape:
            costs = table.dense().costs.ravel().tolist()
            return f'"costs": [{", ".join(shown(cost) for cost in costs)}]'
        rows = (", ".join([*map(str, row), shown(cost)]) for row, cost in table.exceptions.items())
        return f'"defaultcost": {shown(table.default)}, "costs": [{", ".join(rows)}]'

    mustbe = ("<" if objective.sign > 0 else ">") + number(top + objective.offset)
    yield f'{{"problem": {{"name": "csplab", "mustbe": "{mustbe}"}},'
    yield '"variables": {'
    names, domain_text = _spelled(arrays.names, "x"), cache(_domain_text)
    yield ",\n".join(
        f'  "{name}": {domain_text(domain)}'
        for name, (_, domain) in zip(names, network.variables, strict=True)
    )
    yield '},\n"functions": {'
    *function_names, constant = _spelled([*_function_names(network), "constant"], "f")
    for name, (scope, table) in zip(function_names, network.functions, strict=True):
        yield f'  "{name}": {{"scope": {list(scope)}, {costs_of(table)}}},'
    offset = objective.offset + sum(least_of(table) for _, table in network.functions)
    yield f'  "{constant}": {{"scope": [], "costs": [{number(offset)}]}}'
    yield "}}"


def _decimals_for(scale: int) -> int:
    decimals = decimal_places(Fraction(1, scale))
    if decimals is None or decimals > MOST_DECIMALS:
        raise Refusal(
            f"the objective has steps of 1/{scale:,}, which {MOST_DECIMALS} decimals miss."
        )
    return decimals


def _function_names(network: Network) -> list[str]:
    names, name_of = labels_of(network)
    return [names[n] if n >= 0 else f"f{f}" for f, n in enumerate(name_of.tolist(), 1)]


def _domain_text(domain: Domain) -> str:
    if domain == tuple(range(len(domain))):
        return str(len(domain))
    return "[" + ", ".join(f'"{name}"' for name in _spelled(list(map(str, domain)), "v")) + "]"


def _spelled(names: Sequence[str], letter: str) -> list[str]:
    """Distinct names that the format allows. One that starts like a number gets the letter."""
    spelled: dict[str, None] = {}
    for index, name in enumerate(names):
        allowed = _NOT_IN_A_NAME.sub("_", name.replace("]", ""))
        if not allowed or allowed[0] in "-+." or allowed[0].isdecimal():
            allowed = letter + allowed
        while allowed in spelled:
            allowed += f"_{index}"
        spelled[allowed] = None
    return list(spelled)
