"""What the forms of a solution share: looking up its values, and what it says of itself."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from csplab.model.network.network import Variable, arrays_of
from csplab.model.network.objective import number_in
from csplab.model.numeric.problem import NumericProblem, RealVariable
from csplab.model.problem import Problem, objective_of
from csplab.model.stated.expressions import apply, scope_of
from csplab.model.stated_model import Model
from csplab.system.errors import Refusal, quoted


class Solution(NamedTuple):
    assignment: Sequence[Any]
    """For the declared variables: positions in their domains, or a point."""
    stated_cost: Fraction | None = None
    stated_objective: Fraction | None = None

    def stating(self, written: object, problem: Problem) -> "Solution":
        """Other solvers state one number, which is the objective if there is one."""
        if objective_of(problem):
            return self._replace(stated_objective=stated_number(written, "objective"))
        return self._replace(stated_cost=stated_number(written, "cost"))


def stated_number(written: object, meaning: str) -> Fraction | None:
    """Some programs quote their numbers."""
    if written is None:
        return None
    if (number := number_in(written)) is None:
        raise Refusal(f"the {meaning} should be a number, but is {quoted(written)}.")
    return number


def declared_variables(problem: Problem) -> Sequence[Variable | RealVariable]:
    if isinstance(problem, NumericProblem):
        return problem.variables
    if isinstance(problem, Model):
        return problem.declared
    return problem.variables[: arrays_of(problem).declared]


def find_value(value: Any, variable: Variable | RealVariable) -> float | None:
    """A value's position, or a real value itself. Quotes around a number make no difference."""
    if isinstance(value, bool):
        return None
    if isinstance(variable, RealVariable):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value) if variable.low <= float(value) <= variable.high else None
        return None
    domain = variable.domain
    if value in domain:
        return domain.index(value)
    other = number_in(value) if isinstance(value, str) else str(value)
    if isinstance(other, Fraction) and other.denominator == 1:
        return domain.index(int(other)) if int(other) in domain else None
    return domain.index(other) if other in domain else None


def require_value(value: Any, variable: Variable | RealVariable) -> float:
    if (found := find_value(value, variable)) is None:
        raise Refusal(f"{quoted(value)} is not in the domain of {quoted(variable.name)}.")
    return found


def with_free_variables(found: Mapping[int, float], problem: Problem) -> list[float]:
    """Solvers leave out a variable that nothing depends on. It gets its first value."""
    variables = declared_variables(problem)
    for x in _used(problem) if len(found) < len(variables) else ():
        if x not in found and x < len(variables):
            raise Refusal(f"variable {quoted(variables[x].name)} has no value.")
    return [found.get(x, 0) for x in range(len(variables))]


def _used(problem: Problem) -> Sequence[int]:
    if isinstance(problem, NumericProblem):
        return range(len(problem.variables))
    if isinstance(problem, Model):
        terms = [term for statement in problem.statements for term in statement.terms()]
        terms += [problem.goal.expression] if problem.goal else []
        return sorted(scope_of(apply("add", *terms)))
    arrays = arrays_of(problem)
    return list(np.union1d(arrays.table_functions.member, arrays.sum_functions.terms.member))


_log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[0-9]{1,18}")


def read_words(words: list[str], source: str, problem: Problem, by_position: bool) -> list[float]:
    count = len(variables := declared_variables(problem))
    if words and all("=" in word for word in words):
        return from_names((word.split("=", 1) for word in words), problem)
    if is_boolean(problem) and not by_position and (bits := read_bits(words, count)) is not None:
        found = {x: require_value(bit, variables[x]) for x, bit in bits.items()}
        return with_free_variables(found, problem)
    if len(words) != count:
        raise Refusal(f"it has {len(words):,} values for {count:,} variables.")
    if by_position:
        return list(map(_require_position, words, variables))
    return _from_values(words, source, problem)


def read_bits(words: list[str], count: int) -> dict[int, int] | None:
    """By variable, from bits or from literals. None if the words are neither."""
    bits = "".join(words)
    if len(bits) == count and not bits.strip("01"):
        return dict(enumerate(map(int, bits)))
    if len(words) == 1 and len(bits) > 1 and not bits.strip("01"):
        raise Refusal(f"it has {len(bits):,} bits for {count:,} variables.")
    if not (any(word.startswith(("-", "x")) for word in words) or _counts_up(words)):
        return None
    found: dict[int, int] = {}
    for word in words[:-1] if words[-1] == "0" else words:  # A 0 may end the list.
        digits, bit = word.removeprefix("-").removeprefix("x"), int(word[0] != "-")
        if not (_NUMBER.fullmatch(digits) and 1 <= int(digits) <= count):
            raise Refusal(f"{quoted(word)} is no literal of {count:,} variables.")
        if found.setdefault(int(digits) - 1, bit) != bit:
            raise Refusal(f"it has both {digits} and -{digits}.")
    return found


def is_boolean(problem: Problem) -> bool:
    if isinstance(problem, NumericProblem):
        return False
    return all(variable[1] in ((0, 1), (1, 0)) for variable in declared_variables(problem))


def _counts_up(words: list[str]) -> bool:
    """Whether they could be literals that are all true, and no bits."""
    return len(set(words)) == len(words) and words[:1] == ["1"] and words != ["1"]


def _from_values(words: list[str], source: str, problem: Problem) -> list[float]:
    """Or from positions, if they can be only that."""
    variables, positions = declared_variables(problem), None
    with suppress(Refusal):
        positions = list(map(_require_position, words, variables))
    try:
        values = list(map(require_value, words, variables))
    except Refusal as refusal:
        if positions is None:
            raise
        _log.warning(f"{source}: read as positions in the domains, from 0, since {refusal}")
        return positions
    if positions not in (None, values):
        _log.warning(
            f"{source}: read as values. If they are positions in the domains, as toulbar2 writes "
            "them, add --positions."
        )
    return values


def _require_position(word: str, variable: Variable | RealVariable) -> float:
    size = len(variable.domain) if isinstance(variable, Variable) else 0
    if _NUMBER.fullmatch(word) and int(word) < size:
        return int(word)
    raise Refusal(f"{quoted(variable.name)} has no value at position {quoted(word)}.")


def from_names(pairs: Iterable[Sequence[str]], problem: Problem) -> list[float]:
    """Each pair is a variable's name and its value."""
    variables = declared_variables(problem)
    number_of = {variable.name: x for x, variable in enumerate(variables)}
    found: dict[int, float] = {}
    for name, value in pairs:
        if (x := number_of.get(name)) is None:
            raise Refusal(f"the problem has no variable {quoted(name)}.")
        if found.setdefault(x, position := require_value(value, variables[x])) != position:
            raise Refusal(f"variable {quoted(name)} is given two values.")
    return with_free_variables(found, problem)
