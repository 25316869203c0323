"""toulbar2's `.cfn`: cost tables with names, decimals and a sense. It is written as strict JSON.

The fields come in a fixed order. A file either tags them all, as JSON does, or tags none.
"""

import json
import logging
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from csplab.formats import progress
from csplab.formats.bulk.signed_costs import FORBIDDEN, LARGEST_COST, SignedCosts, cells_of
from csplab.formats.bulk.words import Converted, Scanner
from csplab.formats.capacity import as_tables
from csplab.formats.text import LARGEST, integer, write_text
from csplab.model.network.network import Domain, Network, arrays_of, labels_of, least_top
from csplab.model.network.objective import Objective, Sense, decimal_places, with_decimals
from csplab.model.network.tables import DenseTable, Table
from csplab.system.errors import Refusal, placed, quoted

_log = logging.getLogger(__name__)

OPENING, CLOSING = ("{", "["), ("}", "]")

_COMMENT = re.compile(r'("[^"\n]*")|//.*|(?<![^\s,{}\[\]])#.*')
_PLAIN_RUN = re.compile(r'[^{}\[\]"]*+[}\]]')
_DECIMAL = re.compile(r"([-+]?)(?=\.?\d)(\d{0,200})(?:\.(\d{0,200}))?(?:[eE]([-+]?\d{1,3}))?", re.A)
_BOUND = re.compile(r"([<>])\s*([-+]?(?=\.?\d)\d{0,200})(?:\.(\d*))?", re.A)
MOST_DECIMALS = 18


class CfnScanner(Scanner):
    """Commas and colons only part words, and either kind of bracket does for the other."""

    WORD = re.compile(r'"[^"\n]*"|[{}\[\]"]|[^\s,:{}\[\]"]+')

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        if "#" in self.text or "//" in self.text:
            self.text = _COMMENT.sub(r"\1", self.text)

    def word(self, meaning: str) -> str:
        """A name or a number, without its quotes."""
        if (word := self.take(meaning)) == '"':
            raise Refusal("a quotation mark is not closed on its line.")
        if word in OPENING + CLOSING or word == '""':
            raise Refusal(f"{meaning} should be here, but {quoted(word)} is.")
        return word.strip('"')

    def skip(self, *words: str) -> bool:
        """Takes the next word if it is one of these, quoted or not."""
        found = self.WORD.search(self.text, self.end)
        if not found or (found[0] not in words and found[0][1:-1] not in words):
            return False
        self.start, self.end = found.span()
        return True

    def expect(self, words: tuple[str, ...], meaning: str) -> None:
        if not self.skip(*words):
            raise Refusal(f"{meaning} should be here, but {quoted(self.take(meaning))} is.")

    def open(self, subject: str) -> None:
        self.expect(OPENING, f"the bracket that opens {subject}")

    def close(self, subject: str) -> None:
        self.expect(CLOSING, f"the bracket that closes {subject}")

    def run(self, subject: str) -> list[str]:
        """The words between a pair of brackets."""
        self.open(subject)
        progress.report("parsing", start := self.end, len(self.text))
        if plain := _PLAIN_RUN.match(self.text, start):
            self.end = plain.end()
            words = plain[0][:-1].replace(",", " ").replace(":", " ").split()
        else:
            words = []
            while not self.skip(*CLOSING):
                words.append(self.word(f"the rest of {subject}"))
        self.start = start
        return words


class Precision:
    """What `mustbe` says. Costs become whole steps, negated if the objective is maximized."""

    def __init__(self, mustbe: str) -> None:
        if not (found := _BOUND.fullmatch(mustbe)):
            raise Refusal(
                f'mustbe should be < or > and then a decimal number, as in "<100.00", '
                f"but is {quoted(mustbe)}."
            )
        sense, whole, decimals = found.groups("")
        if len(decimals) > MOST_DECIMALS:
            raise Refusal(
                f"mustbe has {len(decimals)} decimals, and 64 bits hold at most {MOST_DECIMALS}."
            )
        self.sign, self.decimals = 1 if sense == "<" else -1, len(decimals)
        self.bound = self.sign * int(whole + decimals)
        self.costs = Converted(self._steps)
        self.first_cut: str | None = None  # The first cost that has lost decimals.

    def _steps(self, word: str) -> int:
        if not (found := _DECIMAL.fullmatch(word)):
            if word == "inf" or (word == "-inf" and self.sign < 0):
                return FORBIDDEN
            raise Refusal(f"a cost should be a decimal number or inf, but is {quoted(word)}.")
        sign, whole, decimals, exponent = found.groups("")
        steps: int = int(whole + decimals)
        shift = self.decimals - len(decimals) + int(exponent or 0)
        if shift >= 0:
            steps *= 10**shift
        else:
            steps, rest = divmod(steps, 10**-shift)
            if rest and not self.first_cut:
                self.first_cut = word
        if steps > LARGEST_COST:
            raise Refusal(
                f"the cost {quoted(word)} is more than 64 bits can hold with {self.decimals} "
                "decimals. Give mustbe fewer decimals, or write inf for a forbidden tuple."
            )
        return self.sign * int(-steps if sign == "-" else steps)


_BORROWED = -1
"""Stands for a function's table until the whole file is read."""


class _Loan(NamedTuple):
    """A function that names another in place of its costs."""

    lender: str
    shape: tuple[int, ...]
    place: int


def read(path: Path) -> Network:
    scanner = CfnScanner(path)
    with placed(lambda: scanner):
        return _Reader(scanner).read()


class _Reader:
    def __init__(self, scanner: CfnScanner) -> None:
        self.scanner, self.problem = scanner, SignedCosts()
        self.variable_named: dict[str, int] = {}
        self.variables = Converted(self._variable)
        self._positions_of = cache(lambda x: Converted(partial(self._position, x)))
        self.functions_named: dict[str, list[int]] = defaultdict(list)
        self.loans: dict[int, _Loan] = {}  # by function

        scanner.open("the file")
        self.is_tagged = scanner.skip("problem")
        scanner.open("the problem's name and bound")
        self._tag("name")
        if not scanner.skip('""'):
            scanner.word("the problem's name")
        self._tag("mustbe")
        self.precision = Precision(scanner.word("the bound"))
        scanner.close("the problem's name and bound")

    def read(self) -> Network:
        scanner, precision = self.scanner, self.precision
        readers = {"variables": self._add_variable, "functions": self._add_function}
        for section, read_one in readers.items():
            self._tag(section)
            scanner.open(f"the {section}")
            while not scanner.skip(*CLOSING):
                read_one()
        scanner.skip(*CLOSING)  # Some of toulbar2's own examples lack the last bracket.
        if scanner.peek():
            raise Refusal(f"{quoted(scanner.take('a word'))} comes after the end of the functions.")
        end = scanner.start
        for function in self.loans:
            self._borrow(function)
        scanner.start = end
        if cut := precision.first_cut:
            _log.warning(
                f"{scanner.path}: {quoted(cut)} has more decimals than mustbe, so costs are cut to "
                f"{precision.decimals}, as in toulbar2. To keep them, give mustbe more decimals."
            )
        sense: Sense = "minimize" if precision.sign > 0 else "maximize"
        return self.problem.network(sense, 10**precision.decimals, precision.bound)

    def _tag(self, tag: str) -> None:
        if self.is_tagged:
            self.scanner.expect((tag,), f"the field '{tag}'")

    def _add_variable(self) -> None:
        scanner, name = self.scanner, f"x{len(self.problem.names)}"
        if scanner.peek() not in OPENING and not _is_number(scanner.peek()):
            name = scanner.word("a variable, or the bracket that closes the variables")
        if name in self.variable_named:
            raise Refusal(f"variable {quoted(name)} is declared twice.")
        self.variable_named[name] = len(self.problem.names)
        if scanner.peek() in OPENING:
            self.problem.add_variable(name, self._value_names(name))
            return
        meaning = f"the domain size of {quoted(name)}"
        if (size := integer(scanner.word(meaning), meaning, -LARGEST)) < 0:
            raise Refusal("interval variables (negative domain sizes) are not supported.")
        self.problem.add_variable(name, size)

    def _value_names(self, variable: str) -> Domain:
        names, seen = self.scanner.run("a domain"), set()
        for index, name in enumerate(names):
            if name in seen or name[0].isdecimal():
                self.scanner.point_at(index)
                if name in seen:
                    raise Refusal(f"{quoted(variable)} has the value {quoted(name)} twice.")
                raise Refusal(
                    f"the value {quoted(name)} starts with a digit, and in a table that means a "
                    f"position. Call it {quoted('v' + name)}, or give only the domain's size."
                )
            seen.add(name)
        return tuple(names)

    def _variable(self, word: str) -> int:
        if word[0].isdecimal():
            return integer(word, "a variable's number", 0, len(self.problem.names) - 1)
        if word not in self.variable_named:
            raise Refusal(f"unknown variable {quoted(word)}.")
        return self.variable_named[word]

    def _position(self, x: int, word: str) -> int:
        name, domain = self.problem.names[x], self.problem.domains[x]
        # toulbar2 calls the values that have no names v0, v1 and so on.
        number = word.removeprefix("v") if isinstance(domain[0], int) else word
        if number[:1].isdecimal():
            meaning = f"a position in the domain of {quoted(name)}"
            return integer(number, meaning, 0, len(domain) - 1)
        if word not in domain:
            raise Refusal(f"{quoted(word)} is not in the domain of {quoted(name)}.")
        return domain.index(word)

    def _add_function(self) -> None:
        scanner, function, name = self.scanner, len(self.problem.table_of), None
        if scanner.peek() not in OPENING:
            name = scanner.word("a function, or the bracket that closes the functions")
            self.functions_named[name].append(function)
        scanner.open("a function")
        self._tag("scope")
        scope = scanner.numbers(scanner.run("a scope"), self.variables)
        default = self._default()
        if self.is_tagged and scanner.skip("type"):
            raise _global_function(scanner.word("a type"))
        self._tag("costs")
        if scanner.peek() in OPENING:
            table = self._table(scope, default)
        else:
            lender, table = scanner.word("a table of costs"), _BORROWED
            if not self.is_tagged and scanner.peek() in OPENING:
                raise _global_function(lender)
            if default is not None:
                raise Refusal(f"it has the costs of {quoted(lender)}, so it takes no default cost.")
            self.loans[function] = _Loan(lender, self.problem.shape_of(scope), scanner.start)
        self.problem.add_function(scope, table, name)
        scanner.close("a function")

    def _default(self) -> int | None:
        scanner = self.scanner
        if not (scanner.skip("defaultcost") if self.is_tagged else _is_cost(scanner.peek())):
            return None
        return self.precision.costs[scanner.word("a default cost")]

    def _table(self, scope: Sequence[int], default: int | None) -> int:
        scanner, shape, width = self.scanner, self.problem.shape_of(scope), len(scope) + 1
        run = scanner.run("a table of costs")
        if default is None:
            if len(run) != cells_of(shape):
                raise Refusal(
                    f"this table has {len(run):,} costs, and its scope has {cells_of(shape):,} "
                    "tuples. To list only some tuples, give a defaultcost before the costs."
                )
            return self.problem.add_table(shape, scanner.numbers(run, self.precision.costs))
        if len(run) % width:
            raise Refusal(
                f"after a default cost, a table has rows of {len(scope)} values and a cost, "
                f"and this one has {len(run):,} words."
            )
        columns = [
            scanner.numbers(run, self._positions_of(x), place, width)
            for place, x in enumerate(scope)
        ]
        rows = list[tuple[int, ...]](zip(*columns, strict=True)) if scope else [()] * len(run)
        self._refuse_repeats(rows, run)
        costs = scanner.numbers(run, self.precision.costs, len(scope), width)
        return self.problem.add_table(shape, costs, default, list(chain.from_iterable(rows)))

    def _refuse_repeats(self, rows: Sequence[tuple[int, ...]], run: list[str]) -> None:
        if len(set(rows)) == len(rows):
            return
        seen: dict[tuple[int, ...], int] = {}
        index = next(i for i, row in enumerate(rows) if seen.setdefault(row, i) != i)
        first = index * (len(rows[0]) + 1)
        self.scanner.point_at(first)
        written = " ".join(run[first : first + len(rows[0])])
        raise Refusal(f"the tuple {quoted(written)} is listed twice.")

    def _borrow(self, function: int) -> None:
        """The lender is the next function of that name, or else the last. It may borrow too."""
        table_of, borrowers = self.problem.table_of, {}
        while table_of[function] == _BORROWED:
            loan = self.loans[function]
            self.scanner.start = loan.place
            if function in borrowers:
                raise Refusal(f"the costs of {quoted(loan.lender)} lead back to this function.")
            if not (namesakes := self.functions_named[loan.lender]):
                raise Refusal(f"there is no function {quoted(loan.lender)} to take the costs from.")
            borrowers[function] = loan
            function = namesakes[min(bisect(namesakes, function), len(namesakes) - 1)]
        for borrower, (lender, shape, place) in reversed(borrowers.items()):
            table_of[borrower] = table_of[function]
            if (theirs := self.problem.shapes[table_of[function]]) != shape:
                self.scanner.start = place
                raise Refusal(f"the table of {quoted(lender)} has the sizes {theirs}, not {shape}.")


def _is_number(word: str) -> bool:
    return word.lstrip('"').lstrip("-+.")[:1].isdecimal()


def _is_cost(word: str) -> bool:
    return _is_number(word) or word.strip('"') in ("inf", "-inf")


def _global_function(kind: str) -> Refusal:
    return Refusal(f"a function of type {quoted(kind)} is not supported. Only tables are.")


_NOT_IN_A_NAME = re.compile(r'[\s\x00-\x1f/#\[\]{}:,"\\]')


def write(network: Network, path: Path) -> None:
    write_text(path, _lines_of(as_tables(network)))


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
    return json.dumps(_spelled(list(map(str, domain)), "v"), ensure_ascii=False)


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
