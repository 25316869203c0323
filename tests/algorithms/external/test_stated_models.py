"""CP-SAT's form of a stated model has just the model's solutions, and their costs."""

import random
from itertools import product

import pytest

from csplab.model.stated_model import evaluate_model
from tests.formats import xcsp3_forms as forms
from tests.formats.xcsp3_forms import NAMES, Draw, tag
from tests.problems import load_text

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

from csplab.algorithms.external.cp_sat.stated import StatedEncoding  # noqa: E402

SEEDS = 20


def compare(model, seed):
    """On a sample of assignments, allowed and not, which CP-SAT's variables are held to."""
    every = list(product(*(range(len(domain)) for _, domain in model.declared)))
    found = {False: [], True: []}
    for positions in random.Random(seed).sample(every, min(60, len(every))):
        cost = evaluate_model(model, positions)
        found[cost is None].append((positions, cost))
    encoding, solver = StatedEncoding(model), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.fix_variables_to_their_hinted_value = 1, True
    for positions, cost in found[False][:3] + found[True][:3]:
        encoding.model.clear_hints()
        encoding.model.proto.solution_hint.vars.extend(range(len(positions)))
        encoding.model.proto.solution_hint.values.extend(encoding.values(positions))
        status = solver.solve(encoding.model)
        assert status == (cp_model.INFEASIBLE if cost is None else cp_model.OPTIMAL), seed
        assert cost is None or solver.value(encoding.cost) == cost, seed
    return {verdict for verdict in found if found[verdict]}


@pytest.mark.parametrize("form", forms.CONSTRAINTS, ids=lambda form: form.__name__)
def test_each_constraint(form, tmp_path):
    verdicts = set()
    for seed in range(SEEDS):
        (draw := Draw(seed)).declare()
        text = draw.instance(form(draw)[0], forms.objective(draw)[0])
        verdicts |= compare(load_text(tmp_path, "a.xml", text), seed)
    assert verdicts == {False, True}


def number(draw, depth):
    if not depth:
        return draw.choice([*NAMES, -2, 0, 3])
    name = draw.choice(
        [
            "neg",
            "abs",
            "sqr",
            "add",
            "mul",
            "min",
            "max",
            "sub",
            "dist",
            "div",
            "mod",
            "pow",
            "if",
            "",
        ]
    )
    if name in ("if", ""):
        parts = condition(draw, depth - 1), number(draw, depth - 1), number(draw, 0)
        return f"if({','.join(map(str, parts))})" if name else parts[0]
    count = (
        1
        if name in ("neg", "abs", "sqr")
        else draw.choice([2, 3])
        if name in ("add", "mul", "min", "max")
        else 2
    )
    depths = [depth - 1, 0] if name == "pow" else [draw.randrange(depth) for _ in range(count)]
    return f"{name}({','.join(str(number(draw, own)) for own in depths)})"


def condition(draw, depth):
    name = draw.choice(
        [*forms.RELATIONS, "in", "notin", *["not", "and", "or", "xor", "iff", "imp"] * bool(depth)]
    )
    if name in ("in", "notin"):
        return f"{name}({number(draw, depth)},set(0,{draw.choice([2, *NAMES])}))"
    count = {"not": 1, "imp": 2}.get(name, draw.choice([2, 2, 3]))
    part, inner = (number, depth) if name in forms.RELATIONS else (condition, depth - 1)
    return f"{name}({','.join(str(part(draw, inner)) for _ in range(count))})"


def test_every_operator(tmp_path):
    for seed in range(SEEDS * 10):
        (draw := Draw(seed)).declare([[0, 1], [-2, -1, 0, 1], [1, 3], [0, 1, 2]])
        text = draw.instance(tag("intension", condition(draw, 2)), tag("maximize", number(draw, 2)))
        compare(load_text(tmp_path, "a.xml", text), seed)
