"""`csplab.assignments`, from the store's variables and from rebuilt instances."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import csplab
from csplab.generators import GENERATORS
from tests.conftest import ROOT

HUGE = 2**53 + 1
# Each problem has one best assignment. Preprocessing merges and narrows the variables of the first.
FILES = {
    "words.yaml": """
        variables: {day: [mon, tue, "3"], n: [5, 7, 9], twin: [9, 7, 5]}
        constraints:
          - {expr: n == twin, weight: hard}
          - {expr: n > 5, weight: hard}
          - n < 9
          - day == 'tue'
        """,
    "huge.yaml": f"variables: {{big: [1, {HUGE}]}}\nconstraints: [big != 1]",
}
GENERATOR = """
    import csplab, pathlib
    pathlib.Path("loaded").touch()
    def draw(params, seed):
        shift = int(pathlib.Path("shift").read_text())
        variables = {f"v{seed}": [seed, seed + 1]}
        return csplab.build({"variables": variables, "constraints": [f"v{seed} != {seed + shift}"]})
    OWN = csplab.Generator(name="own", generate=draw)
    """
CONFIG = {
    "plugins": ["own.py"],
    "runs": 2,
    "instances": [{"file": list(FILES)}, {"generator": "own", "count": 2}],
    "algorithms": ["hybrid"],
    "budget": {"moves": 1000},
}


def by_run(directory="out"):
    frame = csplab.assignments(directory)
    assert list(frame.columns) == ["run_id", "variable", "value"]
    return {
        run_id: dict(zip(rows.variable, rows.value, strict=True))
        for run_id, rows in frame.groupby("run_id")
    }


def forget_variables():
    with closing(sqlite3.connect("out/runs.sqlite")) as connection:
        connection.executescript("DROP TABLE variables; ALTER TABLE runs DROP COLUMN variables")


@pytest.fixture
def expected(lab):
    """Makes the runs of a mixed study, and gives the assignment that each must have."""
    for name, text in (FILES | {"own.py": GENERATOR, "shift": "0"}).items():
        lab.config(text, name)
    of_files = {"words": {"day": "tue", "n": 7, "twin": 7}, "huge": {"big": HUGE}}
    return {
        run.run_id: of_files.get(run.instance) or {f"v{run.instance_seed}": run.instance_seed + 1}
        for run in csplab.run(CONFIG, "out", jobs=1).itertuples()
    }


def test_the_store_alone_gives_names_and_values(expected):
    for name in (*FILES, "own.py"):
        Path(name).unlink()
    assert by_run() == expected


def test_format_1_rebuilds_what_it_can_confirm_and_warns_of_the_rest(lab, expected):
    def without(*prefixes):
        return {run: own for run, own in expected.items() if not min(own).startswith(prefixes)}

    forget_variables()
    with pytest.warns(UserWarning, match="4 runs are left out.*reading runs no code"):
        assert by_run() == without("v")
    csplab.run(CONFIG, "out", jobs=1)
    assert by_run() == expected
    Path("words.yaml").rename("out/words.yaml")
    lab.config(FILES["words.yaml"].replace("mon, tue", "tue, mon"), "words.yaml")
    assert by_run() == expected

    Path("out/words.yaml").unlink()
    with pytest.warns(UserWarning, match="2 runs are left out.*words.yaml has changed"):
        assert by_run() == without("day")


def test_no_reader_runs_a_plug_in(lab, expected):
    forget_variables()
    Path("loaded").unlink()
    reading = (
        "import csplab, csplab.cli.main as main\n"
        "csplab.assignments('out'), csplab.results('out'), csplab.traces('out')\n"
        "report = 'report out --set report.default_plots=false'\n"
        "for words in ('export out --all', 'status out', report):\n"
        "    main.cli(words.split(), standalone_mode=False)"
    )
    subprocess.run([sys.executable, "-c", reading], check=True, capture_output=True)
    assert not Path("loaded").exists()


def test_a_released_store_gives_assignments_that_have_their_costs(lab, monkeypatch):
    Path("out").mkdir()
    shutil.copy(ROOT / "tests/store/fixtures/format-1.sqlite", "out/runs.sqlite")
    assignments = by_run()
    runs = csplab.results("out").dropna(subset="cost")
    assert set(assignments) == set(runs.run_id) != set()
    for run in runs.itertuples():
        shape = {"n": run.n, "d": run.d, "p1": run.p1, "p2": run.p2}
        problem = csplab.generate("random", shape, seed=run.instance_seed)
        positions = [v.domain.index(assignments[run.run_id][v.name]) for v in problem.variables]
        assert csplab.Evaluator(problem, positions).cost == run.cost

    monkeypatch.setitem(GENERATORS, "random", replace(GENERATORS["random"], revision=99))
    with pytest.warns(UserWarning, match="was at revision 1, and is at 99"):
        assert by_run() == {}


def test_a_numeric_problem_gives_its_point(lab):
    lab.config("variables: {x: {interval: [0, 9]}}\nconstraints: [2.25 < x < 2.75]", "real.yaml")
    config = {"instances": [{"file": "real.yaml"}], "algorithms": ["max-ncsp"], "runs": 1}
    csplab.run(config, "out", jobs=1)
    stored = by_run()
    (values,) = stored.values()
    assert 2.25 < values["x"] < 2.75
    forget_variables()
    assert by_run() == stored


def test_a_plug_in_that_this_process_has_rebuilt_with_can_still_be_edited(lab, expected):
    forget_variables()
    csplab.run(CONFIG, "out", jobs=1)
    lab.config(GENERATOR.replace('f"v{seed}', 'f"w{seed}'), "own.py")
    for _ in range(2):  # The second has to rebuild the edited plug-in's instances.
        csplab.run(CONFIG, "out", jobs=1)
        assert {name[0] for own in by_run().values() for name in own} & {"v", "w"} == {"w"}
        forget_variables()
