"""lns against brute force, and on models too large for CP-SAT to finish."""

import random
from itertools import permutations, product

import pytest

import csplab
from csplab.model.stated_model import evaluate_model
from tests.formats import xcsp3_forms as forms
from tests.formats.xcsp3_forms import Draw, rows_of, tag
from tests.problems import load_text

cp_model = pytest.importorskip("ortools.sat.python.cp_model")


def model(folder, variables, constraints, objective):
    parts = (
        tag("variables", variables),
        tag("constraints", constraints),
        tag("objectives", objective),
    )
    return load_text(folder, "a.xml", tag("instance", *parts, format="XCSP3", type="COP"))


@pytest.mark.parametrize("algorithm", ["lns", "cp-sat", "backtracking"])
def test_it_proves_the_optimum_of_brute_force(tmp_path, algorithm):
    for seed, form in enumerate(forms.CONSTRAINTS):
        (draw := Draw(seed)).declare([[0, 1], [0, 1, 2], [1, 2]])
        problem = load_text(
            tmp_path, "a.xml", draw.instance(form(draw)[0], forms.objective(draw)[0])
        )
        every = product(*(range(len(domain)) for _, domain in problem.declared))
        costs = {evaluate_model(problem, positions) for positions in every} - {None}
        result = csplab.solve(problem, algorithm, seconds=60)
        assert (result.stop_reason, result.cost) == ("proof", min(costs, default=None)), form


def tour(folder, draw):
    far = [draw.choices(range(1, 99), k=7) for _ in range(7)]
    legs = (
        tag("element", tag("list", *row), tag("index", f"x[{i}]"), tag("value", f"d[{i}]"))
        for i, row in enumerate(far)
    )
    variables = tag("array", "0..6", id="x", size="[7]") + tag("array", "0..99", id="d", size="[7]")
    rules = tag("circuit", tag("list", "x[]"), tag("size", 7)) + "".join(legs)
    orders = ((0, *rest) for rest in permutations(range(1, 7)))
    best = min(sum(far[own[i - 1]][own[i]] for i in range(7)) for own in orders)
    return model(folder, variables, rules, tag("minimize", "d[]", type="sum")), best


def one_machine(folder, draw):
    """The tasks come in at various times, and the best order is that one."""
    tasks, best = [(draw.randrange(30), draw.randint(1, 9)) for _ in range(7)], 0
    for release, length in sorted(tasks):
        best = max(best, release) + length
    rules = tag("noOverlap", tag("origins", "s[]"), tag("lengths", *(n for _, n in tasks)))
    rules += "".join(tag("intension", f"ge(s[{i}],{r})") for i, (r, _) in enumerate(tasks))
    ends = (f"add(s[{i}],{n})" for i, (_, n) in enumerate(tasks))
    variables = tag("array", "0..199999", id="s", size="[7]")
    return model(folder, variables, rules, tag("minimize", *ends, type="maximum")), best


@pytest.mark.parametrize("family", [tour, one_machine])
@pytest.mark.parametrize(
    "heuristic", ["random", "connected", "cost", "constraint", "stretch", "window", "route"]
)
def test_rebuilding_alone_reaches_the_optimum(tmp_path, monkeypatch, family, heuristic):
    from csplab.algorithms.lns.search import Search

    def start_badly(search, _):
        (late := search._encoding.model.clone()).clear_objective()
        choices = list(map(late.get_int_var_from_proto_index, search._structure.choices))
        late.add_decision_strategy(choices, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
        solver.solve(late)
        solution = list(solver.response_proto.solution)
        cost, assignment = (
            solver.value(search._encoding.cost),
            search._encoding.assignment(solution),
        )
        search._run.offer(0, cost, assignment, solution)

    monkeypatch.setattr(Search, "_dive", start_badly)
    monkeypatch.setattr(Search, "_search_whole", lambda *_: None)
    problem, best = family(tmp_path, random.Random(1))
    parameters = {"heuristic": heuristic, "local_search": False}
    result = csplab.solve(problem, "lns", parameters, seconds=60, target=best)
    assert (result.objective, result.counters["neighborhoods"] > 0) == (best, True)


def test_a_search_that_keeps_an_order_proves_nothing(tmp_path):
    """The starts follow from other variables, so freeing every choice frees no task."""
    from csplab.algorithms.lns.search import Search

    variables = tag("array", "0..9", id="x", size="[2]") + tag("array", "0..9", id="s", size="[2]")
    rules = tag("noOverlap", tag("origins", "s[]"), tag("lengths", 5, 1))
    rules += "".join(tag("intension", f"eq(s[{i}],x[{i}])") for i in range(2))
    problem = model(tmp_path, variables, rules, tag("minimize", "s[]", type="sum"))
    search = Search(problem, "random", False, csplab.Budget(seconds=60), 1)
    search._run.offer(0, 5, [0, 5, 0, 5], [0, 5, 0, 5])
    search._arms = [arm for arm in search._arms if arm.keeps_order]
    search._rebuild(60)
    assert (search._run.findings.cost, search._is_proved) == (5, False)


def test_a_proof_of_the_hybrid_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("csplab.algorithms.lns.search.Search._solve", lambda *_, **__: False)
    problem, best = tour(tmp_path, random.Random(2))
    result = csplab.solve(problem, "lns", seconds=60)
    assert (result.status, result.objective) == ("optimal", best)


def test_the_default_suits_the_model_and_says_so(lab, caplog):
    one_machine(lab.folder, random.Random(1))
    caplog.set_level("INFO")
    lab("solve", "a.xml")
    assert "Using lns" in caplog.text
    refusal = lab("solve", "a.xml", "--moves", 9, code=2).stderr
    assert "a domain has 200,000 values" in refusal
    assert "cp-sat takes the model" in refusal


def test_a_wide_model_is_planned_stored_and_verified_without_a_network(lab):
    _, best = one_machine(lab.folder, random.Random(1))
    text = "runs: 1\nbudget: {seconds: 60}\ninstances: [file: a.xml]\nalgorithms: [lns, tabu]\n"
    assert "unsupported: skip" in lab.run(text=text, code=2).stderr
    lab.run(text=text + "unsupported: skip\nreport: {default_plots: false}")
    assert [(r["status"], r["objective"]) for r in lab.rows()] == [
        ("optimal", str(best)),
        ("unsupported", ""),
    ]
    starts = csplab.assignments("out")
    lab.config(" ".join(map("{}={}".format, starts.variable, starts.value)), "found")
    assert f"objective: {best}\n" in lab("verify", "a.xml", "found").stdout
    lab.config(" ".join(f"{name}=99" for name in starts.variable), "found")
    assert (
        "constraint 1 is hard: s[0]=99, s[1]=99" in lab("verify", "a.xml", "found", code=1).stdout
    )


def test_no_proof_is_claimed_on_values_that_cp_sat_cannot_be_trusted_with(tmp_path):
    variables = tag("array", "0..2000000000", id="x", size="[2]")
    table = tag("extension", tag("list", "x[]"), tag("supports", rows_of([(5, 2**30), (2**30, 9)])))
    problem = model(tmp_path, variables, table, tag("minimize", "x[]", type="sum"))
    for algorithm in ("lns", "cp-sat"):
        result = csplab.solve(problem, algorithm, seconds=60)
        assert (result.status, result.objective) == ("stopped", 2**30 + 5)


def costliest_leg(view, params):
    worst = 0
    for constraint in range(view.constraints):
        if view.cost_of(constraint) > view.cost_of(worst):
            worst = constraint
    (leg,) = view.scope(worst)
    view.counters.seen += view.cost_of(worst) == view.value(leg) and view.is_in_conflict(leg)
    view.free(leg)


@pytest.mark.parametrize("checked", [False, True])
def test_a_user_chooses_the_neighborhoods(tmp_path, monkeypatch, checked):
    monkeypatch.setattr("csplab.algorithms.lns.search.Search._search_whole", lambda *_: None)
    problem, best = tour(tmp_path, random.Random(1))
    mine = csplab.variant(
        "lns", name="mine", heuristic=costliest_leg, counters=["seen"], checked=checked
    )
    result = csplab.solve(problem, mine, seconds=60, target=best)
    assert result.objective == best
    assert result.counters["seen"] == result.counters["neighborhoods"] > 0


def test_an_error_in_a_heuristic_names_its_line(tmp_path, monkeypatch):
    def beyond(view, params):
        view.free(view.variables)

    monkeypatch.setattr("csplab.algorithms.lns.search.Search._search_whole", lambda *_: None)
    problem, _ = tour(tmp_path, random.Random(1))
    with pytest.raises(csplab.InputError, match=r"test_lns.py:\d+: there is no variable 14"):
        csplab.solve(problem, csplab.variant("lns", name="mine", heuristic=beyond), seconds=60)


def test_without_an_objective_it_gives_few_violations_and_proves_only_none():
    variables = {f"x{i}": range(3) for i in range(4)}
    problem = csplab.build(
        {"variables": variables, "constraints": [{"alldifferent": [*variables]}]}
    )
    result = csplab.solve(problem, "lns", {"local_search": False}, seconds=0.2)
    assert (result.status, result.cost) == ("stopped", None)
    result = csplab.solve(problem, "lns", seconds=60, target=1)
    assert result.cost == 1
