"""The lines in which `verify` lists what a solution violates."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from csplab.formats.infix.writer import write_constraint
from csplab.formats.yaml.document import flow
from csplab.model.amounts import in_digits
from csplab.model.network.evaluate import violations
from csplab.model.network.network import IN_OBJECTIVE, UNNAMED, Network, NetworkArrays, arrays_of
from csplab.model.numeric.evaluate import violated_at
from csplab.model.numeric.problem import NumericProblem
from csplab.model.stated.expressions import Call, Expression, Reference

_MOST_SHOWN = 12
"""Of the variables of a sum."""


def violated_functions(network: Network, assignment: Sequence[int]) -> Iterator[str]:
    """The terms of an objective are no constraints, and show only if they forbid the solution."""
    arrays = arrays_of(network)
    count = len(arrays.table_functions) + len(arrays.sum_functions)
    name_of = arrays.labels.name_of if arrays.labels else np.full(count, UNNAMED)
    is_constraint = name_of != IN_OBJECTIVE
    numbers, violated = np.cumsum(is_constraint), 0
    scale = arrays.objective.scale if arrays.objective else 1
    costs = violations(network, assignment)
    for index, paid in costs.items():
        if not is_constraint[index]:
            if paid >= arrays.top:
                yield f"the objective forbids: {_values(arrays, index, assignment)}"
            continue
        violated += 1
        subject = f"constraint {numbers[index]}"
        if arrays.labels and name_of[index] != UNNAMED:
            name = arrays.labels.names[name_of[index]]
            subject += f" ({name if name.isprintable() else flow(name)})"
        verdict = "is hard" if paid >= arrays.top else f"costs {in_digits(Fraction(paid, scale))}"
        yield f"{subject} {verdict}: {_values(arrays, index, assignment)}"
    if arrays.objective and max(costs.values(), default=0) < arrays.top <= sum(costs.values()):
        value, bound = (arrays.objective.exact(c) for c in (sum(costs.values()), arrays.top))
        yield f"the objective is {in_digits(value)}, and has to be better than {in_digits(bound)}"
    yield f"violated: {violated} of {int(is_constraint.sum())}"


def _values(arrays: NetworkArrays, function: int, assignment: Sequence[int]) -> str:
    tables = arrays.table_functions
    is_table = function < len(tables)
    first, member = (
        (tables.first_member, tables.member) if is_table else arrays.sum_functions.scopes
    )
    index = function if is_table else function - len(tables)
    own = member[first[index] : first[index + 1]].tolist()
    scope = _declared_behind(own, arrays) if arrays.definitions else own
    shown = scope if is_table and scope == own else scope[:_MOST_SHOWN]
    values = [
        f"{arrays.names[x]}={arrays.domains[arrays.domain_of[x]][assignment[x]]}" for x in shown
    ]
    if len(shown) < len(scope):
        values.append(f"and {len(scope) - len(shown):,} more")
    return ", ".join(values) or "always"


def _declared_behind(scope: list[int], arrays: NetworkArrays) -> list[int]:
    """With the variables of its definition in the place of each auxiliary one."""
    waiting: list[Expression] = [Reference(x) for x in reversed(scope)]
    seen: dict[int, None] = {}
    while waiting:
        part = waiting.pop()
        if isinstance(part, Call):
            waiting += reversed(part.operands)
        elif isinstance(part, Reference) and part.variable not in seen:
            seen[part.variable] = None
            if part.variable >= arrays.declared:
                waiting.append(arrays.definitions[part.variable - arrays.declared])
    return [x for x in seen if x < arrays.declared]


def violated_inequalities(problem: NumericProblem, point: Sequence[float]) -> Iterator[str]:
    violated, names = violated_at(problem, point), [variable.name for variable in problem.variables]
    for index in violated:
        text = write_constraint(problem.constraints[index], names)
        yield f"constraint {index + 1} costs 1: {text}"
    yield f"violated: {len(violated)} of {len(problem.constraints)}"
