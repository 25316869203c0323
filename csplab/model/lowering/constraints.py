"""The ways in: a constraint becomes one table or is taken apart, and an objective becomes costs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from csplab.model.lowering import shapes
from csplab.model.lowering.arithmetic import Rewards
from csplab.model.lowering.conditions import TRUE, as_sum, negation, post
from csplab.model.lowering.linear import total_of
from csplab.model.lowering.logic import Logic
from csplab.model.lowering.tabulation import add_table
from csplab.model.lowering.undefined import always_defined
from csplab.model.network.builder import HARD, Builder, Weight, require_total
from csplab.model.network.network import IN_OBJECTIVE
from csplab.model.network.tables import DenseTable
from csplab.model.stated.expressions import Expression, scope_of
from csplab.system.errors import Refusal


@contextmanager
def about(subject: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(f"in {subject}, {refusal}") from None
    except RecursionError:
        raise Refusal(
            f"{subject} nests too deeply to take apart. Give its inner parts their own variables."
        ) from None


AS_STORED_BEFORE_0_3 = ContextVar("one table for each expression", default=False)
"""Only for confirming a file against a store that has the hash of such tables."""


def add_constraint(builder: Builder, expression: Expression, weight: Weight, subject: str) -> None:
    """The constraint costs `weight` where the expression is false."""
    if AS_STORED_BEFORE_0_3.get():
        add_table(builder, expression, weight, subject)
        return
    if weight.denominator > 1:
        require_total(weight, [weight])
    if not shapes.is_linear(expression):
        if shapes.is_small(builder, expression):
            add_table(builder, expression, weight, subject)
            return
        if weight == HARD and shapes.is_call(expression, "and"):
            for part in expression.operands:
                add_constraint(builder, part, weight, subject)
            return
    try:
        with builder.attempt(), about(subject):
            post(builder, Logic(builder).taken_apart(expression), weight)
    except Refusal:
        # A table needs no common unit for its numbers, so it can hold what a sum cannot.
        if not _add_if_it_fits(builder, expression, weight, subject):
            raise


def _add_if_it_fits(builder: Builder, expression: Expression, weight: Weight, subject: str) -> bool:
    try:
        add_table(builder, expression, weight, subject)
    except Refusal:
        return False
    return True


def add_objective(builder: Builder, expression: Expression, subject: str) -> None:
    """The reader has set `builder.sense`. A constraint after this needs `name_next`."""
    logic, sign = Logic(builder), 1 if builder.sense == "minimize" else -1
    builder.label = IN_OBJECTIVE
    with about(subject):
        rewards: Rewards = []
        defined = _with_a_value(builder, logic, expression)
        total = total_of(builder, logic.arithmetic.linear(defined, rewards))
        coefficients = [coefficient for _, coefficient in rewards]
        least = total.least + sum(min(0, coefficient) for coefficient in coefficients)
        most = total.most + sum(max(0, coefficient) for coefficient in coefficients)
        offset = least if sign > 0 else -most
        require_total(max(most - least, -least, most), [offset, total.unit, *coefficients])
        builder.offset += offset
        reversed_table = cache(lambda table: DenseTable(table.largest - table.costs))
        for scope, table, factor in total.terms:
            costs = table if sign * factor > 0 else reversed_table(table)
            builder.add(scope, costs, abs(factor) * total.unit)
        for condition, coefficient in rewards:
            if (cost := sign * coefficient) > 0:
                post(builder, negation(logic.condition(condition)), cost)
            elif cost < 0:
                post(builder, logic.condition(condition), -cost)


def _with_a_value(builder: Builder, logic: Logic, objective: Expression) -> Expression:
    """One that is defined everywhere. Hard constraints forbid where the given one is not."""
    guards: list[Expression] = []
    defined = always_defined(objective, guards)
    for guard in guards:
        if as_sum(builder, holds := logic.condition(guard)) is TRUE:
            continue
        if not builder.has_hard_constraint_on(scope_of(guard)):
            raise Refusal(
                "a divisor can be 0, or an exponent below 0, and an objective always needs a "
                "value. Rule that out with a hard constraint, or give it a value with a condition."
            )
        builder.name_next("the objective has a value")
        post(builder, holds, HARD)
        builder.label = IN_OBJECTIVE
    return defined
