"""Training instances apart from the test's, and trials that are dropped early."""

import re
import shutil

import pytest

from csplab.tuning.methods import Score, hao_pannier
from tests.conftest import ROOT, SMALL, config_with_files

TABU = SMALL.replace("  - name: annealing\n", "")


def test_train_has_the_trials_and_the_configs_instances_have_only_the_test(lab):
    for name in ("depots.wcsp", "cover.wcnf", "meetings.yaml"):
        shutil.copy(ROOT / "instances" / name, name)
    more = "tune: {train: [{file: cover.wcnf}], runs: 1, ranges: {tabu: {tenure: [1, 2]}}}"
    text = config_with_files("{file: [depots.wcsp, meetings.yaml]}", more=more)
    shown = lab("tune", lab.config(text), "-o", "out", "-j", 1).stdout
    assert "Tuned on: cover.\nTested on: depots, meetings.\n" in shown
    lab("run", "out/tuned.yaml", "-o", "again", "-j", 1)
    used = [{row["class"] for row in lab.rows(own)} for own in ("out/trials", "out", "again")]
    assert used == [{"cover"}, {"depots", "meetings"}, {"depots", "meetings"}]

    shutil.copy("depots.wcsp", "copy.wcsp")
    leaky = lab("tune", "small.yaml", "--set", "tune.train=[{file: copy.wcsp}]", code=2)
    assert "copy in tune.train is the same problem as depots" in leaky.stderr
    wrong = lab("tune", "small.yaml", "--set", "tune.train=[{generator: rlfpa}]", code=2)
    assert "rlfap" in wrong.stderr


def test_the_same_generator_in_both_gives_other_instances(lab):
    entry = re.search(r"\{generator.*\}", TABU)[0]
    tune = f"tune: {{train: [{entry}], runs: 1, ranges: {{tabu: {{tenure: [1]}}}}}}"
    lab("tune", lab.config(TABU + tune), "-o", "out", "-j", 1)
    trained, tested = ({r["instance_seed"] for r in lab.rows(d)} for d in ("out/trials", "out"))
    assert (len(trained), len(tested), trained & tested) == (2, 2, set())


@pytest.mark.parametrize("method", ["hao-pannier", "optuna"])
def test_a_race_has_the_same_winner_from_fewer_runs_and_resumes(lab, method):
    pytest.importorskip("optuna")
    ranges = "{tabu: {tenure: [0, 8, 150, 200, 250, 300]}}"
    text = f"{TABU}tune: {{method: {method}, trials: 20, runs: 4, ranges: {ranges}}}"
    config, common = lab.config(text.replace("count: 2", "count: 6")), ("-j", 1, "-o")
    full = lab("tune", config, *common, "full").stdout
    raced = lab("tune", config, *common, "raced", "--set", "tune.racing=true")
    assert "Winner: tabu tenure=8\n" in full
    assert "Winner: tabu tenure=8\n" in raced.stdout
    all_trials, some = lab.results("full/trials"), lab.results("raced/trials")
    assert len(some) < 0.7 * len(all_trials)
    assert all(all_trials[run] == row for run, row in some.items())
    lab("tune", config, *common, "raced", "--set", "tune.racing=true")
    assert lab.results("raced/trials") == some


def test_a_walk_never_leaves_a_full_trial_for_a_dropped_one():
    def judge(values):
        return Score(0.5, 0.5, is_dropped=True) if values["a"] == 1 else Score(1, 1)

    assert hao_pannier({"a": [1, 2, 3], "b": [0]}, judge) == {"a": 2, "b": 0}
