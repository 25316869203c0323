"""Slips in a variant. Each gives one sentence, at the line that is marked with `# !`."""

import textwrap
from contextlib import nullcontext

import pytest

import csplab
from csplab.plan.plugins.catalog import find_algorithm
from csplab.toolkit.compiled.builder import checked_mode

PROBLEM = csplab.generate("random", {"n": 8, "d": 3, "p1": 1, "p2": 0.5})
PARTS = {
    "heuristic": ("vns", ""),
    "crossover": ("evolution", "first, second, child, "),
    "mutation": ("evolution", "child, "),
    "selection": ("evolution", "fitnesses, "),
    "variable_order": ("backtracking", "variable, "),
    "value_order": ("backtracking", "variable, value, "),
}


def fault_of(folder, part, body, **budget):
    """The error's cause. Without a mark in the body, it has to be at the function's first line."""
    host, arguments = PARTS[part]
    text = f"import csplab\ndef mine(view, {arguments}params):\n{textwrap.indent(body, '    ')}\n"
    path = folder / "mine.py"
    path.write_text(f"{text}MINE = csplab.variant('{host}', name='mine', {part}=mine)\n")
    line = next((n for n, line in enumerate(text.splitlines(), 1) if line.endswith("# !")), 2)
    with pytest.raises(csplab.InputError, match=f"^{path}:{line}: ") as caught:
        csplab.solve(PROBLEM, find_algorithm("mine", [path]), nodes=99, generations=3, **budget)
    return str(caught.value)


@pytest.mark.parametrize(
    ("part", "body", "words"),
    [
        ("heuristic", "view.fre(0)  # !", "a view has no 'fre'. Did you mean 'free'?"),
        ("heuristic", "view.free(view.k())  # !", "Leave out the parentheses"),
        ("heuristic", "return [0, 1]  # !", "returns nothing: it calls view.free"),
        ("heuristic", "view.free(params.kmax)  # !", "Did you mean 'k_max'?"),
        ("heuristic", "taken = {0}  # !", "a set cannot be compiled"),
        ("crossover", "child = first.copy()  # !", "Write child[:] = ..."),
        ("mutation", "return child  # !", "changes the array `child` in place"),
        ("variable_order", "return view.live_count(0.5)  # !", "needs a whole number"),
    ],
)
def test_a_slip_is_found_before_the_search(tmp_path, part, body, words):
    assert words in fault_of(tmp_path, part, body)


@pytest.mark.parametrize("mode", [nullcontext, checked_mode])
@pytest.mark.parametrize(
    ("part", "body", "words"),
    [
        ("heuristic", "while view.freed < view.k:  # !\n    pass", "this loop does not end"),
        ("mutation", "child[2] = 3", "leaves 3 in child[2]. That variable's values are 0 to 2."),
        ("selection", "return len(fitnesses)  # !", "a position in `fitnesses`, from 0 to 19."),
        ("variable_order", "if variable:\n    return 1  # !", "one number on every path"),
        ("value_order", "return view.memory[value + 99]  # !", "IndexError"),
    ],
)
def test_a_slip_at_run_time_has_the_same_place_in_both_modes(tmp_path, mode, part, body, words):
    with mode():
        assert words in fault_of(tmp_path, part, body)


@pytest.mark.parametrize(
    ("part", "body", "words"),
    [
        ("heuristic", "view.free(-1)  # !", "there is no variable -1"),
        ("crossover", "child[0] = -1", "leaves -1 in child[0]"),
        ("mutation", "view.cost_of(0, child - 9)  # !", "has no value -"),
        ("mutation", "view.cost_of(0, child[1:])  # !", "each of the 8 variables, and got 7"),
        ("selection", "return 0.5  # !", "a position in `fitnesses`"),
        ("value_order", "return (1, 2)  # !", "one number on every path"),
        ("value_order", "return float('nan')  # !", "never NaN"),
        ("variable_order", "return view.failures(28)  # !", "there is no constraint 28"),
    ],
)
def test_nothing_wrong_reaches_the_host(tmp_path, part, body, words):
    with checked_mode():
        assert words in fault_of(tmp_path, part, body)


def test_a_loop_that_outlives_the_time_limit_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr("csplab.toolkit.variants.run.GRACE_SECONDS", 0)
    with checked_mode():
        body = "while True: view.random_below(2)  # !"
        assert "time is up" in fault_of(tmp_path, "mutation", body, seconds=0.01)


class Clashing(csplab.Parameters):
    k_max: int = 0


@pytest.mark.parametrize(
    ("host", "keywords", "words"),
    [
        ("tabu", {}, "'tabu' has no parts"),
        ("vns", {}, "needs a function for heuristic"),
        ("vns", {"heuristics": print}, "Did you mean 'heuristic'"),
        ("vns", {"heuristic": lambda view: 0}, r"function of \(view, params\)"),
        ("vns", {"heuristic": lambda view, params: 0, "parameters": Clashing}, "called 'k_max'"),
        ("vns", {"heuristic": lambda view, params: 0, "counters": ["nodes"]}, "name is taken"),
    ],
)
def test_a_slip_in_the_call(host, keywords, words):
    with pytest.raises(TypeError, match=words):
        csplab.variant(host, name="mine", **keywords)
