"""Stores that earlier formats wrote, kept in fixtures/ with their configs and exports."""

import csv
import io
import re
import shutil
import sqlite3
from pathlib import Path

import pytest

import csplab
from csplab.store import migrations
from csplab.store.database import read_store
from csplab.store.paving_thumbnail import THUMBNAIL, PavingThumbnail
from csplab.store.writer import write_store
from tests.store.helpers import execute, give_up_roots_rights, restricted

FIXTURES = Path(__file__).parent / "fixtures"
STUDIES = [f"study/format-{number}" for number in range(1, migrations.FORMAT_VERSION + 1)]
WITH_PLACES = "study/format-2-with-places"
STORE = Path("out/runs.sqlite")
PLAIN_CONFIG = (FIXTURES / "format-1.yaml").read_text("utf-8")


def restore(name):
    """Puts a kept store in out/, and returns the rows that were exported from it then."""
    STORE.parent.mkdir()
    shutil.copy(FIXTURES / f"{name}.sqlite", STORE)
    return list(csv.reader(io.StringIO((FIXTURES / f"{name}.csv").read_text("utf-8"))))


def exported(lab, like):
    """The columns of `export --all` that `like` has, in its order."""
    rows = csv.DictReader(io.StringIO(lab("export", "out", "--all").stdout))
    return [like[0], *([row[name] for name in like[0]] for row in rows)]


def layout(path):
    tables = execute(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
    columns = {name: execute(path, f"PRAGMA table_info({name})") for (name,) in tables}
    return execute(path, "PRAGMA user_version"), columns


@pytest.mark.parametrize("name", ["format-1", *STUDIES, WITH_PLACES])
def test_a_kept_store_opens_whole_and_reading_leaves_it_alone(lab, name):
    then = restore(name)
    content = STORE.read_bytes()
    assert exported(lab, then) == then
    assert then[-1][2] in lab("report", "out").stdout
    assert set(csplab.results("out").run_id) <= {row[0] for row in then}
    assert STORE.read_bytes() == content


@pytest.mark.parametrize("name", STUDIES)
def test_an_upgrade_changes_no_run_and_gives_the_layout_of_a_new_store(lab, name):
    then = restore(name)
    details = "SELECT run_id, assignment, trace FROM runs", "SELECT * FROM attachments"
    before = [execute(STORE, query) for query in details]
    with write_store(STORE.parent), write_store(Path("new")):
        pass
    assert layout(STORE) == layout("new/runs.sqlite")
    assert [execute(STORE, query) for query in details] == before
    assert exported(lab, then) == then
    assert lab("export", "out", "--log", then[-1][0]).stdout == "cost 3\n"
    with read_store(STORE.parent) as store:
        assert "x^2" in PavingThumbnail.decode(store.attachment(then[1][0], THUMBNAIL)).problem


@pytest.mark.parametrize("name", [*STUDIES, WITH_PLACES])
def test_a_study_with_files_and_a_plug_in_repeats_only_the_runs_that_it_must(lab, name):
    restore(name)
    ran = lab("run", FIXTURES / "study/study.yaml", "-o", "out", "-j", 1, code=1)
    # Revision 2 of `command` came with format 3.
    counts = "12 computed, 12 already done" if name[-1] == "3" else "16 computed, 8 already done"
    assert f"{counts}, 6 failed" in ran.stderr
    assert "cycle is now kept as a stated model" in ran.stderr


def test_format_1_is_read_in_a_read_only_directory(lab):
    then = restore("format-1")
    for path in (STORE, STORE.parent):
        path.chmod(0o555)
    assert then[-1][0] in restricted(give_up_roots_rights, "export", "out").stdout


def test_an_upgrade_that_is_cut_short_leaves_the_earlier_format(lab):
    def refuse_the_last_step(action, name, value, *_):
        return sqlite3.SQLITE_DENY if name == "user_version" and value else sqlite3.SQLITE_OK

    restore("format-1")
    before, connection = layout(STORE), sqlite3.connect(STORE)
    connection.set_authorizer(refuse_the_last_step)
    with pytest.raises(sqlite3.DatabaseError):
        migrations.upgrade(connection)
    connection.close()
    assert layout(STORE) == before


def test_format_1_goes_on_and_only_its_later_runs_have_a_setup_time(lab):
    _, *then = restore("format-1")
    assert "It is the same" in lab("replay", "out", then[0][0]).stdout
    assert "6 computed, 12 already done" in lab.run("--set", "runs=3", text=PLAIN_CONFIG).stderr
    assert {row["run_id"] for row in lab.rows() if not row["setup_seconds"]} == {r[0] for r in then}


@pytest.mark.parametrize("runs", [2, 3])
def test_a_report_on_setup_seconds_leaves_out_the_runs_of_format_1(lab, monkeypatch, runs):
    def keep_labels(draw, paths):
        labels.extend(text.get_text() for axes in draw().axes for text in axes.get_yticklabels())
        return []

    labels = []
    monkeypatch.setattr("csplab.report.plots.canvas.save", keep_labels)
    restore("format-1")
    asking = """
report:
  compare: [setup_seconds]
  default_plots: false
  plots: [{kind: box, y: setup_seconds}, {kind: critical-difference, y: setup_seconds/seconds}]
published:
  - source: Nobody
    figures: [{algorithm: backtracking, instance: 8.4.60.60, metric: setup_seconds, mean: 1}]
"""
    ran = lab.run("--set", f"runs={runs}", text=PLAIN_CONFIG + asking)
    assert "12 runs were stored before csplab recorded setup_seconds" in ran.stderr
    assert ("backtracking" in labels) == (runs == 3)
    assert not re.search("none|tie on", " ".join([*labels, ran.stdout]))
    assert "Some runs were stored before" in " ".join(lab("check", "out", code=1).stdout.split())


def test_format_2_names_its_assignments_without_its_files(lab):
    restore("study/format-2")
    values = csplab.assignments("out").groupby("variable").value.agg(set)
    assert set(values.index) == {*"xyz", *"012345"}
    assert values["x"] | values["y"] == {1, 2}


def test_a_file_whose_sum_was_stored_as_a_table_is_still_the_same_file(lab):
    STORE.parent.mkdir()
    shutil.copy(FIXTURES / "tabulated.sqlite", STORE)
    for name in ("tabulated.yaml", "magic.yaml"):
        shutil.copy(FIXTURES / name, name)
    (run_id,) = csplab.results("out").run_id
    assert "It is the same" in lab("replay", "out", run_id).stdout
    assert csplab.assignments("out").value.sum() == 15
    Path("magic.yaml").write_text((FIXTURES / "magic.yaml").read_text().replace("15", "16"))
    assert "changed" in lab("replay", "out", run_id, code=2).stderr
