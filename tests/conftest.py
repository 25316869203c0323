import csv
import io
import textwrap
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from csplab.cli import shared
from csplab.cli.main import cli

SMALL = """\
runs: 3
budget: {moves: 300}
instances:
  - {generator: random, n: 20, d: 10, p1: 0.5, p2: 0.6, count: 2}
algorithms:
  - name: tabu
  - name: annealing
"""
ROOT = Path(__file__).parents[1]
WITH_FAULTY = f"plugins: [{ROOT / 'tests/faulty.py'}]\n" + SMALL.replace(
    "  - name: annealing\n", ""
)


def config_with_files(*entries, more=""):
    listed = "".join(f"  - {entry}\n" for entry in entries)
    return f"runs: 5\nbudget: {{moves: 500}}\nalgorithms: [tabu]\ninstances:\n{listed}{more}"


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


class Lab:
    """The command line, in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def config(self, text=SMALL, name="small.yaml"):
        path = self.folder / name
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    def __call__(self, *args, code=0):
        result = CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def run(self, *args, text=SMALL, code=0):
        return self("run", self.config(text), "-o", "out", "-j", 1, *args, code=code)

    def rows(self, directory="out", *args):
        return list(csv.DictReader(io.StringIO(self("export", directory, *args).stdout)))

    def results(self, directory="out"):
        """Everything about the runs that has to be repeatable, by run."""
        return {
            row["run_id"]: {
                key: value
                for key, value in row.items()
                if "seconds" not in key and key != "peak_memory"
            }
            for row in self.rows(directory)
        }


@pytest.fixture
def lab(tmp_path, monkeypatch, request):
    """Plots are slow, so only tests marked `plots` save them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shared, "_latest_note", lambda: tmp_path / "latest")
    if not request.node.get_closest_marker("plots"):
        monkeypatch.setattr("csplab.report.plots.canvas.save", lambda draw, paths: [])
    return Lab(tmp_path)
