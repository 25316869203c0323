"""Turns an objective into costs from 0 up, each with its unit, and the builder's offset."""

from functools import cache

from csplab.model.discrete.builder import HARD, Builder
from csplab.model.discrete.formulation.arithmetic import Rewards
from csplab.model.discrete.formulation.conditions import TRUE, negation
from csplab.model.discrete.formulation.linear import total_of
from csplab.model.discrete.formulation.logic import Logic
from csplab.model.discrete.formulation.posting import as_sum, post
from csplab.model.discrete.formulation.refusals import about
from csplab.model.discrete.formulation.undefined import always_defined
from csplab.model.discrete.network import IN_OBJECTIVE
from csplab.model.discrete.scaling import Weight, require_total
from csplab.model.discrete.tables import DenseTable
from csplab.model.expressions import Expression, scope_of
from csplab.system.errors import Refusal


def add_objective(builder: Builder, expression: Expression, subject: str) -> None:
    """The reader has set `builder.sense`."""
    label, builder.label = builder.label, IN_OBJECTIVE
    try:
        with about(subject):
            _add_objective(builder, expression, 1 if builder.sense == "minimize" else -1)
    finally:
        builder.label = label


def _add_objective(builder: Builder, expression: Expression, sign: int) -> None:
    logic = Logic(builder)
    guards: list[Expression] = []
    expression = always_defined(expression, guards)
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
    rewards: Rewards = []
    total = total_of(builder, logic.arithmetic.linear(expression, rewards))
    offset = total.least if sign > 0 else -total.most
    offset += sum(min(0, sign * coefficient) for _, coefficient in rewards)
    weights = [_magnitude(coefficient) for _, coefficient in rewards]
    span = total.most - total.least + sum(weights)
    require_total(max(span, -offset, offset + span), [offset, total.unit, *weights])
    builder.offset += offset
    reversed_table = cache(_reversed)
    for scope, table, factor in total.terms:
        costs = table if sign * factor > 0 else reversed_table(table)
        builder.add(scope, costs, abs(factor) * total.unit)
    for condition, coefficient in rewards:
        if coefficient:
            holds = logic.condition(condition)
            post(
                builder,
                negation(holds) if sign * coefficient > 0 else holds,
                _magnitude(coefficient),
            )


def _magnitude(number: Weight) -> Weight:
    return max(number, -number)  # As `abs`, whose type mypy cannot tell for a union.


def _reversed(table: DenseTable) -> DenseTable:
    return DenseTable(table.largest - table.costs)
