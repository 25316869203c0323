"""The graph that lns anneals on agrees with the plain evaluator, after any number of moves."""

import random
from itertools import count, product
from math import inf

import pytest

import csplab
from csplab.algorithms.lns.graph import Graph
from csplab.algorithms.lns.structure import Structure
from csplab.algorithms.lns.walk import Walk
from csplab.model.flattening import TooLarge
from csplab.model.stated_model import evaluate_model
from tests.formats import xcsp3_forms as forms
from tests.formats.xcsp3_forms import Draw
from tests.problems import load_text


def annealed(model, seed=1, slices=40):
    """The best cost. Each one on the way has to be true."""
    walk, ticks, best = Walk(Graph(model, Structure(model), inf), seed), count(), None
    for _ in range(slices):
        walk._moves = 300
        if found := next(walk.cool(9, ticks.__next__), None):
            best, assignment = found
            assert evaluate_model(model, assignment) == best
    return best


def optimum(model):
    every = product(*(range(len(domain)) for _, domain in model.declared))
    return min({evaluate_model(model, own) for own in every} - {None}, default=None)


@pytest.mark.parametrize("form", forms.CONSTRAINTS, ids=lambda form: form.__name__)
def test_it_finds_the_optimum_of_brute_force(tmp_path, form):
    for seed in range(4):
        (draw := Draw(seed)).declare([[0, 1], [0, 1, 2], [1, 2], [-1, 1]])
        text = draw.instance(form(draw)[0], forms.objective(draw)[0])
        model = load_text(tmp_path, "a.xml", text)
        if form in (forms.circuit, forms.channel_within, forms.channel_between):
            with pytest.raises(TooLarge, match="no nodes"):
                annealed(model)
        else:
            assert annealed(model, seed) == optimum(model), seed


PARTS = ["a // b", "a % b", "a * b", "abs(a - b)", "max(a, b, 1)", "(a if b > 0 else c)", "a ^ 2"]
PARTS += ["0.5 * a", "b / 3", "(a == 1 or b == 1 or c == 1)", "min(a, c)", "(paint == red)"]
RULES = ["z == {}", "z >= {}", "z <= {}", "{} != c", "{} in [0, 2]", "{} < 2 or paint == blue"]


def test_variables_that_follow_from_others_and_soft_constraints():
    for seed in range(150):
        draw = random.Random(seed)
        domains = dict.fromkeys("abc", (-2, 0, 1, 2)) | {"paint": ["red", "blue"]}
        domains["z"] = draw.choice([range(-1, 4), [0, 2, 3]])
        rules = [draw.choice(RULES).format(draw.choice(PARTS)) for _ in range(3)]
        rules[0] = {"expr": rules[0], "weight": draw.choice([1.5, "hard"])}
        goal = f"{draw.choice(PARTS[2:])} + {draw.randint(-2, 2)} * z"
        model = csplab.build({"variables": domains, "constraints": rules, "minimize": goal})
        assert annealed(model, seed, slices=20) == optimum(model), seed


def test_a_maximum_is_lowered_one_step_after_another():
    """The bandwidth of a ring is 2."""
    gaps = ", ".join(f"abs(x{i} - x{(i + 1) % 9})" for i in range(9))
    variables = {f"x{i}": range(9) for i in range(9)}
    rules = [{"alldifferent": list(variables)}]
    model = csplab.build({"variables": variables, "constraints": rules, "minimize": f"max({gaps})"})
    assert model.goal.objective.of(annealed(model)) == 2
