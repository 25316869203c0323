"""Reads and writes the numeric problems of our own `.yaml`."""

import sys
from collections.abc import Iterator
from typing import Any

from csplab.formats.infix.parser import Parser
from csplab.formats.infix.vocabulary import Vocabulary
from csplab.formats.infix.writer import write_constraint
from csplab.formats.yaml.document import flow
from csplab.formats.yaml.sections import SectionReader
from csplab.model.numeric.problem import Constraint, NumericProblem, RealVariable, as_constraint
from csplab.system.errors import Refusal, quoted


def is_numeric(data: Any) -> bool:
    domains = data.get("variables") if isinstance(data, dict) else None
    return isinstance(domains, dict) and any(map(_is_interval, domains.values()))


def _is_interval(domain: Any) -> bool:
    return isinstance(domain, dict) and "interval" in domain


def _is_finite(end: Any) -> bool:
    return type(end) in (int, float) and abs(end) <= sys.float_info.max


class NumericReader(SectionReader):
    def read(self) -> NumericProblem:
        for key in ("minimize", "maximize"):
            if key in self._document.data:
                self._location = (key,)
                raise Refusal(
                    "a numeric problem has no objective: it asks where most constraints hold. "
                    f"To {key}, give the variables finite domains, as in {{from: 0, to: 100}}."
                )
        variables = [RealVariable(name, *self._interval(name, d)) for name, d in self._variables()]
        parser = Parser(Vocabulary([name for name, _, _ in variables], None, self._warn))
        constraints = [self._constraint(entry, parser) for entry in self._constraints()]
        return NumericProblem(tuple(variables), tuple(constraints))

    def _interval(self, name: str, domain: Any) -> tuple[float, float]:
        if not _is_interval(domain):
            raise Refusal(
                f"{quoted(name)} needs a domain such as {{interval: [0, 1]}}, as the others have. "
                "A problem cannot mix real and discrete variables."
            )
        self._expect_keys(domain, "a real domain", ["interval"])
        ends = domain["interval"]
        if not (isinstance(ends, list) and len(ends) == 2 and all(map(_is_finite, ends))):
            raise Refusal(
                f"the interval of {quoted(name)} should be bounded by two finite numbers, "
                f"as in [0, 1], but is {quoted(ends)}."
            )
        if ends[0] > ends[1]:
            raise Refusal(f"the interval of {quoted(name)} goes from high to low. Swap its ends.")
        return ends[0] + 0.0, ends[1] + 0.0  # As floats, and never -0.0.

    def _constraint(self, entry: dict[str, Any], parser: Parser) -> Constraint:
        if "weight" in entry:
            raise Refusal("a numeric constraint has no weight: each counts once.")
        self._expect_keys(entry, "a numeric constraint", ["expr"], ["name"])
        self._name_of(entry)
        if not isinstance(text := entry["expr"], str):
            raise Refusal(f"a constraint should be text, as in x + y <= 1, but is {quoted(text)}.")
        return as_constraint(parser.parse(self._expression_text(text, "expr")))


def lines_of(problem: NumericProblem) -> Iterator[str]:
    names = [variable.name for variable in problem.variables]
    yield "variables:"
    for name, low, high in problem.variables:
        yield f"  {flow(name)}: {{interval: [{low!r}, {high!r}]}}"
    yield "constraints:"
    for constraint in problem.constraints:
        yield f"  - {flow(write_constraint(constraint, names))}"
