import shutil

import pytest

from csplab.config.reader import load_config
from csplab.tuning.methods import Score, hao_pannier
from csplab.tuning.tuner import plan_tuning
from tests.conftest import ROOT, SMALL, config_with_files
from tests.store.helpers import execute

BOWL = """
import csplab

class Bowl(csplab.Parameters):
    a: float = 0
    kind: str = "poor"

def solve(problem, params, budget, seed):
    tracker = csplab.Tracker(problem, budget)
    tracker.offer(csplab.Evaluator(problem, start := [0] * len(problem.variables)).cost, start)
    return tracker.outcome(loss=1 + (params.a - 7) ** 2 + 30 * (params.kind == "poor"))

BOWL = csplab.Algorithm(name="bowl", parameters=Bowl, solve=solve, other_counters=("loss",))
"""


def test_the_papers_walk_starts_at_the_medians_and_stops_at_a_rise():
    asked = []

    def judge(values):
        asked.append((values["t0"], values["l0"]))
        mean = abs(values["t0"] - 2.3) + abs(values["l0"] - 1700) / 1000 - 9 * (values["t0"] == 1)
        return Score(mean, least=int(values["l0"] < 1800))

    space = {"t0": {"from": 1, "to": 3, "step": 0.1}, "l0": {"from": 1600, "to": 2500, "step": 100}}
    assert hao_pannier(space, judge) == {"t0": 2.3, "l0": 1800}
    assert list(dict.fromkeys(asked)) == [
        *((t0, 2000) for t0 in (2, 1.9, 2.1, 2.2, 2.3, 2.4)),
        *((2.3, l0) for l0 in (1900, 1800, 1700, 2100)),
    ]


def test_the_winner_has_the_best_trial_and_meets_the_defaults_on_new_instances(lab):
    text = SMALL.replace("  - name: annealing\n", "") + "tune: {budget: {moves: 200}}"
    shown = lab("tune", lab.config(text), "-o", "out", "-j", 1).stdout
    trials, final = lab.rows("out/trials"), lab.rows()
    costs = {}
    for row in (row for row in trials if row["tenure"] != "auto"):
        costs[row["tenure"]] = costs.get(row["tenure"], 0) + int(row["cost"])
    winner = min(costs, key=costs.get)
    assert (len(costs), len(trials), f"Winner: tabu tenure={winner}\n" in shown) == (10, 110, True)
    settings = {(row["algorithm"], row["tenure"], row["moves"]) for row in final}
    assert settings == {("tabu default", "auto", "300"), ("tabu tuned", winner, "300")}
    for column in ("instance_seed", "seed"):
        assert {row[column] for row in trials}.isdisjoint(row[column] for row in final)
    assert "0 computed, 6 already done" in lab("run", "out/tuned.yaml", "-o", "out").stderr


def test_optuna_finds_a_minimum_resumes_and_leaves_a_config_that_runs(lab):
    pytest.importorskip("optuna")
    (lab.folder / "in [1]").mkdir()
    lab.config(BOWL, "in [1]/bowl.py")
    for name in ("meetings.yaml", "depots.wcsp", "cover.wcnf"):
        shutil.copy(ROOT / "instances" / name, lab.folder / "in [1]")
    text = """
        plugins: bowl.py
        runs: 1
        budget: {moves: 1}
        instances: [{file: [meetings.yaml, "*.wc*"], with: {bowl: {a: 1}}}]
        algorithms: [bowl]
        tune:
          method: optuna
          metric: loss
          runs: 1
          ranges: {bowl: {a: {from: 0.5, to: 20, log: true}, kind: [poor, good]}}
    """
    config = lab.config(text, "in [1]/small.yaml")
    first, trials = lab("tune", config, "-o", "out").stdout, lab.rows("out/trials")
    assert (lab("tune", config, "-o", "out").stdout, lab.rows("out/trials")) == (first, trials)
    assert {row["instance"] for row in trials} == {"meetings", "depots"}
    assert {row["instance"] for row in lab.rows()} == {"cover"}
    arms = load_config(lab.folder / "out/tuned.yaml").arms
    assert [(a.instances.name, a.setting.parameters["kind"]) for a in arms] == [("cover", "good")]
    assert abs(arms[0].setting.parameters["a"] - 7) < 1


def test_of_tied_values_the_middle_one_wins_and_a_doubtful_winner_gets_a_warning(lab, caplog):
    lab.config(BOWL.replace("(params.a - 7) ** 2", "(params.a > 5)"), "bowl.py")
    text = SMALL.replace("tabu\n  - name: annealing", "bowl") + "plugins: [bowl.py]\n"
    text += "tune: {metric: loss, runs: 1, ranges: {bowl: {a: {from: 1, to: 7}}}}"
    assert "Winner: bowl a=3\n" in lab("tune", lab.config(text), "-o", "out", "-j", 1).stdout
    assert "5 of the 7 trials of bowl tie on loss" in caplog.text
    assert "did worse" not in caplog.text
    lab("tune", "small.yaml", "-o", "out", "-j", 1, "--set", "tune.ranges.bowl.a=[6, 7]")
    assert "Every trial of bowl did worse than the config's own" in caplog.text


def test_the_tuned_config_finds_the_file_of_best_known_costs(lab):
    shutil.copy(ROOT / "instances/meetings.yaml", lab.folder)
    lab.config("meetings,2\n", "best.csv")
    text = config_with_files("{file: meetings.yaml, best_known: best.csv}")
    text += "tune: {runs: 1, budget: {moves: 50}, ranges: {tabu: {tenure: [2]}}}"
    lab("tune", lab.config(text), "-o", "out", "-j", 1)
    assert load_config(lab.folder / "out/tuned.yaml").arms[0].instances.best_known == 2


def test_without_a_section_the_papers_ranges_apply(lab):
    spaces = plan_tuning(lab.config(), []).spaces
    assert {label: list(space) for label, space in spaces.items()} == {
        "tabu": ["tenure"],
        "annealing": ["t0", "l0"],
    }


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("tune.ranges={tabo: {tenure: [1]}}", "Did you mean 'tabu'"),
        ("tune.ranges={tabu: {tenur: [1]}}", "Did you mean 'tenure'"),
        ("tune.ranges={tabu: {tenure: 3}}", "should be a list, or a range"),
        ("tune.ranges={tabu: {tenure: {from: -4, to: 3}}}", "but is -4"),
        ("tune.ranges={annealing: {t0: {from: 0.5, to: 3}}}", "walks in steps"),
        ("tune.metric=nodes", "unknown metric"),
        ("tune.budget={nodes: 5}", "needs a budget in moves"),
        ("algorithms.tabu.tenure=[1, 2]", "tabu has a sweep"),
        ("algorithms=[gsat]", "nothing to tune"),
    ],
)
def test_mistakes(lab, override, cause):
    assert cause in lab("tune", lab.config(), "--set", override, code=2).stderr


def test_setup_seconds_is_a_metric_unless_the_stored_trials_lack_it(lab):
    lab.config(BOWL, "bowl.py")
    text = SMALL.replace("tabu\n  - name: annealing", "bowl") + "plugins: [bowl.py]\n"
    text += "tune: {metric: setup_seconds, runs: 1, ranges: {bowl: {a: [1, 2]}}}"
    command = ("tune", lab.config(text), "-o", "out", "-j", 1)
    assert "Winner: bowl a=" in lab(*command).stdout
    execute("out/trials/runs.sqlite", "ALTER TABLE runs DROP COLUMN setup_seconds")
    assert "before csplab recorded setup_seconds" in lab(*command, code=2).stderr


@pytest.mark.parametrize(
    ("files", "training", "validation"),
    [
        (["cover.wcnf"], ["cover"], ["cover"]),
        (["cover.wcnf", "depots.wcsp", "pigeons.cnf"], ["cover", "pigeons"], ["depots"]),
    ],
)
def test_files_go_in_turn_to_training_and_to_validation(lab, files, training, validation):
    entries = [f"file: {ROOT / 'instances' / name}" for name in files]
    tuning = plan_tuning(lab.config(config_with_files(*entries)), [])
    assert [arm.instances.name for arm in tuning.training.arms] == training
    assert [arm.instances.name for arm in tuning.validation.arms] == validation


DIAL = """
    import csplab
    ANSWERS = {1: [100, 90, 10], 1000: [None, 1000, 1002]}
    class Ladder(csplab.Parameters):
        low: int = 1
    class Dial(csplab.Parameters):
        level: int = 0
    def draw(params, seed):
        rungs = range(params.low, params.low + 200)
        return csplab.build({"variables": {"x": rungs}, "minimize": "x"})
    def solve(problem, params, budget, seed):
        tracker, low = csplab.Tracker(problem, budget), problem.variables[0].domain[0]
        if (answer := ANSWERS[low][params.level]) is not None:
            tracker.offer(answer - low, [answer - low])
        return tracker.outcome()
    LADDER = csplab.Generator(name="ladder", parameters=Ladder, generate=draw)
    DIAL = csplab.Algorithm(name="dial", parameters=Dial, solve=solve)
"""


def test_a_class_without_a_baseline_does_not_decide_and_trials_have_the_configs_budget(lab):
    lab.config(DIAL, "dial.py")
    text = """
        plugins: [dial.py]
        runs: 1
        budget: {moves: 7}
        instances: [{generator: ladder, low: [1, 1000]}]
        algorithms: [dial]
        tune: {runs: 1, ranges: {dial: {level: [1, 2]}}}
    """
    assert "Winner: dial level=2" in lab("tune", lab.config(text), "-o", "out", "-j", 1).stdout
    assert {row["budget_moves"] for row in lab.rows("out/trials")} == {"7"}


def test_values_that_do_not_go_together_are_skipped(lab):
    text = """
        runs: 1
        budget: {generations: 2}
        instances: [{generator: queens, n: 6}]
        algorithms: [evolution]
        tune: {runs: 1, ranges: {evolution: {alpha: [0.1, 0.9, 0.95], beta: [0.3, 0.5, 1.0]}}}
    """
    lab("tune", lab.config(text), "-o", "out", "-j", 1)
    assert all(float(row["alpha"]) <= float(row["beta"]) for row in lab.rows("out/trials"))


def test_the_tuned_config_has_no_copy_of_a_training_file_and_finds_the_others(lab, monkeypatch):
    monkeypatch.setenv("CSPLAB_DATA", str(data := lab.folder / "data"))
    data.mkdir()
    for name in ("a.wcnf", "b.wcnf"):
        shutil.copy(ROOT / "instances/cover.wcnf", name)
    shutil.copy(ROOT / "instances/depots.wcsp", data)
    more = "tune: {runs: 1, ranges: {tabu: {tenure: [2]}}}"
    text = config_with_files("{file: ['*.wcnf', depots.wcsp]}", more=more)
    lab("tune", lab.config(text), "-o", "out", "-j", 1)
    assert "{file: [depots.wcsp]}" in (lab.folder / "out/tuned.yaml").read_text()
