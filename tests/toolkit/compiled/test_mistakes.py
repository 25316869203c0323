"""Slips that people make. Each gives one sentence, at the line that is marked with `# !`."""

import re
import textwrap
from contextlib import nullcontext
from pathlib import Path

import pytest

import csplab
from csplab.plan.plugins.catalog import find_algorithm
from csplab.toolkit.compiled.builder import checked_mode
from tests.toolkit.compiled import slips

HEAD = """\
import heapq, math, random, time
import numba, numpy as np, pydantic
import csplab, helpers

TABLE, STEPS = np.zeros(3), [1, 2]

class Mine(csplab.Parameters):
    tenure: int = 5
    noise: float = 0.5
    limit: int | None = None

@csplab.compiled(name="mine", parameters=Mine, counters=["restarts"])
def mine(search, params):
"""
HELPERS = """\
def last(items):
    return items[-1]

def half(items):
    return items[len(items) / 2]  # half

def size(s):
    return s.sizes(0)  # size
"""
LOOP = "    while search.next_step():\n        pass\n"

IN_BOTH_MODES = {
    "search.asign(0, 0)": "a search has no 'asign'. Did you mean 'assign'?",
    "x = params.tenur": "there is no parameter 'tenur'. Did you mean 'tenure'?",
    "params.tenure += 1": "params.tenure cannot be changed",
    "search.counters.restart += 1": "have no 'restart'. Did you mean 'restarts'?",
    "x = search.cost()": "search.cost is not a method",
    "search.cost -= 1": "search.cost cannot be set",
    "x = search.random_conflict": "is a method. Call it: search.random_conflict().",
    "while search.next_step: pass": "search.next_step is a method",
    "search.assign(search.best_move())": "search.assign(variable, value): missing a required",
    "search.best_move(aspire=False)": "unexpected keyword argument 'aspire'",
    "helpers.last(1, 2)": "this does not fit helpers.last(items)",
    "helpers.size(search)  # size": "a search has no 'sizes'",
    "return search.cost": "a search returns nothing",
}
WHEN_COMPILING = {
    "x = STEP": "'STEP' is not defined. Did you mean 'STEPS'?",
    "x = np.zeroes(3)": "'np.zeroes' is not defined. Did you mean 'zeros'?",
    "x = STEPS[0]": "cannot use 'STEPS', a list from outside",
    "x = params.limit": "the parameter limit is 'None'",
    "seen = {}": "a dict cannot be compiled",
    "seen = set()": "a set cannot be compiled",
    "print(f'{search.cost}')": "an f-string cannot be compiled",
    "try:  # !\n    x = 1\nexcept ValueError:\n    pass": "`try` cannot be compiled",
    "x = sum(y for y in range(3))": "a generator cannot be compiled",
    "import os": "`import` cannot be compiled",
    "global TABLE": "cannot change a global",
    "x = random.random()": "seed does not decide",
    "x = np.random.randint(3)": "seed does not decide",
    "f(3)\n--\ndef f(n):\n    return f(n + 1)  # !": "f calls itself",
    "f(3)\n--\ndef f(n):\n    yield n  # !": "`yield` cannot be compiled",
    "x = time.time()": "time.time cannot be compiled",
    "breakpoint()": "'breakpoint' cannot be compiled. It works only with checked=True.",
    "x = math.comb(5, 2)": "math.comb cannot be compiled",
    "search.size(search.variables / 2)": "needs a whole number, and got a float. Use int(",
    "search.size(variable=0.5)": "needs a whole number, and got a float",
    "x = np.zeros(3)[params.noise]": "an index has to be a whole number",
    "helpers.half(np.zeros(4))  # half": "an index has to be a whole number",
    "x = np.zeros(3, 4)": "zeros(...) does not take a whole number and a whole number",
    "x = 1\nif params.tenure:\n    x = (1, 2)\nprint(x)  # !": "'x' is a whole number in one place",
    "x = None\nif params.tenure:\n    x = 'a' + 1  # !": "+ does not take a text and a whole",
    "ties = []  # !\nprint(len(ties))": "what this empty list is to hold",
    "ties = [1]\nties.append((1, 2))  # !": "append(...) does not take a tuple",
    "for x in search.variables: pass": "a loop cannot go over a whole number. Use range(...).",
    "x = len(search.variables)": "len(...) does not take a whole number",
    "x, y = params.tenure": "a whole number cannot be unpacked",
    "x, y, z = params.tenure, 1": "2 values cannot be unpacked into 3",
    "x = search.value[0]": "search.value is a method",
    "m = (1, 2) if params.tenure else None\nsearch.assign(*m)  # !": "Unpack it first",
    "x = [1, 'a'][params.tenure]": "the items of this list have different types",
    "search.counters.restarts = 'a'": "a text cannot take the place of a whole number",
    "TABLE[0] = 1": "an array from outside the function cannot be changed",
    "x = np.zeros(3).length": "an array of floats has no 'length'",
    "x = Mine()": "'Mine' cannot be compiled",
    "if (n := 2):\n    search.size(x := search.random_below(n))  # !": "this := cannot be compiled",
    "total += 1": "'total' is used before it has a value",
    "f(1)\n--\ndef f(n):\n    if n:\n        return 1, 2\n    return 3  # !": "the result is",
}
WHEN_RUNNING = [
    (number, line.partition("  # ")[2])
    for number, line in enumerate(Path(slips.__file__).read_text().splitlines(), 1)
    if "  # " in line
]
PROBLEM = csplab.generate("random", {"n": 8, "d": 3, "p1": 1, "p2": 0.5})


def write(folder, slip, loop=LOOP):
    body, _, below = slip.partition("\n--\n")
    body += "" if "#" in slip else "  # !"
    (folder / "helpers.py").write_text(HELPERS)
    (folder / "mine.py").write_text(f"{HEAD}{textwrap.indent(body, '    ')}\n{loop}\n{below}\n")
    return folder / "mine.py"


def place_of(folder, mark):
    """A named mark counts where it stands last, which is in the helper."""
    return [
        f"{path}:{number}: "
        for path in (folder / "mine.py", folder / "helpers.py")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if line.endswith(f"# {mark}")
    ][-1]


def assert_refused(path, mark, words, **parameters):
    with pytest.raises(csplab.InputError) as caught:
        csplab.solve(PROBLEM, find_algorithm("mine", [path]), parameters, moves=5)
    message, place = str(caught.value), place_of(path.parent, mark)
    assert message.startswith(place)
    assert words in message
    assert len(message) < len(place) + 150
    assert not re.search(r"\n|int64|[Nn]umba", message.removeprefix(place))


def mark_in(slip):
    return (re.findall(r"# (\S+)", slip) or ["!"])[0]


@pytest.mark.parametrize("slip", IN_BOTH_MODES | WHEN_COMPILING)
def test_a_slip_is_found_before_the_search(tmp_path, slip):
    path = write(tmp_path, slip)
    assert_refused(path, mark_in(slip), (IN_BOTH_MODES | WHEN_COMPILING)[slip])
    if slip in IN_BOTH_MODES:
        with checked_mode():
            assert_refused(path, mark_in(slip), IN_BOTH_MODES[slip])


@pytest.mark.parametrize("mode", [nullcontext, checked_mode])
@pytest.mark.parametrize("number", range(len(WHEN_RUNNING)))
def test_a_slip_at_run_time_has_the_same_place_in_both_modes(mode, number):
    line, words = WHEN_RUNNING[number]
    with mode(), pytest.raises(csplab.InputError) as caught:
        csplab.solve(PROBLEM, slips.slips, {"slip": number}, moves=5)
    assert str(caught.value).startswith(f"{slips.__file__}:{line}: {words}")


def test_a_search_has_to_count_its_steps(tmp_path):
    path = write(tmp_path, "while search.cost:\n    search.assign(*search.best_move())  #", loop="")
    with pytest.raises(csplab.InputError, match=r"mine.py:12: mine never calls search.next_step"):
        csplab.solve(PROBLEM, find_algorithm("mine", [path]), moves=5)


@pytest.mark.parametrize("endless", ["search.next_step()", "search.random_below(2)"])
def test_a_loop_that_outlives_its_budget_is_ended(tmp_path, monkeypatch, endless):
    monkeypatch.setattr("csplab.toolkit.compiled.run.GRACE_SECONDS", 0.01)
    monkeypatch.setattr("csplab.toolkit.compiled.run.CALLS_BETWEEN_TURNS", 100)
    path = write(tmp_path, f"while search.cost: {endless}")
    with checked_mode(), pytest.raises(csplab.InputError, match=r"mine.py:14: the search goes on"):
        csplab.solve(PROBLEM, find_algorithm("mine", [path]), seconds=0.01)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('(name="mine", parameters=Mine, counters=["restarts"])', "", "needs a name"),
        ('name="mine"', '"mine"', "needs a name"),
        ('["restarts"]', '"restarts"', "should be a list of names"),
        ("(search, params)", "(search)", "two arguments"),
    ],
)
def test_a_slip_in_the_decorator(tmp_path, right, wrong, words):
    path = write(tmp_path, "pass")
    path.write_text(path.read_text().replace(right, wrong))
    with pytest.raises(csplab.InputError, match=rf"mine.py:12: .*{words}"):
        find_algorithm("mine", [path])


@pytest.mark.parametrize("slip", ["search.asign(0, 0)", "x = len(params.tenure)"])
def test_a_command_stops_at_a_slip_once_and_before_any_run(lab, slip):
    write(lab.folder, slip)
    config = """
        plugins: [mine.py]
        budget: {moves: 10}
        instances: [{generator: random, n: 8, d: 3, p1: 1, p2: 0.5}]
        algorithms: [tabu, {name: mine, tenure: [1, 2]}]
    """
    for result in (
        lab.run(text=config, code=2),
        lab("solve", instance(lab), "--plugin", "mine.py", "-a", "mine", "--moves", 5, code=2),
    ):
        assert result.stderr.count(place_of(lab.folder, "!")) == 1
        assert "Failed" not in result.stderr


def instance(lab):
    csplab.save(PROBLEM, lab.folder / "small.wcsp")
    return "small.wcsp"
