"""What holds of every study, through the whole analysis, and four studies with a known winner."""

import random
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pytest

from csplab.model.outcome import Outcome, Status, StopReason
from csplab.report.analysis import analyze
from csplab.report.plots.critical_difference import joins_of
from csplab.report.results import Results
from csplab.store.database import read_store
from tests.report import stores
from tests.report.stores import FAILED, MISSING, fill
from tests.report.tables.marks import cells_with, values_of

STUDIES = Path(__file__).parent / "studies"
KILLED = "killed"
NO_ANSWER = (None, FAILED, KILLED)
SETTINGS, SIZES, INSTANCES, RUNS = range(1, 5), (20, 21), 9, 6
SEEDS = range(6)


@pytest.fixture(autouse=True)
def killed_runs(monkeypatch):
    plain = stores.outcome_with
    killed = Outcome(Status.FAILED, StopReason.LIMIT, seconds=0.5, error="Out of time.")
    monkeypatch.setattr(stores, "outcome_with", lambda c: killed if c == KILLED else plain(c))


def random_costs(seed):
    """By setting, class, instance and repetition. Each setting suits some instances only."""
    rng, costs = random.Random(seed), {}
    for setting in SETTINGS:
        level, mishaps = rng.choice([0, 2, 6]), rng.choice([0, 0.05, 0.3])
        for size, instance in product(SIZES, range(INSTANCES)):
            luck = rng.choice([0, 0, 0, 0, 1, 9])
            for repetition in range(RUNS):
                cost = 1 + level + luck + rng.randrange(3)
                if rng.random() < mishaps:
                    cost = rng.choice([*NO_ANSWER, MISSING])
                costs[setting, size, instance, repetition] = cost
    return costs


def analyzed(lab, costs, *overrides, labels=None, sizes=SIZES):
    labels = labels or {setting: f"s{setting}" for setting in SETTINGS}
    entries = ", ".join(f"{{name: tabu, tenure: {s}, label: {n}}}" for s, n in labels.items())

    def cost_of(run):
        setting, size = run.arm.setting.values["tenure"], run.arm.instances.parameters["n"]
        return costs[setting, size, run.instance, run.repetition]

    folder = f"out{len(list(lab.folder.glob('out*')))}"
    shape = f"instances.0.n={list(sizes)}", f"instances.0.count={INSTANCES}", f"runs={RUNS}"
    fill(lab, cost_of, f"algorithms=[{entries}]", *shape, *overrides, folder=folder)
    with read_store(lab.folder / folder) as store:
        return analyze(Results.load(store))


def beaten(table):
    """The row's name and the setting of each cell with a dagger, in either layout."""
    names = [column.name for column in table.columns]
    if "algorithm" in names:
        return {
            (table.rows[r][0], table.rows[r][names.index("algorithm")])
            for r, _ in cells_with("is_beaten", table)
        }
    return {
        (table.rows[row][0], table.columns[column].group)
        for row, column in cells_with("is_beaten", table)
    }


def standings(analysis):
    return {name: (rank, wins) for name, wins, rank, *_ in analysis.tables["summary"].rows}


def findings(analysis, rename=str):
    """All that is concluded, without the order in which it is listed."""
    pairs = {
        (on, by, frozenset(map(rename, pair)), a and a > 0.5 and rename(pair[0]), n, a, p, verdict)
        for on, by, *pair, n, a, p, text in analysis.tables["comparisons"].rows
        for verdict in [" beats " in text]
    }
    marked = {
        (stem, row, rename(name))
        for stem in ("instances", "classes", "ranks")
        for row, name in beaten(analysis.tables[stem])
    }
    leaders = {(on, rename(n)) for on, _, held in analysis.judged[0].scopes for n in held.leaders}
    return pairs, marked, leaders, {rename(n): own for n, own in standings(analysis).items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_scales_order_and_labels_change_nothing(lab, seed):
    rng, costs = random.Random(seed), random_costs(seed)
    # An offset of 2^60 makes neighboring costs the same float.
    scales = {
        instance: rng.choice([(1, 0), (10**6, 0), (1, 2**60)])
        for instance in product(SIZES, range(INSTANCES))
    }
    scaled = {
        run: cost * scales[run[1:3]][0] + scales[run[1:3]][1] if isinstance(cost, int) else cost
        for run, cost in costs.items()
    }
    labels = dict(zip(rng.sample(SETTINGS, 4), rng.sample("abcd", 4), strict=True))
    originals = {label: f"s{setting}" for setting, label in labels.items()}
    shuffled = analyzed(lab, scaled, labels=labels, sizes=SIZES[::-1])
    assert findings(shuffled, originals.get) == findings(analyzed(lab, costs))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_without_an_answer_counts_as_the_worst_cost(lab, seed):
    costs = random_costs(seed)
    worst = {run: 1000 if cost in NO_ANSWER else cost for run, cost in costs.items()}
    analysis, expected = analyzed(lab, costs), analyzed(lab, worst)
    assert findings(analysis) == findings(expected)
    for ours, theirs in zip(analysis.attempts, expected.attempts, strict=True):
        assert ours.reached.tolist() == theirs.reached.tolist()
    assert all(row[4] < 20 for row in analysis.tables["intervals"].rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_sentences_ranks_daggers_and_the_diagram_agree(lab, seed):
    analysis = analyzed(lab, random_costs(seed))
    rows, scopes = analysis.tables["comparisons"].rows, analysis.judged[0].scopes
    marked = beaten(analysis.tables["classes"])
    marked |= {("all instances", name) for _, name in beaten(analysis.tables["ranks"])}
    for (scope, _, held), said in zip(scopes, analysis.conclusions, strict=True):
        own = [row[2:] for row in rows if row[0] == scope]
        victories = [row for row in own if row[-1].startswith(f"{row[0]} beats {row[1]}")]
        for ahead, behind, _, effect, p, _ in victories:
            assert (effect > 0.5, p < 0.05) == (True, True)
            assert held.ranks[ahead] < held.ranks[behind]
        unbeaten = set(held.names) - {behind for _, behind, *_ in victories}
        assert {name for row, name in marked if row == scope} == set(held.names) - unbeaten
        leaders = said.partition(": ")[2].split(" leads ")[0].split(" share ")[0].split(", ")
        assert set(leaders) <= unbeaten
        assert leaders == [n for n, rank in held.ranks.items() if rank == min(held.ranks.values())]
        joins = joins_of(held, list(held.ranks))
        joined = {frozenset(pair) for join in joins for pair in combinations(join.names, 2)}
        assert joined == {frozenset(row[:2]) for row in own if row not in victories}
    ranks = {row[1]: row[2].value for row in analysis.tables["ranks"].rows}
    overall = [row for row in rows if row[0] == "all instances"]
    for name, rank in ranks.items():
        against = [a if b == name else 1 - a for _, _, x, b, _, a, *_ in overall if name in (x, b)]
        assert rank == standings(analysis)[name][0] == pytest.approx(1 + sum(against))


def two_settings(lab, first, second, *overrides):
    costs = {run: (first, second)[run[0] - 1](run) for run in random_costs(0) if run[0] < 3}
    return analyzed(lab, costs, *overrides, labels={1: "good", 2: "bad"})


@pytest.mark.parametrize("mishap", NO_ANSWER)
@pytest.mark.parametrize("metric", ["cost", "seconds", "moves", "solved"])
def test_a_setting_that_never_answers_loses_on_every_criterion(lab, mishap, metric):
    analysis = two_settings(lab, lambda run: 5, lambda run: mishap, f"report.compare=[{metric}]")
    assert analysis.conclusions[0].startswith("Over all instances: good beats bad on")
    assert "in 100% of pairs" in analysis.conclusions[0]
    assert standings(analysis) == {"good": (1, 18), "bad": (2, 0)}


def test_nothing_leads_where_no_run_has_an_answer(lab):
    analysis = two_settings(lab, lambda run: None, lambda run: FAILED)
    assert analysis.conclusions[0] == "Over all instances: No run has an answer to compare on cost."
    assert standings(analysis) == {"good": (1.5, 0), "bad": (1.5, 0)}
    assert not any(
        cells_with("is_bold", analysis.tables[stem]) for stem in ("instances", "classes", "gaps")
    )


def test_runs_not_yet_made_are_left_out_on_both_sides(lab):
    analysis = two_settings(lab, lambda run: 9 - run[3], lambda run: MISSING if run[3] else 9)
    assert standings(analysis) == {"good": (1.5, 18), "bad": (1.5, 18)}
    assert "tie on cost in every run" in analysis.conclusions[0]


def test_failed_runs_count_against_success_rates(lab):
    analysis = two_settings(lab, lambda run: 3, lambda run: FAILED if run[3] % 3 else 0)
    assert [str(own.criterion) for own in analysis.judged] == ["cost"]
    # Each success took 1 second and 100 moves, and two failures are charged a whole run each.
    assert analysis.tables["targets"].rows[1][1:] == ["bad", 54, pytest.approx(100 / 3), 5, 500]
    assert analysis.attempts[1].distribution("seconds")[1][-1] == pytest.approx(1 / 3)
    assert pytest.approx(100 / 3) in values_of(analysis.tables["solved"].rows[0])


def test_a_proof_that_nothing_is_allowed_is_an_answer(lab, monkeypatch):
    plain = stores.outcome_with
    proof = {"status": Status.UNSATISFIABLE, "stop_reason": StopReason.PROOF}
    monkeypatch.setattr(
        stores, "outcome_with", lambda c: replace(plain(None), **proof) if c else plain(None)
    )
    analysis = two_settings(lab, lambda run: "proof", lambda run: None)
    assert "good beats bad on moves to solve" in " ".join(analysis.conclusions)
    assert analysis.warnings[0].startswith("108 of 216 runs ended without an answer: 108 of bad.")


def test_every_file_that_concludes_carries_the_warnings(lab):
    mishaps = [FAILED, KILLED, None, MISSING]
    fill(
        lab,
        lambda run: mishaps[run.instance] if run.instance < 4 and run.arm.label == "a" else 0,
        "algorithms=[{name: tabu, label: a}, annealing, {name: tabu, budget: {moves: 9}}]",
        "instances.0.count=9",
    )
    lab("report", "out")
    warnings = [
        "3 of 81 runs are missing: 3 of a.",
        "3 of 81 runs failed: 3 of a.",
        "3 of 81 runs met a limit and were killed: 3 of a.",
        "3 of 81 runs ended without an answer: 3 of a.",
        "Unequal budgets: 300 moves for a, annealing; 9 moves for tabu.",
    ]
    paths = [path for path in (lab.folder / "out/report").iterdir() if path.suffix]
    assert {"conclusions", "comparisons", "ranks", "targets", "report"} < {p.stem for p in paths}
    for path in paths:
        text = " ".join(path.read_text().split())
        assert {warning in text for warning in warnings} == {path.suffix != ".csv"}, path


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ("budget.moves=[100, 200]", None),
        ("algorithms.tabu.budget={moves: [100, 300]}", None),
        ("algorithms.tabu.budget={seconds: 2}", "2 seconds for tabu; 300 moves for annealing"),
        ("algorithms=[tabu, backtracking]", "300 moves for tabu; no limit for backtracking"),
    ],
)
def test_which_budgets_are_unequal(lab, change, warning):
    fill(lab, lambda run: 1, change, "report.default_plots=false")
    text = " ".join(lab("report", "out").stdout.split())
    assert warning in text if warning else "Unequal" not in text


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ("mixed-scales", ["Over all instances: A beats B on cost"]),
        ("wrong-leader", ["Over all instances: A leads on cost", "better than each of the others"]),
        ("crashes", ["sound beats crashes on cost", "of 480 runs failed: "]),
        ("sometimes-infeasible", ["A beats B on cost", "runs ended without an answer: "]),
    ],
)
def test_a_study_with_a_known_winner(lab, study, expected):
    lab("run", STUDIES / f"{study}.yaml", "-o", "out", "-j", 1, code=int(study == "crashes"))
    text = (lab.folder / "out/report/conclusions.md").read_text()
    assert all(part in text for part in expected), text
