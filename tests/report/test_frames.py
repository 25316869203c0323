"""`csplab.traces` and `export --traces`."""

import csplab
from csplab.model.network.tables import MAX_COST
from tests.report.stores import FAILED, MISSING, fill


def test_traces_are_those_of_a_run_made_alone(lab):
    lab.run()
    runs, traces = csplab.results("out"), csplab.traces("out")
    assert list(traces.columns) == ["run_id", "effort", "seconds", "cost"]
    assert traces.groupby("run_id", sort=False).cost.last().tolist() == runs.cost.tolist()
    run = runs.iloc[-1]
    problem = csplab.generate("random", dict(run[["n", "d", "p1", "p2"]]), seed=run.instance_seed)
    alone = csplab.solve(problem, run.algorithm, seed=run.seed, moves=300).trace
    own = traces[traces.run_id == run.run_id]
    assert list(zip(own.effort, own.cost, strict=True)) == [(e, c) for e, _, c in alone]
    printed = [list(row.values()) for row in lab.rows("out", "--traces")]
    assert printed == [list(map(str, row)) for row in traces.itertuples(index=False)]


def test_costs_are_exact_and_a_run_without_an_answer_has_no_row(lab):
    cost = MAX_COST - 12
    fill(lab, lambda run: [cost, None, FAILED][run.repetition])
    assert csplab.traces("out").cost.tolist() == [cost + 10, cost] * 4
    assert lab.rows("out", "--traces")[-1]["cost"] == str(cost)


def test_a_run_that_two_labels_share_comes_once(lab):
    fill(lab, lambda run: 1, "algorithms=[{name: tabu, label: a}, {name: tabu, label: b}]")
    joined = csplab.results("out").merge(csplab.traces("out"), on="run_id")
    assert joined.setting.value_counts().to_dict() == {"a": 12, "b": 12}


def test_all_adds_the_traces_of_earlier_configs(lab):
    fill(lab, lambda run: 1)
    fill(lab, lambda run: MISSING, "runs=1")
    assert len(lab.rows("out", "--traces")) == len(csplab.traces("out")) == 8
    assert len(lab.rows("out", "--traces", "--all")) == 24
    assert "--traces cannot go" in lab("export", "out", "--traces", "--log", "a", code=2).stderr


def test_frames_without_a_run_still_join(lab):
    fill(lab, lambda run: FAILED)
    for frame in (csplab.traces("out"), csplab.assignments("out")):
        assert frame.merge(csplab.results("out"), on="run_id").empty
