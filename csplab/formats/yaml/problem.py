"""Reads our own `.yaml`, the format for people to type."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from math import ceil
from pathlib import Path
from typing import Any

from csplab.formats import progress
from csplab.formats.infix.checks import check_condition
from csplab.formats.infix.parser import Parser
from csplab.formats.infix.tokens import is_in_parentheses, is_number, tokens_of
from csplab.formats.lines import LARGEST
from csplab.formats.options import ReadOptions
from csplab.formats.text import read_text
from csplab.formats.yaml import sections
from csplab.formats.yaml.document import Document, parse
from csplab.formats.yaml.numeric import NumericReader, is_numeric
from csplab.formats.yaml.tables import TableReader
from csplab.model.lowering.constraints import add_all_different, add_constraint, add_objective
from csplab.model.network.builder import HARD
from csplab.model.network.network import IN_OBJECTIVE, Network, arrays_of
from csplab.model.network.objective import Sense
from csplab.model.network.scaling import TooManyDigits, Weight
from csplab.model.network.tables import MAX_COST, SparseTable
from csplab.model.problem import Problem
from csplab.model.stated.expressions import CONDITIONS, Call, Expression, Reference, is_condition
from csplab.system.errors import Refusal, placed, quoted
from csplab.system.memory import collector_paused

# The key that names a kind of constraint, and the others that it may have beside a name.
_KINDS = {
    "expr": ("weight",),
    "alldifferent": ("weight",),
    "allowed": ("scope", "weight"),
    "forbidden": ("scope", "weight"),
    "costs": ("scope", "default"),
    "terms": ("from", "to", "outside", "weight"),
}
_FEWER_DECIMALS = (18, 15, 12, 9)
_SENSES: tuple[Sense, ...] = ("minimize", "maximize")


def read(path: Path, _: ReadOptions) -> Problem:
    with collector_paused():
        return read_document(parse(read_text(path), str(path)))


def read_document(document: Document) -> Problem:
    reader = NumericReader(document) if is_numeric(document.data) else _NetworkReader(document)
    with placed(reader.place), collector_paused():
        try:
            return reader.read()
        except TooManyDigits:
            for decimals in _FEWER_DECIMALS:
                with suppress(Refusal):
                    return _NetworkReader(document, decimals).read_rounded()
            raise


class _NetworkReader(TableReader):
    def read(self) -> Network:
        self._declare_variables(*_SENSES, "top")
        self._builder.sense = self._sense()
        # All are checked before any is added, so that a mistake shows at once.
        steps = [(self._checked_constraint(entry), self._location) for entry in self._constraints()]
        for index, (add, location) in enumerate(steps):
            self._location = location
            progress.report("building the problem", index, len(steps))
            add()
        if sense := self._builder.sense:
            self._location = (sense,)
            self._add_objective(sense, self._document.data[sense])
        return self._network()

    def read_rounded(self) -> Network:
        self._builder.is_rounded = True
        network = self.read()
        self._warn(
            f"the objective's numbers are rounded to {self._decimals} decimals, since 64 bits "
            "cannot hold their total. No run will claim an optimum."
        )
        return network

    @cached_property
    def _parser(self) -> Parser:
        return Parser(self._vocabulary)

    @cached_property
    def _has_numbered_names(self) -> bool:
        return any(name.lstrip("-").isdigit() for name in self._vocabulary.names)

    def _sense(self) -> Sense | None:
        senses = [sense for sense in _SENSES if sense in self._document.data]
        if len(senses) > 1:
            self._location = ("maximize",)
            raise Refusal(
                "a problem has one objective, and this has two. Subtract one from the other."
            )
        return senses[0] if senses else None

    def _checked_constraint(self, entry: dict[str, Any]) -> Callable[[], None]:
        """Checks a constraint, and returns what adds it."""
        kind = next((key for key in entry if key in _KINDS), None)
        if kind is None:
            # With a scope, only a table will do.
            kinds = [k for k, keys in _KINDS.items() if "scope" in keys or "scope" not in entry]
            others = dict.fromkeys(key for k in kinds for key in _KINDS[k] if key in entry)
            self._expect_keys(entry, "a constraint", [], [*kinds, *others, "name", "weight"])
            hint = "" if "scope" in entry else " All of its keys go under one dash."
            raise Refusal(f"a constraint needs one of the keys {', '.join(kinds)}.{hint}")
        required = [kind, "scope"] if "scope" in _KINDS[kind] else [kind]
        self._expect_keys(entry, f"a constraint with {kind}", required, [*_KINDS[kind], "name"])
        name, weight, body = self._name_of(entry), self._weight(entry), entry[kind]
        if kind == "expr":
            condition = self._condition(body)
            subject = f"the expression {quoted(body)}"
            add = partial(add_constraint, self._builder, condition, weight, subject)
        elif kind == "alldifferent":
            add = partial(add_all_different, self._builder, self._distinct_terms(body), weight)
        elif kind == "terms":
            add = partial(self._add_sum, entry, weight)
        elif kind == "costs":
            add = partial(self._add_costs, entry)
        else:
            add = partial(self._add_tuples, entry, kind, weight)

        def add_by_name() -> None:
            self._builder.name_next(name)
            add()

        return add_by_name

    def _weight(self, entry: dict[str, Any]) -> Weight:
        if "weight" not in entry:
            return HARD if self._builder.sense else 1
        weight = self._cost(entry["weight"], "a weight", "weight")
        if weight < 0:
            raise Refusal("a weight cannot be negative. For a reward, negate the constraint.")
        return int(weight) if weight.denominator == 1 else weight

    def _condition(self, written: Any) -> Expression:
        condition = self._expression(written, "expr")
        check_condition(condition, "a constraint", self._vocabulary)
        return condition

    def _distinct_terms(self, written: Any) -> list[Expression]:
        listed = sections.listed(written, "alldifferent")
        # Where variables are called by numbers, another number is more likely a wrong name.
        takes_numbers = any(type(term) is int for term in listed) and not self._has_numbered_names
        terms: list[Expression] = [
            term
            if takes_numbers and type(term) is int
            else self._expression(term, "alldifferent", i)
            for i, term in enumerate(listed)
        ]
        self._parser.equalities.check_all(terms)
        if len(terms) == 1 and not isinstance(terms[0], Reference):
            self._warn("alldifferent has one term, so it always holds. Is a comma missing?")
        return terms

    def _expression(self, written: Any, *inner: str | int) -> Expression:
        if isinstance(written, int | str) and str(written) in self._vocabulary.variables:
            return self._vocabulary.variables[str(written)]
        if not isinstance(written, str):
            shown = "empty" if written is None else quoted(written)
            raise Refusal(f"an expression should be text, as in x != y, but is {shown}.")
        expression = self._parser.parse(text := self._expression_text(written, *inner))
        used = self._parser.variables_used
        for token in () if used else tokens_of(text):
            if is_number(token) and token in self._vocabulary.variables:
                raise Refusal(
                    f"in an expression, {token} is a number, and not the variable of that name. "
                    f"Rename that, as in x{token}."
                )
        return expression

    def _add_sum(self, entry: dict[str, Any], weight: Weight) -> None:
        low, high = (
            sections.whole(entry[key], key, -LARGEST) if key in entry else None
            for key in ("from", "to")
        )
        if low is None and high is None:
            raise Refusal("the total of terms needs a bound: add 'from', 'to' or both.")
        if not isinstance(is_inverted := entry.get("outside", False), bool):
            raise Refusal(f"outside should be true or false, but is {quoted(is_inverted)}.")
        terms = list(map(self._term, self._terms(entry)))
        self._builder.add_sum(terms, low, high, weight, is_inverted)

    def _terms(self, entry: dict[str, Any]) -> Iterator[Any]:
        here = self._location
        for index, term in enumerate(sections.listed(entry["terms"], "terms")):
            self._location = (*here, "terms", index)
            yield term
        self._location = here

    def _add_objective(self, sense: Sense, written: Any) -> None:
        if isinstance(written, list) or written is None:
            raise Refusal(f"{sense} should be one expression, as in 3*x + y or sum([x, y]).")
        if isinstance(written, dict):
            if "terms" not in written:
                raise Refusal(f"{sense} should be an expression, as in {sense}: 3*x + y.")
            self._expect_keys(written, "an objective", ["terms"])
        sign = 1 if sense == "minimize" else -1
        for term in self._terms(written) if isinstance(written, dict) else [written]:
            self._builder.label = IN_OBJECTIVE
            if isinstance(term, dict):
                self._expect_keys(term, "a term", ["scope", "costs"], ["default"])
                self._add_costs(term, sign)
            elif type(term) in (int, float):
                self._builder.offset += sign * self._number(term, "an objective")
            else:
                add_objective(self._builder, self._objective(term), "the objective")

    def _objective(self, written: Any) -> Expression:
        objective = self._expression(written)
        if is_condition(objective) and not is_in_parentheses(written):
            raise Refusal(
                "an objective should be a number, as in 3*x + y, and this is a condition. Put it "
                "under constraints, or in parentheses if it should count as 0 or 1."
            )
        return objective if self._decimals is None else self._rounded_in(objective)

    def _rounded_in(self, part: Expression) -> Expression:
        """Conditions stay exact."""
        if isinstance(part, Call) and part.operator not in (*CONDITIONS, "//", "%"):
            return Call(part.operator, tuple(map(self._rounded_in, part.operands)))
        return self._rounded(part) if isinstance(part, Fraction) else part

    def _network(self) -> Network:
        builder, data = self._builder, self._document.data
        self._location = ("top",) if "top" in data else (builder.sense or "top",)
        if not builder.sense or "top" not in data:
            return builder.network(sections.whole(data.get("top", HARD), "top", 1, MAX_COST))
        # Beside an objective, top is in its units, which are known only once all is added.
        objective = arrays_of(builder.network()).objective
        assert objective is not None
        worst: Fraction = objective.sign * self._number(data["top"], "top") * objective.scale
        top = ceil(worst) - objective.offset
        if top < 1:
            builder.name_next("top")
            builder.add([], SparseTable([], HARD, {}))
        return builder.network(min(max(top, 1), HARD))
