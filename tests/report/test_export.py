from pathlib import Path

import csplab
from csplab.plan.plugins.plugin import Plugin
from csplab.report.merge import open_results
from tests.conftest import ROOT
from tests.report.stores import FAILED, fill


def test_export_has_the_record_and_a_column_for_each_parameter(lab):
    lab.run()
    row = lab.rows()[-1]
    assert list(row)[:12] == [
        *("run_id", "instance", "algorithm", "repetition", "status", "stop_reason", "cost"),
        *("seed", "seconds", "seconds_to_best", "moves", "proposals"),
    ]
    expected = {"instance": "20.10.50.60.1", "repetition": "2", "moves": "300", "p2": "0.6"}
    assert row.items() >= (expected | {"tenure": "", "t0": "auto", "budget_moves": "300"}).items()


def test_settings_classes_and_gaps_are_those_of_the_report(lab):
    def cost_of(run):
        least = 10 * run.instance
        return [least + run.arm.setting.parameters.get("tenure", 0), None, FAILED][run.repetition]

    fill(lab, cost_of, "algorithms.tabu.tenure=[5, 30]")
    frame = csplab.results("out").set_index("run_id")
    answered = frame[(frame.instance == "20.10.50.60.1") & (frame.repetition == 0)]
    assert answered[["setting", "gap", "primal_gap"]].to_numpy().tolist() == [
        ["tabu tenure=5", 50, 100 / 3],
        ["tabu tenure=30", 300, 75],
        ["annealing", 0, 0],
    ]
    with open_results([Path("out")]) as results:
        reported = {
            sample.run_of(record).id: [
                *(sample.name, sample.arm.instances.name),
                *(sample.measure(record, metric) for metric in ("gap", "primal_gap")),
            ]
            for sample in results.samples
            for record in sample.finished + sample.failed
        }
    exported = frame[["setting", "class", "gap", "primal_gap"]]
    assert {run_id: row.tolist() for run_id, row in exported.iterrows()} == reported


def test_a_plug_ins_parameter_keeps_a_name_that_a_later_column_has(lab):
    code = (ROOT / "examples/walk.py").read_text().replace("noise", "gap")
    plugin = Plugin.at(str(lab.config(code, "walk.py")))
    fill(lab, lambda run: 7, "plugins=[walk.py]", "algorithms=[tabu, walk]")
    built_in, *_, own = lab.rows()
    assert list(own)[-11:] == [
        *("error", "setup_seconds", "setting", "class", "run_gap", "primal_gap"),
        *("plugin_hash", "generator_plugin_hash", "solver_version", "cpu_seconds", "peak_memory"),
    ]
    assert (own["gap"], own["run_gap"]) == ("0.05", "0")
    assert (built_in["plugin_hash"], own["plugin_hash"]) == ("", plugin.digest)
