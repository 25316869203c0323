"""`scripts/reproduce` holds a config's numbers to those that its results were made with."""

import importlib
from pathlib import Path

import pytest

from tests.conftest import SMALL

CONFIG = (
    SMALL.replace("count: 2", "count: 6")
    + """\
report: {default_plots: false}
published:
  - source: Paper
    broken: {variant: no memory, set: [%s]}
    claims:
      - {claim: Alike, alike: [{algorithm: tabu}, {algorithm: annealing}], margin: 1000}
"""
)


@pytest.fixture
def runner(lab, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scripts")
    runner = importlib.import_module("reproduction.runner")
    monkeypatch.setattr(runner, "RESULTS", lab.folder / "results")
    monkeypatch.setattr(runner, "csplab", lambda *arguments: _completed(lab, arguments))
    return runner


def _completed(lab, arguments):
    result = lab(*arguments)
    result.returncode = result.exit_code
    return result


def test_a_change_that_every_verdict_survives_still_fails(lab, runner, monkeypatch):
    config = lab.config(CONFIG % "algorithms.tabu.tenure=0")
    assert runner.reproduce(config, False, 1).startswith("It passes.")
    assert runner.reproduce(config, True, 1).startswith("It passes.")
    reduced = importlib.import_module("reproduction.reduced")
    monkeypatch.setitem(reduced.OVERRIDES, config.stem, ["algorithms.tabu.tenure=1"])
    with pytest.raises(runner.FailedError, match="the runs of tabu"):
        runner.reproduce(config, True, 1)


def test_results_that_no_longer_follow_from_their_config_fail(lab, runner):
    runner.reproduce(lab.config(), False, 1)
    with pytest.raises(runner.FailedError, match="the full experiment"):
        runner.reproduce(lab.config(SMALL.replace("runs: 3", "runs: 4")), True, 1)


def test_a_broken_variant_has_to_show(lab, runner):
    with pytest.raises(runner.FailedError, match="does not notice no memory"):
        runner.check_reduced(lab.config(CONFIG % "report.table=classes"), 1)
