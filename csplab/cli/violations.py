"""The lines in which `verify` lists what a solution violates."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import click
import numpy as np

from csplab.formats.infix.writer import write_constraint
from csplab.formats.solutions.assignment import Solution
from csplab.formats.yaml.document import flow
from csplab.model.constraints.all_different import AllDifferent
from csplab.model.network.builder import HARD
from csplab.model.network.evaluate import violations
from csplab.model.network.network import IN_OBJECTIVE, UNNAMED, Network, NetworkArrays, arrays_of
from csplab.model.network.objective import in_digits, number_in
from csplab.model.numeric.evaluate import violated_at
from csplab.model.numeric.problem import NumericProblem
from csplab.model.problem import Problem, cost_of, objective_of, whole_assignment
from csplab.model.stated.expressions import apply, scope_of, value_of
from csplab.model.stated_model import Model, values_at, violated

_MOST_SHOWN = 12  # Of a constraint's variables.


def show_verdict(problem: Problem, path: Path, found: Solution) -> None:
    assignment, stated, stated_objective = found
    if isinstance(problem, NumericProblem):
        click.echo("\n".join(_violated_inequalities(problem, assignment)))
        cost: int | None = len(violated_at(problem, assignment))
        # A witness may do better than its certified cost.
        is_right = stated is None or (stated.denominator == 1 and stated >= (cost or 0))
    else:
        assignment = whole_assignment(problem, assignment)
        click.echo("\n".join(_violated_functions(problem, assignment)))
        cost = cost_of(problem, assignment)
        is_right = stated in (None, cost)
    click.echo(f"cost: {'forbidden' if cost is None else cost}")
    wrong = [] if is_right or stated is None else [f"cost {in_digits(stated)}"]
    if (objective := objective_of(problem)) and cost is not None:
        value = objective.exact(cost)
        click.echo(f"objective: {in_digits(value)}")
        right = value, number_in(objective.of(cost))  # A program may have kept it as a float.
        if stated_objective is not None and stated_objective not in right:
            wrong.append(f"objective {in_digits(stated_objective)}")
    for figure in wrong:
        click.echo(f"{path}: states the {figure}, which is wrong.", err=True)
    if cost is None or wrong:
        raise SystemExit(1)


def _violated_functions(network: Network, assignment: Sequence[int]) -> Iterator[str]:
    """The terms of an objective are no constraints, and show only if they forbid the solution."""
    if isinstance(network, Model):
        yield from _violated_statements(network, assignment)
        return
    arrays = arrays_of(network)
    count = len(arrays.table_functions) + len(arrays.sum_functions)
    name_of = arrays.labels.name_of if arrays.labels else np.full(count, UNNAMED)
    is_constraint = name_of != IN_OBJECTIVE
    numbers, costs = np.cumsum(is_constraint), violations(network, assignment)
    for index, paid in costs.items():
        if is_constraint[index]:
            is_named = name_of[index] != UNNAMED
            name = arrays.labels.names[name_of[index]] if arrays.labels and is_named else None
            verdict = _verdict(network, numbers[index], name, paid)
            yield f"{verdict}: {_values(network, _scope_of(arrays, index), assignment)}"
        elif paid >= arrays.top:
            yield f"the objective forbids: {_values(network, _scope_of(arrays, index), assignment)}"
    if arrays.objective and max(costs.values(), default=0) < arrays.top <= sum(costs.values()):
        value, bound = (arrays.objective.exact(c) for c in (sum(costs.values()), arrays.top))
        yield f"the objective is {in_digits(value)}, and has to be better than {in_digits(bound)}"
    yield f"violated: {is_constraint[list(costs)].sum()} of {is_constraint.sum()}"


def _scope_of(arrays: NetworkArrays, function: int) -> list[int]:
    """With the variables of its definition in the place of each auxiliary one."""
    tables = arrays.table_functions
    first, member = tables.first_member, tables.member
    if function >= len(tables):
        (first, member), function = arrays.sum_functions.scopes, function - len(tables)
    scope = member[first[function] : first[function + 1]].tolist()
    seen = set(scope)
    for x in scope:  # It grows meanwhile.
        if x >= arrays.declared:
            scope += sorted(new := scope_of(arrays.definitions[x - arrays.declared]) - seen)
            seen |= new
    return [x for x in scope if x < arrays.declared]


def _violated_statements(model: Model, assignment: Sequence[int]) -> Iterator[str]:
    costs = dict(violated(model, values := values_at(model, assignment)))
    for index, paid in costs.items():
        statement = model.statements[index]
        own, terms = statement.constraint, statement.terms()
        if isinstance(own, AllDifferent):
            counts = Counter(value_of(item, values) for item in own.items)
            terms = [item for item in own.items if counts[value_of(item, values)] > 1] or terms
        shown = _values(model, sorted(scope_of(apply("and", *terms))), assignment)
        yield f"{_verdict(model, index + 1, statement.origin.name, paid)}: {shown}"
    yield f"violated: {len(costs)} of {len(model.statements)}"


def _verdict(problem: Network, number: int, name: str | None, paid: int) -> str:
    called = "" if name is None else f" ({name if name.isprintable() else flow(name)})"
    if paid >= (HARD if isinstance(problem, Model) else problem.top):
        return f"constraint {number}{called} is hard"
    scale = objective.scale if (objective := objective_of(problem)) else 1
    return f"constraint {number}{called} costs {in_digits(Fraction(paid, scale))}"


def _values(problem: Network, scope: list[int], assignment: Sequence[int]) -> str:
    own = problem.declared if isinstance(problem, Model) else problem.variables
    shown = [f"{own[x].name}={own[x].domain[assignment[x]]}" for x in scope[:_MOST_SHOWN]]
    rest = [f"and {len(scope) - len(shown):,} more"] if len(shown) < len(scope) else []
    return ", ".join(shown + rest) or "always"


def _violated_inequalities(problem: NumericProblem, point: Sequence[float]) -> Iterator[str]:
    violated, names = violated_at(problem, point), [variable.name for variable in problem.variables]
    for index in violated:
        text = write_constraint(problem.constraints[index], names)
        yield f"constraint {index + 1} costs 1: {text}"
    yield f"violated: {len(violated)} of {len(problem.constraints)}"
