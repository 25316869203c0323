"""What propagating sums saves, on models as users write them."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import csplab
from csplab.algorithms.backtracking.backtracking import BACKTRACKING, Backtracking
from csplab.algorithms.backtracking.phases import BacktrackingSearch, guided_search, suits_totals
from csplab.engines.propagation.totals.layout import priced_terms
from csplab.model.budget import Budget
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.sums import Sum, Term
from csplab.model.network.tables import DenseTable, SparseTable
from tests.networks import network_of
from tests.problems import DATA
from tests.sums import allowed_costs


def linear(coefficients):
    return " + ".join(f"{factor} * x{x}" for x, factor in enumerate(coefficients))


def build(count, domain, constraints, **objective):
    variables = {f"x{x}": list(domain) for x in range(count)}
    return csplab.build({"variables": variables, "constraints": constraints}, **objective)


def solve(network, **params):
    return BACKTRACKING.solve(network, Backtracking(**params), Budget(nodes=200_000), 1)


def builder_of(count, size):
    builder = Builder()
    builder.add_variables([f"x{x}" for x in range(count)], count, range(size))
    return builder


def test_a_knapsack_of_300_items_is_proved():
    draw = random.Random(1)
    weights, profits = ([draw.randint(1, 100) for _ in range(300)] for _ in range(2))
    best = np.zeros(5001, np.int64)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    network = build(300, [0, 1], [f"{linear(weights)} <= 5000"], maximize=linear(profits))
    outcome = guided_search(network, Budget(nodes=200_000), 1).run()
    assert (outcome.status, arrays_of(network).objective.of(outcome.cost)) == ("optimal", best[-1])


def test_linear_programs_with_either_sense_and_decimal_coefficients():
    relaxed = 0
    for seed in range(30):
        draw, domain = random.Random(seed), (-1, 0, 2)
        gains = [draw.randint(-40, 40) for _ in range(6)]
        rows = [[draw.randint(-9, 9) for _ in range(6)] for _ in range(3)]
        bounds = [draw.randint(-9, 9) for _ in rows]
        signs, sense = ["<=", ">=", draw.choice(["==", "<="])], ["minimize", "maximize"][seed % 2]
        stated = [f"{linear(r)} {s} {b}" for r, s, b in zip(rows, signs, bounds, strict=True)]
        network = build(6, domain, stated, **{sense: linear([gain / 10 for gain in gains])})
        points = np.array(list(product(domain, repeat=6)))
        first, second, third = (points @ np.transpose(rows) - bounds).T
        holds = (first <= 0) & (second >= 0) & (third == 0 if signs[2] == "==" else third <= 0)
        values = (points @ gains)[holds].tolist()
        outcome = solve(network)
        assert outcome.status == ("optimal" if values else "unsatisfiable")
        if values:
            best = min(values) if sense == "minimize" else max(values)
            assert 10 * arrays_of(network).objective.exact(outcome.cost) == best
        relaxed += priced_terms(network).sums.scale > 1
    assert relaxed > 10


@pytest.mark.parametrize("propagation", ["none", "forward", "arc"])
def test_comparisons_as_terms_on_domains_of_two_words(propagation):
    size = 70
    x, y = np.ogrid[:size, :size]
    for seed in range(8):
        draw, builder = random.Random(seed), builder_of(2, size)
        tables = [x + draw.randint(-66, 66) <= y, x * y % 5 == 0, 2 + 3 * (x + y > 128)]
        terms = [
            Term(draw.choice([(0, 1), (1, 0)]), DenseTable(t), draw.choice([1, -1])) for t in tables
        ]
        total = sum(f * table.cost((draw.randrange(size),) * 2) for _, table, f in terms)
        builder.add_sum(terms, total, total, HARD, seed % 3 == 0)
        network = builder.network()
        counted = solve(network, goal="count", propagation=propagation).counters["solutions"]
        costs = {(0, 1): lambda t: t, (1, 0): np.transpose}
        totals = sum(f * costs[scope](table.costs) for scope, table, f in terms)
        assert counted == ((totals == total) != (seed % 3 == 0)).sum()


def test_bounds_alone_settle_a_tight_sum_through_its_products():
    builder, products = builder_of(20, 5), DenseTable(np.outer(range(5), range(5)))
    builder.add_sum([Term((x, x + 1), products) for x in range(0, 20, 2)], 157, None, HARD)
    outcome = solve(builder.network(), goal="count")
    assert (outcome.counters["nodes"], outcome.assignment) == (1, [4] * 20)


def test_an_inverted_sum_makes_a_hole_in_its_last_variable():
    builder, identity = builder_of(2, 5), DenseTable(range(5))
    builder.add_sum([Term((0,), identity), Term((1,), identity)], 4, 4, HARD, is_inverted=True)
    counters = solve(builder.network(), goal="count").counters
    assert (counters["solutions"], counters["backtracks"]) == (20, 0)


def test_a_weight_that_cannot_be_afforded_is_hard():
    builder = builder_of(30, 2)
    builder.sense = "minimize"
    builder.add_sum([Term((x,), DenseTable([0, 1])) for x in range(30)], 30, 30, 5)
    search = guided_search(builder.network(), Budget(), 1)
    search.start()
    search.look_below(5)
    search.advance(1)
    assert (search.progress.tally.best, search.best_assignment()) == (0, [1] * 30)


def test_a_suggestion_is_the_first_solution():
    network = build(5, range(4), [f"{linear([1] * 5)} == 9"], minimize=linear([3, 1, 4, 1, 5]))
    for values, cost in list(allowed_costs(network).items())[::9]:
        search = BacktrackingSearch(network, Backtracking(), Budget(target=cost), 1)
        search.suggested = values
        assert tuple(search.run().assignment) == values


def test_the_work_of_a_dive_grows_with_the_width_and_not_its_square():
    def work(count):
        builder, identity = builder_of(count, 3), DenseTable(range(3))
        terms = [Term((x,), identity, 1 + x % 7) for x in range(count)]
        builder.add_sum(terms, 4 * count - 9, 4 * count, HARD)
        search = BacktrackingSearch(builder.network(), Backtracking(goal="satisfy"), Budget(), 1)
        assert search.run().cost == 0
        return search.nanoseconds

    assert work(44_000) < 5 * work(11_000)


def test_a_table_of_more_than_2_to_the_63_tuples_keeps_its_default():
    sizes = [2] * 43 + [2**20]
    table = SparseTable(sizes, 0, {(0,) * len(sizes): 5})
    tables = network_of(sizes, [(range(len(sizes)), table)])
    anything = Sum((2,), (Term((0,), DenseTable([0, 1])),), 0, 1, tables.top, False)
    outcome = solve(Network(tables.variables, [*tables.functions, ((0,), anything)]))
    assert (outcome.status, outcome.cost) == ("optimal", 0)


def test_an_objective_takes_this_engine_if_most_tables_are_hard():
    pairs = list(combinations(range(4), 2))
    distances = " + ".join(f"abs(x{x} - x{y})" for x, y in pairs[:3])
    differ = [f"x{x} != x{y}" for x, y in pairs]
    assert suits_totals(build(4, range(4), differ, minimize=distances))
    assert not suits_totals(build(4, range(4), differ[:2], minimize=distances))
    assert not suits_totals(build(4, range(4), differ))


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("Pb-gr-05", 11), ("BusScheduling-cnt-t1", 7), ("TemplateDesign-m1-1_c18", 2)],
)
def test_public_models_are_proved(name, optimum):
    if not (path := DATA / "models" / "xcsp3" / f"{name}.xml.xz").exists():
        pytest.skip("needs the public models")
    outcome = csplab.solve(csplab.load(path), "backtracking", nodes=10**6)
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
