"""Which tables, sums and auxiliary variables typical expressions become, and what is refused."""

from fractions import Fraction

import pytest

from csplab.model.lowering.constraints import add_constraint, add_objective
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import IN_OBJECTIVE, arrays_of
from csplab.model.problem import whole_assignment
from csplab.model.stated.expressions import Reference, apply
from csplab.system.errors import Refusal
from tests.sums import plain_cost

ALL = [Reference(x) for x in range(40)]
X, Y, Z = ALL[:3]
TOTAL = apply("add", *(apply("mul", x + 1, Reference(x)) for x in range(40)))
WIDE = apply("le", TOTAL, 100)


def builder_of(count, values, sense=None):
    builder = Builder()
    builder.sense = sense
    builder.add_variables((f"x{x}" for x in range(count)), count, values)
    return builder


def counts(builder):
    """Its tables, sums and auxiliary variables."""
    arrays = arrays_of(builder.network())
    return len(arrays.table_functions), len(arrays.sum_functions), len(arrays.definitions)


@pytest.mark.parametrize(
    ("size", "expression", "weight", "expected"),
    [
        (500, apply("eq", X, apply("add", Y, Z)), 1, (0, 1, 0)),
        (2, apply("eq", X, apply("add", Y, Z)), 1, (0, 1, 0)),
        (5, apply("eq", X, apply("mul", Y, Z)), 1, (1, 0, 0)),
        (200, apply("eq", X, apply("mul", Y, Z)), 1, (0, 1, 0)),
        (500, apply("ne", X, Y), 1, (1, 0, 0)),
        (9000, apply("gt", apply("dist", X, Y), 5), 1, (0, 1, 0)),
        (2, apply("and", apply("le", 2, TOTAL), apply("le", TOTAL, 5)), 1, (0, 1, 0)),
        (2, apply("le", apply("abs", apply("sub", TOTAL, 50)), 3), 1, (0, 1, 0)),
        (2, apply("in", TOTAL, 3, 4, 5, 9), 1, (0, 2, 0)),
        (2, apply("or", *ALL), 1, (0, 1, 0)),
        (2, apply("imp", X, WIDE), 1, (0, 1, 0)),
        (2, apply("iff", X, apply("eq", TOTAL, 100)), 1, (0, 3, 0)),
        (9, apply("le", apply("max", *ALL[1:]), X), HARD, (39, 0, 0)),
        (9, apply("le", apply("max", *ALL[1:]), X), 1, (0, 1, 0)),
        (2, apply("ge", apply("/", TOTAL, apply("add", *ALL)), 20), HARD, (0, 2, 0)),
        (2, apply("eq", apply("%", TOTAL, 7), 3), 1, (1, 2, 2)),
    ],
)
def test_what_a_constraint_becomes(size, expression, weight, expected):
    builder = builder_of(40, range(size))
    add_constraint(builder, expression, weight, "it")
    assert counts(builder) == expected


def test_linear_terms_share_one_table():
    builder = builder_of(40, range(3))
    add_constraint(builder, WIDE, HARD, "it")
    assert len(arrays_of(builder.network()).sum_functions.terms.tables) == 1


def test_numbers_with_no_common_unit_are_tabulated_and_leave_nothing_behind():
    builder = builder_of(3, range(1, 51))
    parity = apply("%", apply("add", X, Y, Z), 2)
    add_constraint(builder, apply("le", apply("add", parity, apply("/", 9, X)), 1), 1, "it")
    assert counts(builder) == (1, 0, 0)
    network = builder.network()
    assert [plain_cost(network, [8, 0, z]) for z in (0, 1)] == [1, 0]


def test_a_wide_condition_in_an_objective_is_a_soft_sum():
    builder = builder_of(40, range(2), "maximize")
    add_objective(builder, apply("add", X, apply("mul", Fraction(5, 2), WIDE)), "it")
    assert counts(builder) == (1, 1, 0)
    assert set(arrays_of(builder.network()).labels.name_of) == {IN_OBJECTIVE}


def test_the_gap_between_large_totals_needs_no_large_domain():
    builder = builder_of(40, range(2), "minimize")
    add_objective(
        builder, apply("dist", apply("mul", 10**9 + 7, TOTAL), apply("add", X, 10**11)), ""
    )
    network = builder.network()
    assert network.domain_sizes[40:] == [2]
    cost = plain_cost(network, whole_assignment(network, [1] * 40))
    assert arrays_of(network).objective.exact(cost) == 820 * (10**9 + 7) - 10**11 - 1


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (apply("le", apply("add", X, apply("mul", 2**60, TOTAL)), 2**62), "64 bits"),
        (apply("le", apply("mul", X, Y), Z), "'mul' is not linear here"),
        (apply("le", apply("//", X, TOTAL), 1), "'//' is not linear here"),
        (TOTAL, "needs a condition"),
        (apply("le", apply("add", TOTAL, "red"), 1), "'red' is a symbol"),
    ],
)
def test_a_constraint_is_refused_with_its_cause(expression, cause):
    with pytest.raises(Refusal, match=f"in the rule, .*{cause}"):
        add_constraint(builder_of(40, range(5000)), expression, 1, "the rule")


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (apply("/", X, Y), "a divisor can be 0"),
        ("red", "is a symbol"),
        (apply("mul", 2**60, TOTAL), "64 bits"),
        (apply("add", X, 10**19), "64 bits"),
        (apply("add", X, apply("mul", Fraction(1, 10**20), Y)), "decimals"),
    ],
)
def test_an_objective_is_refused_with_its_cause(expression, cause):
    with pytest.raises(Refusal, match=f"in the objective, .*{cause}"):
        add_objective(builder_of(40, range(2), "minimize"), expression, "the objective")


def test_nesting_past_the_stack_is_refused():
    expression = WIDE
    for _ in range(200):
        expression = apply("le", X, expression, Y)
    with pytest.raises(Refusal, match="the rule nests too deeply"):
        add_constraint(builder_of(40, range(2)), expression, 1, "the rule")


def test_an_objective_may_guard_its_own_division():
    builder = builder_of(2, range(3), "minimize")
    add_objective(builder, apply("if", apply("eq", Y, 0), 9, apply("/", X, Y)), "it")
    network = builder.network()
    values = [arrays_of(network).objective.exact(plain_cost(network, (1, y))) for y in range(3)]
    assert values == [9, 1, Fraction(1, 2)]
