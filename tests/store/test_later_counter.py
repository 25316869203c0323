"""Pavings that were stored before max-ncsp counted `nodes_to_best`."""

import csv
import io

import pytest

from tests.store.test_migrations import FIXTURES, restore

ASKING = f"""
runs: 6
instances: [{{file: {FIXTURES / "study/disk.yaml"}}}]
algorithms:
  - {{name: max-ncsp, epsilon: 0.5}}
  - {{name: max-ncsp, epsilon: 0.5, label: deep, order: depth-first}}
report: {{compare: [nodes_to_best], default_plots: false}}
published:
  - source: Nobody
    figures: [{{algorithm: max-ncsp, metric: nodes_to_best/nodes, mean: 1}}]
    claims:
      - {{claim: Soon, lower: {{algorithm: deep}}, higher: {{algorithm: max-ncsp}},
         metric: nodes_to_best}}
"""


@pytest.mark.parametrize("name", ["study/format-1", "study/format-2"])
def test_they_resume_replay_and_get_no_verdict_on_it(lab, name):
    then = restore(name)
    ran = lab.run(text=ASKING)
    assert "11 computed, 1 already done" in ran.stderr
    assert "1 runs were stored before csplab recorded nodes_to_best" in ran.stderr
    checked = csv.DictReader(io.StringIO(lab("check", "out", "--format", "csv", code=1).stdout))
    assert [row["verdict"] for row in checked] == ["untested"] * 2

    assert "inner" in lab("export", "out", "--paving", then[1][0]).stdout
    lab("replay", "out", then[1][0])
    old, *_ = csv.DictReader(io.StringIO(lab("export", "out", "--all").stdout))
    assert [old[name] for name in then[0][:26]] == then[1][:26]
    later = [old[name] for name in ("nodes_to_best", "draws", "sequence", "order")]
    assert later == ["", "points", "contract-first", "best-first"]
    assert [row["nodes_to_best"] for row in lab.rows()[:2]] == ["", "1"]
