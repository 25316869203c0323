"""The compiled engine, with its parts in every kind of combination."""

import random
from itertools import groupby
from typing import get_args

import numpy as np
import pytest

from csplab.algorithms.evolution import evolution as parameters
from csplab.algorithms.evolution import generations as kernel
from csplab.algorithms.evolution.evolution import EVOLUTION, Evolution
from csplab.algorithms.evolution.generations import EvolutionarySearch
from csplab.engines.driver.slices import Slices
from csplab.generators.coloring import Coloring, generate
from csplab.model.budget import Budget
from csplab.model.network.tables import SparseTable
from csplab.runner.verification import find_fault
from tests.networks import network_of, random_network, trajectory
from tests.problems import INSTANCES

UNCOLORABLE = generate(Coloring(n=20, edges=120, planted=False), 1)


def any_parameters(rng, crossover):
    fitness = rng.choice(get_args(parameters.FitnessKind))
    adaptations = get_args(parameters.Adaptation) if "weights" in fitness else ["none"]
    return Evolution(
        population=rng.choice([2, 3, 8]),
        elitism=rng.random() < 0.5,
        fitness=fitness,
        adaptation=rng.choice(adaptations),
        period=3,
        selection=rng.choice(["roulette", "regions"]),
        crossover=crossover,
        consult=rng.choice(["always", "on-violation"]),
        genes=rng.choice(["random", "quarter", 99]),
        positions=rng.choice(["random", "biased"]),
        values=rng.choice(["random", "biased"]),
        mutation=rng.choice(get_args(parameters.Mutation)),
        gene_order=rng.choice(["natural", "shuffled", 7]),
        permutation=rng.choice(get_args(parameters.Trigger)),
        stability=2,
    )


def parents(search):
    population = search.population
    return slice(population.tally.parents, population.tally.parents + population.size)


def genes(search):
    return search.population.genes.reshape(-1, search.population.length)[parents(search)]


def started(network, seed=1, **params):
    search = EvolutionarySearch(network, Evolution(**params), Budget(), seed)
    search.start()
    return search


@pytest.mark.parametrize("crossover", get_args(parameters.Crossover))
def test_every_child_is_complete_and_has_its_true_cost(crossover):
    for seed in range(60):
        rng = random.Random(seed)
        sizes = rng.choices([1, 2, 3, 9], k=rng.choice([1, 2, 5, 14]))  # Some will be isolated.
        network = random_network(seed, sizes, weight=rng.choice([3, 2**50]), count=6)
        if crossover == "knowledge":
            network = generate(Coloring(n=12, edges=seed % 40, planted=False), seed)
        params = any_parameters(rng, crossover)
        search = started(network, seed, **params.model_dump())
        for _ in range(8):
            search.advance(1)
            assert ((genes(search) >= 0) & (genes(search) < network.domain_sizes)).all()
            assert search.population.cost[parents(search)].tolist() == [
                sum(
                    min(search.prices.penalty, t.cost(tuple(row[list(s)])))
                    for s, t in network.functions
                    if s
                )
                for row in genes(search)
            ]
            assert sorted(search.breeding.ordering.variable_at) == list(
                range(len(network.variables))
            )
        assert (
            find_fault(network, EVOLUTION.solve(network, params, Budget(generations=30), seed))
            is None
        )
    assert len(kernel.evolution._ready) <= 2  # With sums and without, whatever the parts.


def test_a_wide_constraint_does_not_take_every_mixture():
    only_zeros = SparseTable([2] * 60, 1, {(0,) * 60: 0})
    outcome = EVOLUTION.solve(
        network_of([2] * 60, [(range(60), only_zeros)]), Evolution(), Budget(generations=3), 1
    )
    assert (outcome.cost, outcome.counters["generations"]) == (1, 3)


@pytest.mark.parametrize("elitism", [True, False])
def test_only_elitism_never_loses_the_fittest(elitism):
    search, best = started(UNCOLORABLE, crossover="uniform", mutation="random", elitism=elitism), []
    for _ in range(60):
        search.advance(1)
        best.append(search.population.fitness[parents(search)].min())
    assert (best == sorted(best, reverse=True)) == elitism


@pytest.mark.parametrize("adaptation", ["on-line", "off-line"])
def test_adaptation_comes_each_period_and_only_off_line_starts_afresh(adaptation):
    params = {
        "fitness": "constraint-weights",
        "adaptation": adaptation,
        "period": 5,
        "pc": 0,
        "pm": 0,
    }
    search = started(UNCOLORABLE, **params)
    search.advance(5)
    before = set(map(tuple, genes(search)))
    assert search.breeding.fitness.weights.max() == 1
    search.advance(1)
    assert search.breeding.fitness.weights.max() == 2
    assert (set(map(tuple, genes(search))) <= before) == (adaptation == "on-line")


@pytest.mark.parametrize(
    ("params", "first_change"),
    [
        ({}, None),
        ({"permutation": "stability", "stability": 7}, 8),
        ({"permutation": "stability", "stability": 7, "stability_of": "chromosome"}, 8),
        ({"permutation": "entropy", "entropy": 1}, 1),
        ({"permutation": "entropy", "entropy": 0}, None),
    ],
)
def test_permuting_waits_for_its_trigger(params, first_change):
    search, changes = started(UNCOLORABLE, pc=0, pm=0, elitism=True, pp=1, **params), []
    for generation in range(1, 20):
        search.advance(1)
        changes += [generation] * (search.breeding.ordering.variable_at.tolist() != list(range(20)))
    assert min(changes, default=None) == first_change


def test_stability_counts_the_generations_with_the_same_best_chromosome():
    params = {"crossover": "uniform", "mutation": "random", "pm": 0.02, "population": 6}
    search = started(UNCOLORABLE, permutation="stability", stability_of="chromosome", **params)
    best, ages = [], []
    for _ in range(200):
        best.append(genes(search)[search.population.fitness[parents(search)].argmin()].tolist())
        search.advance(1)
        ages.append(search.breeding.ordering.tally.age)
    assert ages == [age for _, same in groupby(best) for age, _ in enumerate(same)]
    assert max(ages) > 3


@pytest.mark.parametrize("elitism", [True, False])
def test_the_two_kinds_of_stability_agree_only_with_elitism(elitism):
    def last_genes(stability_of):
        params = {"crossover": "one-point", "mutation": "random", "permutation": "stability"}
        search = started(UNCOLORABLE, elitism=elitism, stability_of=stability_of, **params)
        search.advance(200)
        return genes(search).tolist()

    assert (last_genes("fitness") == last_genes("chromosome")) == elitism


@pytest.mark.parametrize("pm_child", [0, 0.3, 1])
def test_pm_child_spares_whole_children(pm_child):
    search = started(UNCOLORABLE, population=2000, pc=0, mutation="other", pm=1, pm_child=pm_child)
    genes(search)[:] = 0
    search.advance(1)
    changed = (genes(search) != 0).sum(axis=1)
    assert set(changed) <= {0, 20}
    assert (changed > 0).mean() == pytest.approx(pm_child, abs=0.03)


def test_a_numbered_gene_order_is_the_same_for_every_seed():
    def orders(gene_order):
        runs = (started(UNCOLORABLE, seed, gene_order=gene_order) for seed in range(3))
        return {tuple(search.breeding.ordering.variable_at) for search in runs}

    assert [len(orders(order)) for order in ("natural", 4, "shuffled")] == [1, 1, 3]
    assert orders(4) != orders(5) != orders("natural")


def test_checks_follow_equations_4_7_and_4_9():
    def checks(**params):
        outcome = EVOLUTION.solve(UNCOLORABLE, Evolution(**params), Budget(generations=200), 1)
        return outcome.counters["checks"] / (200 * 20)

    assert checks(crossover="one-point", mutation="random") == 0
    assert checks(pc=0, pm=1) == 2 * 120 * (3 - 1)
    asexual = checks(crossover="asexual", genes="quarter", mutation="random")
    assert asexual == pytest.approx(0.9 * 120 * 3 / 2, rel=0.02)


@pytest.mark.parametrize(("elitism", "children"), [(True, 19), (False, 20)])
def test_the_checks_of_a_generation_tell_how_many_children_it_has(elitism, children):
    network = generate(Coloring(n=30, edges=200, planted=False), 1)
    params = Evolution(crossover="asexual", mutation="random", elitism=elitism)
    checks = EVOLUTION.solve(network, params, Budget(generations=2000), 1).counters["checks"]
    assert checks / (2000 * 200) == pytest.approx(children * 0.9 * 4 * 3 * 2 / 30, rel=0.01)


def test_slices_do_not_change_the_trajectory(monkeypatch):
    params = Evolution(fitness="variable-weights", adaptation="on-line", pm_final=0.01, horizon=50)
    whole = trajectory(EVOLUTION.solve(UNCOLORABLE, params, Budget(generations=100), 1))
    monkeypatch.setattr(Slices, "__iter__", lambda self: iter(lambda: 3, None))
    assert trajectory(EVOLUTION.solve(UNCOLORABLE, params, Budget(generations=100), 1)) == whole
    assert np.diff([cost for _, cost in whole[-1]]).max() < 0


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (
            "{name: evolution, crossover: [cda, knowledge]}",
            "knowledge works only on graph coloring",
        ),
        ("{name: min-conflicts, start: brelaz}", "brelaz works only on graph coloring"),
        ("{name: evolution, adaptation: on-line}", "has no weights to adapt"),
        ("{name: evolution, alpha: 0.9}", "Raise beta"),
    ],
)
def test_what_cannot_work_is_refused_before_any_run(lab, algorithm, message):
    result = lab.run("--set", f"algorithms=[{algorithm}]", "--set", "budget.seconds=1", code=2)
    assert message in result.stderr
    assert not (lab.folder / "out").exists()


def test_a_coloring_is_recognized_in_any_format(lab):
    options = "-a", "evolution", "-p", "crossover=knowledge", "--generations", 20
    lab("convert", INSTANCES / "wheel.col", "wheel.wcsp", "--colors", 4)
    assert "cost: 0" in lab("solve", "wheel.wcsp", *options).stdout
    assert "only on graph" in lab("solve", INSTANCES / "triangle.csp", *options, code=2).stderr
