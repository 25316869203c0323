"""Reads our own `.yaml`, the format for people to type."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from math import ceil, lcm
from pathlib import Path
from typing import Any, NamedTuple

from csplab.formats import progress
from csplab.formats.infix.checks import check_condition
from csplab.formats.infix.parser import Parser
from csplab.formats.infix.tokens import is_in_parentheses, is_number, tokens_of
from csplab.formats.text import LARGEST, read_text
from csplab.formats.yaml import sections
from csplab.formats.yaml.document import Document, Location, parse
from csplab.formats.yaml.global_constraints import PARTS, GlobalReader
from csplab.formats.yaml.numeric import NumericReader, is_numeric
from csplab.formats.yaml.tables import TableReader
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.constraints.base import Global
from csplab.model.constraints.extension import Extension
from csplab.model.lowering.constraints import add_objective
from csplab.model.network.builder import HARD, TooManyDigits, Weight
from csplab.model.network.network import IN_OBJECTIVE, Network, arrays_of
from csplab.model.network.objective import Sense
from csplab.model.network.tables import MAX_COST, SparseTable
from csplab.model.problem import Problem
from csplab.model.stated.expressions import (
    CONDITIONS,
    Call,
    Expression,
    Reference,
    is_condition,
    scope_of,
)
from csplab.model.stated.fractions import in_whole_numbers, times
from csplab.model.stated.ranges import Spans, numbers_of
from csplab.model.stated_model import Model, add_statement
from csplab.system.errors import Refusal, placed, quoted
from csplab.system.machine import collector_paused

# The key that names a kind of constraint, and the others that it may have beside a name.
_KINDS = {
    "expr": ("weight",),
    "alldifferent": ("weight",),
    "allowed": ("scope", "weight"),
    "forbidden": ("scope", "weight"),
    "costs": ("scope", "default"),
    "terms": ("from", "to", "outside", "weight"),
    **dict.fromkeys(PARTS, ("weight",)),
}
_LARGEST_STATED_VALUE, _LARGEST_STATED_COST = 2**30, 2**53  # Beyond, CP-SAT is safer on tables.
_FEWER_DECIMALS = (18, 15, 12, 9)
_SENSES: tuple[Sense, ...] = ("minimize", "maximize")


def read(path: Path) -> Problem:
    with collector_paused():
        return read_document(parse(read_text(path), str(path)))


def read_document(document: Document) -> Problem:
    reader = NumericReader(document) if is_numeric(document.data) else _DiscreteReader(document)
    with placed(reader.place), collector_paused():
        try:
            return reader.read()
        except TooManyDigits:
            for decimals in _FEWER_DECIMALS:
                with suppress(Refusal):
                    return _DiscreteReader(document, decimals).read()
            raise


class _Entry(NamedTuple):
    """A constraint that has been checked, unless it lists costs."""

    location: Location
    name: str | None
    weight: Weight
    subject: str
    stated: Sequence[Expression | Global] = ()
    add_costs: Callable[[], None] | None = None


class _DiscreteReader(TableReader):
    def read(self) -> Network:
        self._declare_variables(*_SENSES, "top")
        self._draft.sense = self._sense()
        # All are checked before any is added, so that a mistake shows at once.
        entries = list(map(self._checked_constraint, self._constraints()))
        if self._is_a_model(entries):
            with suppress(Refusal):  # A network can hold more, or says better what is wrong.
                return self._model(entries)
        for index, entry in enumerate(entries):
            self._location = entry.location
            progress.report("building the problem", index, len(entries))
            self._builder.name_next(entry.name)
            if entry.add_costs:
                entry.add_costs()
            for own in entry.stated:
                add_statement(self._builder, own, entry.weight, entry.subject)
        if sense := self._draft.sense:
            self._location = (sense,)
            self._add_objective(sense, self._document.data[sense])
        network = self._network()
        if self._decimals is not None:
            self._warn(
                f"the objective's numbers are rounded to {self._decimals} decimals, since 64 bits "
                "cannot hold their total. No run will claim an optimum."
            )
        return network

    def _is_a_model(self, entries: Sequence[_Entry]) -> bool:
        """A file of tables, or with tables of costs, is a network as it stands."""
        data, draft = self._document.data, self._draft
        objective = data[draft.sense] if draft.sense else None
        has_costs = any(entry.add_costs for entry in entries) or isinstance(objective, dict | list)
        if has_costs or "top" in data or self._decimals is not None:
            return False
        is_wide = any(isinstance(domain, Spans) for _, domain in draft.variables)
        for domain in {id(own): own for _, own in draft.variables if type(own) is tuple}.values():
            numbers = [abs(value) for value in domain if isinstance(value, int)]
            is_large = max(numbers, default=0) >= _LARGEST_STATED_VALUE and not is_wide
            if is_large or 0 < len(numbers) < len(domain):
                return False
        kinds = {type(own) for entry in entries for own in entry.stated}
        return is_wide or isinstance(objective, str) or bool(kinds - {Extension})

    def _model(self, entries: Sequence[_Entry]) -> Model:
        draft, scale, total = self._draft, 1, 0
        if sense := draft.sense:
            self._location, written = (sense,), self._document.data[sense]
            is_number = type(written) in (int, float)
            given = self._number(written, "an objective") if is_number else self._objective(written)
            worth, steps = in_whole_numbers(given)
            scale = lcm(steps, *(entry.weight.denominator for entry in entries))
            draft.optimize(worth := times(scale // steps, worth), "the objective", scale)
            total = max(map(abs, numbers_of(worth, draft.ranges, "the objective")))
        for self._location, draft.name, weight, subject, stated, _ in entries:
            cost = HARD if weight == HARD else int(weight * scale)
            for own in stated:
                if isinstance(own, Global):
                    _require_stated(own, is_soft_beside_objective=bool(sense) and cost != HARD)
                    total += (cost != HARD) * cost * len(list(own.terms())) ** 2
                else:
                    own, steps = in_whole_numbers(own)
                    if steps > 1 or not (is_condition(own) or isinstance(own, Reference)):
                        raise Refusal("only its table can tell whether it is always 0 or 1.")
                    total += (cost != HARD) * cost
                draft.state(own, cost, subject)
        if max(total, scale) >= _LARGEST_STATED_COST:
            raise Refusal("its numbers are too large.")
        return draft.model()

    @cached_property
    def _parser(self) -> Parser:
        return Parser(self._vocabulary)

    @cached_property
    def _globals(self) -> GlobalReader:
        return GlobalReader(self._draft, self._expression)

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

    def _checked_constraint(self, entry: dict[str, Any]) -> _Entry:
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
        body, weight = entry[kind], self._weight(entry)
        checked = partial(_Entry, self._location, self._name_of(entry), weight)
        if kind == "expr":
            return checked(f"the expression {quoted(body)}", [self._condition(body)])
        if kind == "alldifferent":
            return checked(kind, [AllDifferent(tuple(self._distinct_terms(body)))])
        if kind in PARTS:
            parts = body if isinstance(body, dict) else {"list": body}
            self._expect_keys(parts, kind, [], PARTS[kind])
            return checked(kind, self._globals.read(kind, parts))
        if kind == "terms":
            return checked(kind, add_costs=partial(self._add_sum, entry, weight))
        if kind == "costs":
            return checked(kind, add_costs=partial(self._add_costs, entry))
        return checked("a constraint", [self._extension(entry, kind)])

    def _weight(self, entry: dict[str, Any]) -> Weight:
        if "weight" not in entry:
            return HARD if self._draft.sense else 1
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
        terms: list[Expression] = list(listed)
        for index, term in enumerate(listed):
            if not (takes_numbers and type(term) is int):
                terms[index] = self._expression(term, "alldifferent", index)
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
        for token in () if scope_of(expression, 0) else tokens_of(text):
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
        builder.is_rounded = self._decimals is not None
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


def _require_stated(own: Global, is_soft_beside_objective: bool) -> None:
    if is_soft_beside_objective and not own.has_parts():
        raise Refusal("only a network can count its violations.")
    if any(in_whole_numbers(term) != (term, 1) for term in own.terms()):
        raise Refusal("it has fractions.")
