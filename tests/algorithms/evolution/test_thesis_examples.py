"""The thesis's worked examples, with the kernel's steps run as plain Python."""

import numpy as np
import pytest

from csplab.algorithms.evolution import crossover, mutation, ordering
from csplab.algorithms.evolution import population as selection
from csplab.algorithms.evolution.crossover import cross_by_constraints
from csplab.algorithms.evolution.evolution import Evolution
from csplab.algorithms.evolution.fitness import evaluate, raise_weights, worst_fitness
from csplab.algorithms.evolution.generations import EvolutionarySearch
from csplab.engines.packing.constraints import contributions, weigh_variable
from csplab.generators import coloring
from csplab.model.budget import Budget
from tests.networks import network_of, random_network
from tests.problems import load_text

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # The stream wraps around.

DIFFER = np.eye(3, dtype=int)
# Figures 4.4 and 4.11, from the walk-through: C1 to C4. Colors here count from 0.
FOUR = network_of([3] * 4, [(scope, DIFFER) for scope in [(0, 2), (0, 1), (1, 2), (2, 3)]])


def holding(network, *individuals, seed=1, **params):
    """A search whose parents are these."""
    params = Evolution(population=max(2, len(individuals)), **params)
    search = EvolutionarySearch(network, params, Budget(), seed)
    for row, genes in enumerate(individuals):
        rows(search)[row] = genes
    evaluate(search.breeding.fitness, search.population)
    return search


def rows(search):
    return search.population.genes.reshape(-1, search.population.length)


def arc_children(network, first, second, is_dynamic=False, **params):
    search, children = holding(network, first, second, **params), set()
    for _ in range(60):
        cross_by_constraints(search.breeding.arc, search.population, 3, 0, 1, is_dynamic)
        children.add(tuple(rows(search)[3].tolist()))
    return children


@pytest.mark.parametrize(
    ("fitness", "values", "worst"),
    [("standard", [1, 1], 4), ("network", [5, 4], 18), ("variable-weights", [2, 2], 4)],
)
def test_the_fitness_of_section_3_1(tmp_path, fitness, values, worst):
    text = """
        variables: {a: [10, 20, 35, 50], b: [30, 25, 20, 10], c: [25, 30, 20], d: [40, 50, 60]}
        constraints: [a >= b, c >= b, d >= c, d >= b]
    """
    network = load_text(tmp_path, "a.yaml", text)
    search = holding(network, [2, 0, 0, 0], [0, 1, 1, 0], fitness=fitness)
    assert search.population.fitness[:2].tolist() == values
    assert worst_fitness(search.population.constraints, search.breeding.fitness) == worst


def test_the_n_ary_contribution_is_equation_3_7_and_extends_3_1():
    for seed in range(30):
        network = random_network(seed, count=12)
        scopes = [scope for scope, _ in network.functions if scope]
        matrix = np.array([[x in s for x in range(len(network.variables))] for s in scopes], int)
        others = matrix.sum(axis=0) - matrix
        found = contributions(holding(network).population.constraints)
        assert found.tolist() == (matrix.sum(axis=1) + (matrix * others).sum(axis=1)).tolist()
        for index, scope in enumerate(scopes):
            if len(scope) == 2:
                assert found[index] == 2 + others[index, scope[0]] + others[index, scope[1]]


def test_arc_mutation_weighs_5_against_4():
    search = holding(FOUR, [0, 1, 1, 2])
    constraints, genes, weights = (
        search.population.constraints,
        search.population.genes,
        search.breeding.arc.contributions,
    )
    scores = []
    for genes[2] in (0, 2):
        scores.append(weigh_variable(constraints, weights, genes, 0, 2))
    assert scores == [5, 4]
    mutation._set_best_value(weights, search.population, 0, 2, 1)
    assert (genes[2], search.population.tally.checks) == (2, 2 * 3)


@pytest.mark.parametrize("consult", ["always", "on-violation"])
def test_the_walk_through_of_arc_crossover(consult):
    """It follows the pair (1, 2) for X1 and X3, which ties with (2, 1)."""
    assert holding(FOUR).breeding.arc.priority.tolist() == [0, 2, 1, 3]
    children = arc_children(FOUR, [0, 0, 0, 0], [1, 2, 1, 2], consult=consult)
    assert {child[:3] for child in children} == {(0, 2, 1), (1, 2, 0)} | (
        {(0, 0, 1)} if consult == "on-violation" else set()
    )
    assert {child[3] for child in children if child[:3] == (0, 2, 1)} == {0, 2}


def test_cda_starts_from_what_both_parents_violate():
    first, second = [0, 1, 2, 2], [1, 2, 0, 0]
    assert {child[2:] for child in arc_children(FOUR, first, second, True)} == {(2, 0), (0, 2)}
    assert arc_children(FOUR, first, [0, 1, 2, 2]) == {tuple(first)}


def test_a_constraint_that_both_parents_satisfy_comes_from_the_fitter():
    assert {child[::2] for child in arc_children(FOUR, [0, 0, 1, 1], [2, 1, 0, 1])} == {(2, 0)}


def test_constraint_crossover_finds_the_mixture_that_satisfies():
    only = np.ones((2, 2, 2), int)
    only[1, 0, 1] = 0
    assert arc_children(network_of([2] * 3, [((0, 1, 2), only)]), [0] * 3, [1] * 3) == {(1, 0, 1)}


@pytest.mark.parametrize("crossover", ["arc", "cda"])
def test_an_arc_crossover_makes_at_most_four_checks_for_a_constraint(crossover):
    for seed in range(30):
        network = coloring.generate(coloring.Coloring(n=15, edges=10 + 2 * seed), seed)
        search = EvolutionarySearch(
            network, Evolution(crossover=crossover, pc=1, pm=0, population=2), Budget(), seed
        )
        search.start()
        search.progress.tally.best += 1
        search.advance(1)
        assert 2 < search.counter("checks") / 2 / len(network.functions) <= 4


def test_the_selection_probabilities_of_section_3_4_3_and_annex_a():
    search = holding(FOUR, *[[0] * 4] * 6)
    population, wheel = search.population, search.breeding.selection.wheel
    population.fitness[:6] = [1, 4, 5, 8, 8, 16]  # The mean is 7, and the deviation 4.7.
    selection.fill_regions(search.breeding.selection, population)
    a, b, c = 0.5 + 0.35 * 3 / 5 + 0.15 * 3 / 6, 0.35 * 2 / 5 + 0.15 * 2 / 6, 0.15 / 6
    chances = [a / 3] * 3 + [b / 2] * 2 + [c]
    assert np.diff(wheel, prepend=0) == pytest.approx(chances)
    picks = [selection.select(search.breeding.selection, population) for _ in range(4000)]
    assert np.bincount(picks) / 4000 == pytest.approx(chances, abs=0.025)

    selection.fill_roulette(search.breeding.selection, population, 18.0)
    expected = (18 - population.fitness[:6]) / ((18 - 7) * 6)
    assert np.diff(wheel, prepend=0) / wheel[-1] == pytest.approx(expected)


def test_uax_changes_parent_wherever_their_extra_bits_agree():
    search = holding(network_of([2] * 6, []), [0] * 6, [1] * 6)
    search.population.switches[:12] = [0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 1]
    crossover.uax(search.population, search.breeding.ordering.variable_at, 3, 0, 1)
    assert rows(search)[3].tolist() == [0, 1, 1, 1, 0, 0]
    assert search.population.switches[18:24].tolist() == [0, 1, 0, 1, 1, 0]


@pytest.mark.parametrize(
    ("points", "expected"), [(1, {"0111", "0011", "0001"}), (2, {"0100", "0110", "0010"})]
)
def test_cuts_fall_between_positions_of_the_gene_order(points, expected):
    search, order, seen = holding(network_of([2] * 4, [])), np.array([2, 0, 3, 1]), set()
    for _ in range(50):
        rows(search)[:2] = [[0], [1]]
        crossover.cross_at_points(search.population, order, 0, points)
        seen.add("".join(map(str, rows(search)[0, order])))
        assert (rows(search)[0] != rows(search)[1]).all()
    assert seen == expected


def test_knowledge_crossover_avoids_each_parents_conflicts():
    search = holding(FOUR, [0, 0, 1, 2], [1, 0, 0, 2])  # 0 and 1 clash, or 1 and 2.
    crossover.cross_with_knowledge(search.population, 3, 0, 1)
    assert rows(search)[3].tolist() == [1, 2, 1, 2]


@pytest.mark.parametrize(("genes", "counts"), [("random", {1, 2, 3}), ("quarter", {3}), (7, {7})])
def test_the_asexual_operator_repairs_up_to_a_quarter_of_the_genes(genes, counts):
    search, seen = (
        holding(network_of([2] * 13, [((x,), [1, 0]) for x in range(13)]), genes=genes),
        set(),
    )
    for _ in range(40):
        rows(search)[0] = 0
        mutation.change_asexually(search.breeding.mutator, search.population, 0)
        seen.add(rows(search)[0].sum())
    assert seen == counts


def test_biased_positions_take_the_gene_with_the_most_conflicts():
    search = holding(FOUR, [0, 1, 0, 0], genes=1, positions="biased")
    mutation.change_asexually(search.breeding.mutator, search.population, 0)
    assert rows(search)[0].tolist() == [0, 1, 2, 0]


@pytest.mark.parametrize(("kind", "changed"), [("random", 0.2), ("other", 0.3), ("arc", 0.3)])
def test_mutation_changes_its_share_of_the_genes(kind, changed):
    search = holding(network_of([3] * 3000, []), mutation=kind)
    mutation.mutate(search.breeding.mutator, search.population, 0, 0.3)
    assert np.mean(rows(search)[0] > 0) == pytest.approx(changed, abs=0.03)


def test_the_mutation_schedule_of_equation_5_1():
    mutator = holding(FOUR, pm=0.5, pm_final=0.2, horizon=100).breeding.mutator
    rates = [mutation.mutation_rate(mutator, g) for g in (0, 50, 100, 900)]
    assert rates == pytest.approx([0.5, 0.35, 0.2, 0.2])


def test_entropy_runs_from_clones_to_an_even_spread():
    def entropy(*individuals):
        search = holding(FOUR, *individuals)
        return ordering.entropy(search.breeding.ordering, search.population)

    assert entropy([0, 1, 2, 0], [0, 1, 2, 0]) == 0
    assert entropy([0] * 4, [1] * 4, [2] * 4) == pytest.approx(1)
    assert entropy([0] * 4, [1, 0, 0, 0]) == pytest.approx(np.log(2) / np.log(3) / 4)


@pytest.mark.parametrize(
    ("fitness", "before", "after"), [("constraint-weights", 1, 2), ("variable-weights", 2, 4)]
)
def test_weights_rise_on_what_the_best_violates(fitness, before, after):
    search = holding(FOUR, [0, 0, 1, 2], [0, 1, 2, 2], fitness=fitness)
    raise_weights(search.breeding.fitness, search.population, 0)
    evaluate(search.breeding.fitness, search.population)
    assert search.population.fitness[:2].tolist() == [after, before]
