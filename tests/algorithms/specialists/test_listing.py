"""Each specialist runs alone, and refuses a problem of another kind before any run."""

import random
import weakref
from itertools import permutations

import pytest

import csplab
from csplab.algorithms import ALGORITHMS
from csplab.model.budget import Budget
from csplab.system.machine import collector_paused
from tests.algorithms.specialists.test_elimination import planted_torus
from tests.conftest import ROOT, SMALL


def test_swaps_find_the_best_permutation():
    draw, names = random.Random(1), list("abcdefg")
    terms = [f"{draw.randint(1, 9)}*abs({x} - {y})" for x in names for y in names if x < y]
    text = " + ".join(terms)
    problem = {"variables": dict.fromkeys(names, range(7)), "minimize": text}
    problem["constraints"] = [{"alldifferent": names}]
    code = compile(text, "objective", "eval")
    best = min(eval(code, dict(zip(names, row, strict=True))) for row in permutations(range(7)))
    assert csplab.solve(csplab.build(problem), "swaps", moves=5000).objective == best


@pytest.mark.parametrize(
    ("name", "cause"),
    [("swaps", "variables differ"), ("replicas", "two values"), ("focused-walk", "two values")],
)
def test_another_kind_of_problem_is_refused_while_planning(lab, name, cause):
    config = lab.config(SMALL.replace("name: annealing", f"name: {name}"))
    assert cause in lab("run", config, "--dry-run", code=2).stderr


def test_a_configs_own_plug_in_wins_over_a_built_in(lab):
    lab.config(
        (ROOT / "examples/walk.py").read_text().replace('name="walk"', 'name="swaps"'), "w.py"
    )
    config = lab.config("plugins: [w.py]\n" + SMALL.replace("name: annealing", "name: swaps"))
    runs = csplab.run(config, "out", jobs=1)
    assert runs.plugin_hash[runs.algorithm == "swaps"].notna().all()


@pytest.mark.parametrize("name", ["replicas", "elimination", "backtracking", "hybrid"])
def test_a_finished_search_is_freed_without_the_collector(name):
    algorithm = ALGORITHMS[name]
    params = algorithm.parameters()
    search = algorithm.prepare(planted_torus(24), params, Budget(moves=5000, nodes=5000), 1)
    searches = weakref.WeakSet([search, *(part.search for part in getattr(search, "parts", ()))])
    with collector_paused():
        search.run()
        del search
        assert not searches
