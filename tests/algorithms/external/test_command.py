import json
import sys

import pytest

import csplab
from tests.conftest import ROOT, has_ended, wait_until
from tests.networks import brute_force, installed, random_network

PROBLEM = {"variables": {"x": [5, 7], "y": [5, 7]}, "constraints": ["x == 7", "y > x", "y == 7"]}
PATTERNS = {"cost": r"^o (\S+)", "assignment": "^v (.*)", "optimal": "^best", "unknown": "^none"}


def solver(code, *args, seconds=30, target=None, **parameters):
    parameters = PATTERNS | {"args": [sys.executable, "-S", "-c", code, *args]} | parameters
    return csplab.solve(
        csplab.build(PROBLEM), "command", parameters, seconds=seconds, target=target
    )


def printing(*lines, then="", **options):
    return solver(f"print(*{lines!r}, sep='\\n', flush=True)\n{then}", **options)


def test_toulbar2_as_a_command_finds_the_optimum():
    installed("toulbar2")
    parameters = {
        "args": ["toulbar2", "{instance}", "-s", "-seed={seed}"],
        "cost": r"^New solution: (\d+)",
        "assignment": r"^(\d+(?: \d+)*)$",
        "optimal": "^Optimum",
        "unsatisfiable": "^No solution",
    }
    for network in map(random_network, range(15)):
        result = csplab.solve(network, "command", parameters, seconds=30, preprocess=False)
        assert (result.cost, result.stop_reason) == (brute_force(network), "proof"), result.error


def test_costs_make_the_trace_and_positions_the_assignment():
    result = printing("o 3", "o 2", "o 2", "o 1.0", "v 0,1", "best")
    assert (result.status, result.assignment) == ("optimal", {"x": 5, "y": 7})
    assert [cost for *_, cost in result.trace] == [3, 2, 1]
    assert printing("v 7 7", cost=None, format="xml").cost == 1


@pytest.mark.parametrize(
    ("lines", "then", "cause"),
    [
        (["hello"], "", "no line matches a pattern. It ended with: 'hello'"),
        (["o 0", "v 0 1"], "", "reported 0, but its best assignment has 1"),
        (["o 1", "v 0"], "", "has 1 values for 2 variables"),
        (["o 1", "v 0 7"], "", "'7' is no value of 'y'"),
        (["o nan"], "", "the cost 'nan' is not a whole number"),
        (["best"], "", "no line has a cost"),
        (["o 1", "v 0 1"], "raise SystemExit(3)", "exit code 3"),
    ],
)
def test_output_that_cannot_be_trusted_fails_the_run(lines, then, cause):
    result = printing(*lines, then=then)
    assert (result.status, result.cost) == ("failed", None)
    assert cause in result.error


def test_a_solver_may_say_that_it_found_nothing():
    assert (printing("none").status, printing("none").cost) == ("stopped", None)


def test_a_solver_gets_to_answer_sigterm_and_is_killed_at_its_target():
    handler = "signal.signal(15, lambda *_: print('o 1\\nv 0 1', flush=True))"
    result = solver(f"import signal, time; {handler}; time.sleep(600)", seconds=1, grace=0.5)
    assert (result.cost, result.stop_reason) == (1, "budget")
    endless = "import time; time.sleep(600)"
    assert printing("o 1", "v 0 1", then=endless, target=1).stop_reason == "target"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"args": ["true", "{dept}"], "depth": 1}, "nothing fills {dept}"),
        ({"assigment": "x"}, "Did you mean 'assignment'"),
        ({"cost": "(a"}, "no regular expression"),
        ({"cost": "a"}, "exactly one group"),
        ({"args": [{"instance": None}]}, "Quote it"),
        ({"args": ["true -x"]}, "no shell splits them"),
    ],
)
def test_mistakes_are_found_before_it_runs(parameters, cause):
    with pytest.raises(csplab.InputError, match=cause):
        solver("", **parameters)


def config(code, *args, **more):
    entry = {"name": "command", "args": [sys.executable, "-S", "-c", code, *args], **more}
    instances = [{"file": str(ROOT / "instances/meetings.yaml")}]
    return json.dumps(
        {"runs": 1, "budget": {"seconds": 60}, "instances": instances, "algorithms": [entry]}
    )


def test_arguments_arrive_as_typed_and_the_log_is_kept(lab):
    code = "import sys; print(sys.argv[1:]); [print('.' * 99) for _ in range(9000)]; print('o 9')"
    text = config(code, "$HOME; *", "-k={k}", "{{x}}", "{seconds}", "@", k=[1, 2], cost=r"o (\d+)")
    assert "Unverified costs" in lab.run(text=text.replace('"@"', "010")).stderr
    rows = lab.rows()
    assert [(row["k"], row["cost"], row["unverified"]) for row in rows] == [
        ("1", "9", "1"),
        ("2", "9", "1"),
    ]
    log = lab("export", "out", "--log", rows[1]["run_id"]).stdout
    assert log.startswith("['$HOME; *', '-k=2', '{x}', '60', '010']")
    assert (log.endswith("o 9\n"), "lines are left out]" in log) == (True, True)


def test_the_memory_limit_holds_for_the_whole_tree(lab):
    code = (
        "import os, time\nfor _ in range(4):\n if not os.fork():\n  os.setsid()\n"
        "  os.write(1, b'%d\\n' % os.getpid()); time.sleep(0.3); held = b'x' * 10**8; break\n"
        "time.sleep(600)"
    )
    lab.run("--set", "limits.memory=350MB", text=config(code, cost="o (.*)"), code=1)
    (row,) = lab.rows()
    pids = list(map(int, lab("export", "out", "--log", row["run_id"]).stdout.split()))
    assert (row["stop_reason"], len(pids)) == ("limit", 4)
    wait_until(lambda: all(map(has_ended, pids)))


def in_shell(text, *args, seconds=0.5, **parameters):
    return solver("", seconds=seconds, **({"args": ["sh", "-c", text, *args]} | parameters))


@pytest.mark.parametrize("told", [[], ["{seconds}"]])
def test_what_comes_after_the_limit_does_not_count(told):
    text = "trap '' TERM; echo o 3; echo v 0 0; sleep 1.2; echo o 1; echo v 0 1; echo best"
    result = in_shell(text, *told, grace=9)
    assert (result.status, result.cost) == ("stopped", 3)


def test_the_values_of_a_timely_cost_may_come_within_the_grace():
    result = in_shell("trap '' TERM; echo o 1; sleep 1; echo v 0 1; echo best; sleep 9", grace=9)
    assert (result.status, result.assignment) == ("stopped", {"x": 5, "y": 7})


@pytest.mark.parametrize("end", ["o 1\\nv 0", "o 1\\nbest\\n", "o 0"])
def test_an_answer_that_is_cut_off_leaves_the_one_before_and_no_proof(end):
    result = in_shell(f"printf 'o 3\\nv 0 0\\n{end}'; sleep 9")
    assert (result.status, result.cost) == ("stopped", 3)


def test_silence_until_the_limit_is_a_result():
    result = in_shell("sleep 9", seconds=0.1)
    assert (result.status, result.stop_reason, result.cost) == ("stopped", "budget", None)


def test_values_without_a_cost_are_priced_and_a_star_is_any_value():
    assert (printing("v * 1", "best").status, printing("v * 1").cost) == ("optimal", 1)


def test_toulbar2_giving_up_is_no_proof():
    line = "No solution found in 2 backtracks and 3 nodes"
    assert printing(line, unsatisfiable="^No solution").status == "stopped"
