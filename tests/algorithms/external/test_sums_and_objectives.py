"""What the peers and the writers make of sums and objectives."""

import random
import sys
from itertools import combinations, product

import numpy as np
import pytest

from csplab.algorithms.external.command import COMMAND, Command
from csplab.config.reader import load_config
from csplab.model.budget import Budget
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.network import arrays_of
from csplab.model.network.sums import Term
from csplab.model.network.tables import DenseTable, SparseTable
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import solve_and_verify
from csplab.system.errors import InputError
from tests.networks import installed
from tests.problems import load, load_text
from tests.sums import allowed_costs, random_sum_network

KNAPSACK = """\
variables: {a: [0, 1], b: [0, 1, 2], c: {from: 1, to: 9}}
maximize: 3*a + 5*b - 2*c
constraints:
  - {name: weight, expr: 9*a + 5*b - 2*c <= 11}
"""
NAMES = [f"x{number}" for number in range(40)]
WIDE = f"""\
variables: { {name: [0, 1] for name in NAMES} }
constraints: [{{name: weight, expr: {" + ".join(NAMES)} == 20}}]
"""
SHOP = "{{shop >0.00} {x 2 y 2} [{[x] [4.50 7.25]} {[x y] [0 1.5 -4 inf]}]}"

DOMAINS = [(0, 1), (3, 7), range(5), range(-2, 5), (9, 0, 3, 6), (1, 2, 4, 8, 2**40), (4,)]
NUMBERS = [
    lambda x, y, z: 3 * x,
    lambda x, y, z: x * x,
    lambda x, y, z: x * y + x,
    lambda x, y, z: (x % 3) * y * y,
    lambda x, y, z: 2 * abs(x - y),
    lambda x, y, z: -max(x, y),
    lambda x, y, z: min(x, y),
    lambda x, y, z: x + y * y - z,
    lambda x, y, z: (x * y + z) % 5,
    lambda x, y, z: (x + y) % 4,
]
CONDITIONS = [
    lambda x, y, z: x != y,
    lambda x, y, z: x + 1 != y,
    lambda x, y, z: x <= y,
    lambda x, y, z: 2 * x - y >= 1,
    lambda x, y, z: abs(x - y) > 1,
    lambda x, y, z: y == x * x % 5,
    lambda x, y, z: x != 3 or y == z,
    lambda x, y, z: z == (x + y) % 5,
    lambda x, y, z: x > 1,
    lambda x, y, z: y <= x * x % 7,
    lambda x, y, z: y > abs(x - 2),
]


def structured_network(seed):
    """Tables that hold the arithmetic which the model looks for, on all kinds of domains."""
    draw, builder = random.Random(seed), Builder()
    builder.sense = "minimize"
    domains = [draw.choice(DOMAINS) for _ in range(4)]
    for x, domain in enumerate(domains):
        builder.add_variables([x], 1, domain)

    def table(functions, forbids=False):
        scope, function = tuple(draw.sample(range(4), 3)), draw.choice(functions)
        rows = product(
            *([value % 1001 - 1001 * (value < 0) for value in domains[x]] for x in scope)
        )
        entries = np.reshape(
            [int(function(*row)) for row in rows], [len(domains[x]) for x in scope]
        )
        return scope, DenseTable((1 - entries) * HARD if forbids else entries - entries.min())

    for _ in range(2):
        builder.add(*table(NUMBERS + CONDITIONS))
    builder.add(*table(CONDITIONS, forbids=True))
    terms = [Term(*table(NUMBERS + CONDITIONS), draw.choice([1, -2])) for _ in range(2)]
    builder.add_sum(terms, -8, 8, HARD, is_inverted=seed % 7 == 0)
    return builder.network()


def model_of(network):
    installed("cp-sat")
    from csplab.algorithms.external.cp_sat.encoding import Encoding

    return Encoding(network, network.top, is_structured=True)


def costs_in_the_model(network):
    from ortools.sat.python import cp_model

    encoding, found = model_of(network), set()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(
                (
                    tuple(encoding.assignment(list(self.response_proto.solution))),
                    self.value(encoding.cost),
                )
            )

    encoding.model.clear_objective()
    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    solver.solve(encoding.model, Collector())
    return found


def test_cp_sat_proves_the_brute_force_optimum():
    algorithm = installed("cp-sat")
    for seed in range(40):
        network = random_sum_network(seed, variables=5)
        problem = preprocess(network, enabled=seed % 2 > 0)
        outcome = solve_and_verify(algorithm, problem, algorithm.parameters(), Budget(), seed)
        least = min(allowed_costs(network).values(), default=None)
        assert (outcome.error, outcome.cost, outcome.stop_reason) == (None, least, "proof"), seed


def test_cp_sat_goes_on_from_the_solution_of_a_stage_that_ran_out_of_time(monkeypatch):
    algorithm = installed("cp-sat")
    from csplab.algorithms.external.cp_sat.stages import Run

    status_from, hints = Run._status_from, []

    def cut_short(run, solver, model, is_over):
        hints.append(len(model.proto.solution_hint.vars))
        solver.parameters.stop_after_first_solution = len(hints) == 1
        return status_from(run, solver, model, is_over)

    monkeypatch.setattr(Run, "_status_from", cut_short)
    draw, builder = random.Random(1), Builder()
    builder.sense = "minimize"
    builder.add_variables(range(6), 6, range(3))
    for pair in combinations(range(6), 2):
        builder.add(pair, DenseTable(np.reshape(draw.choices(range(50), k=9), (3, 3))))
    problem, budget = preprocess(network := builder.network()), Budget(seconds=600)
    outcome = solve_and_verify(algorithm, problem, algorithm.parameters(), budget, 1)
    assert (outcome.cost, outcome.status) == (min(allowed_costs(network).values()), "optimal")
    assert hints[0] == 0 < hints[1]


def test_the_model_has_just_the_allowed_assignments_at_their_costs():
    installed("cp-sat")
    for seed in range(100):
        network = structured_network(seed)
        assert costs_in_the_model(network) == set(allowed_costs(network).items()), seed


@pytest.mark.parametrize("default", [0, 3, HARD])
def test_a_wide_sparse_table_stays_a_list(default):
    installed("cp-sat")
    builder = Builder()
    builder.sense = "minimize"
    builder.add_variables("abc", 3, range(17))
    builder.add(
        [0, 1, 2], SparseTable([17] * 3, default, {(0, 1, 2): 1, (0, 0, 0): HARD, (1, 1, 1): 5})
    )
    for x in range(3):
        builder.add([x], DenseTable([0] * 3 + [HARD] * 14))
    network = builder.network()
    # The model may charge for a listed tuple that does not hold, but never at its least.
    least = dict(sorted(costs_in_the_model(network), reverse=True))
    assert least == allowed_costs(network)


def test_a_knapsack_is_one_linear_constraint_over_its_own_variables(tmp_path):
    proto = model_of(load_text(tmp_path, "p.yaml", KNAPSACK)).model.proto
    assert [list(variable.domain) for variable in proto.variables] == [[0, 1], [0, 2], [1, 9]]
    assert [list(constraint.linear.coeffs) for constraint in proto.constraints] == [[9, 5, -2]]
    assert list(proto.objective.coeffs) == [-3, -5, 2]


def test_pairs_that_differ_become_one_all_different(tmp_path):
    text = "variables: {a: [1, 2, 3], b: [1, 2, 3], c: [2, 3, 4]}\nminimize: a + b + c\n"
    text += "constraints: [" + ", ".join(map(" != ".join, combinations("abc", 2))) + "]"
    (constraint,) = model_of(load_text(tmp_path, "p.yaml", text)).model.proto.constraints
    assert len(constraint.all_diff.exprs) == 3


@pytest.mark.parametrize("peer", ["toulbar2", "{name: command, args: [echo], cost: '(.)'}"])
def test_a_peer_that_cannot_hold_sums_says_so_before_any_run(lab, peer):
    installed("toulbar2")
    (lab.folder / "p.yaml").write_text(WIDE)
    text = f"budget: {{seconds: 1}}\ninstances: [file: p.yaml]\nalgorithms: [{peer}]"
    assert "cannot hold this problem's sums" in lab.run(text=text, code=2).stderr
    assert not (lab.folder / "out").exists()


@pytest.mark.parametrize("name", ["toulbar2", "cp-sat"])
def test_a_peer_optimizes_an_objective_through_its_cost(tmp_path, name):
    algorithm, network = installed(name), load_text(tmp_path, "p.cfn", SHOP)
    outcome = solve_and_verify(algorithm, preprocess(network), algorithm.parameters(), Budget(), 1)
    assert (arrays_of(network).objective.of(outcome.cost), outcome.status) == (6, "optimal")


@pytest.mark.parametrize(
    ("format", "printed", "error"),
    [
        ("wcsp", "275", None),
        ("yaml", "6.0", None),
        ("yaml", "4.5", "it reported 4.5, but its best assignment has 6."),
        ("yaml", "275", "no value that the objective can have"),
    ],
)
def test_a_command_prints_what_its_file_holds(tmp_path, caplog, format, printed, error):
    args = [sys.executable, "-Sc", f"print('o {printed} v 0 1')"]
    params = Command(args=args, format=format, cost=r"o (\S+)", assignment="v (.*)")
    problem = preprocess(load_text(tmp_path, "p.cfn", SHOP))
    outcome = solve_and_verify(COMMAND, problem, params, Budget(seconds=60), 1)
    assert error in outcome.error if error else (outcome.error, outcome.cost) == (None, 275)
    assert not caplog.text


def test_a_command_may_answer_with_the_numbers_that_xcsp3_gave_to_symbols(tmp_path):
    text = "variables: {x: [red, blue], y: [1, 2]}\nminimize: 3 * (x == red) + y"
    params = Command(args=["echo", "o 1 v 1 1"], format="xml", cost=r"o (\S+)", assignment="v (.*)")
    problem = preprocess(load_text(tmp_path, "p.yaml", text))
    outcome = solve_and_verify(COMMAND, problem, params, Budget(seconds=60), 1)
    assert (outcome.error, outcome.cost) == (None, 0)


@pytest.mark.parametrize("output", ["out.wcsp", "out.cfn", "out.col", "out"])
def test_a_format_without_sums_refuses_them_by_name(lab, output):
    (lab.folder / "p.yaml").write_text(WIDE)
    message = lab("convert", "p.yaml", output, code=2).stderr
    assert (
        "unlike .yaml: the format has no sums, and the problem has 1, such as 'weight'" in message
    )
    assert not (lab.folder / output).exists()


def test_an_objective_is_never_lost_in_silence(lab, caplog):
    (lab.folder / "p.cfn").write_text(SHOP)
    for output in "out.col", "out":
        assert "has no objective" in lab("convert", "p.cfn", output, code=2).stderr
    lab("convert", "p.cfn", "out.wcsp")
    assert "The objective is (875 - cost) / 100." in caplog.text
    costs = allowed_costs(load(lab.folder / "out.wcsp")).values()
    assert [(875 - cost) / 100 for cost in costs] == [4.5, 6, 3.25]


@pytest.mark.parametrize(
    ("objective", "is_refused"), [("0.5*x", True), ("x + 0.5", True), ("0.5*y + x", False)]
)
def test_a_command_with_xcsp3_refuses_decimals_before_any_run(lab, objective, is_refused):
    lab.config(f"variables: {{x: [0, 1], y: [0, 2]}}\nminimize: {objective}", "p.yaml")
    command = "{name: command, args: [echo, v 0 0], format: xml, assignment: 'v (.*)'}"
    study = f"budget: {{seconds: 9}}\ninstances: [{{file: p.yaml}}]\nalgorithms: [{command}]"
    if is_refused:
        with pytest.raises(InputError, match=r"objective with decimals.* This is about p\."):
            load_config(lab.config(study))
    else:
        assert load_config(lab.config(study)).arms
