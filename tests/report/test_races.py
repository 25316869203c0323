"""Studies of satisfiability, quoted columns, skipped runs, and what a run has used."""

import csv
import sys
from pathlib import Path

import pytest

from tests.problems import INSTANCES

# It decides at once, by the file's name.
ORACLE = "case $0 in *yes*) echo s SATISFIABLE;; *) echo s UNSATISFIABLE;; esac"
STUDY = f"""
runs: 1
budget: {{seconds: 0.05}}
report: {{default_plots: false}}
instances: [{{file: "*.cnf"}}]
algorithms:
  - tabu
  - {{name: command, label: oracle, args: [sh, -c, "{ORACLE}", "{{file}}"], output: sat}}
"""


def write_formulas(count):
    for n in range(1, count + 1):
        Path(f"yes{n}.cnf").write_text(f"p cnf {n} 1\n{n} 0\n")
        Path(f"no{n}.cnf").write_text(f"p cnf {n} 2\n{n} 0\n-{n} 0\n")


def table(name):
    with Path(f"out/report/{name}.csv").open(encoding="utf-8") as file:
        return {row[0]: row[1:] for row in csv.reader(file)}


def test_a_study_of_satisfiability_goes_by_what_was_decided(lab):
    write_formulas(7)
    ran = lab.run("--set", "budget.seconds=0.2", "--set", "report.default_plots=true", text=STUDY)
    assert "CONTRADICTION" not in ran.output
    assert "oracle beats tabu on share decided" in " ".join(ran.stdout.split())
    assert "tabu beats" not in ran.stdout
    decided = table("decisions")
    assert decided["oracle"][:4] == decided["virtual best"][:4] == ["14", "14", "7", "7"]
    assert decided["tabu"][:4] == ["14", "7", "7", "0"]
    times = [
        float(row["seconds"]) if row["cost"] == "0" else 2 * 0.2
        for row in lab.rows()
        if row["algorithm"] == "tabu"
    ]
    assert float(decided["tabu"][-1]) == pytest.approx(sum(times) / 14, abs=1e-3)


def test_a_false_unsatisfiable_is_refuted_by_a_solution(lab):
    write_formulas(1)
    liar = STUDY.replace("*yes*", "never").replace("0.05", "0.2")
    assert "CONTRADICTION" in lab.run(text=liar, code=1).output


MIXED = f"""
runs: 2
budget: {{seconds: 0.2, moves: 100}}
instances: [{{file: [{INSTANCES}/knapsack.yaml, yes1.cnf, {INSTANCES}/depots.wcsp]}}]
algorithms:
  - tabu
  - {{name: command, label: oracle, args: [sh, -c, "{ORACLE}", "{{file}}"], output: sat}}
"""


def test_unsupported_runs_are_refused_unless_the_config_skips_them(lab):
    write_formulas(1)
    assert "`unsupported: skip`" in lab.run(text=MIXED, code=2).stderr
    ran = lab.run("--set", "unsupported=skip", text=MIXED)
    said = " ".join(ran.stdout.split())
    assert "4 of 12 runs are unsupported: 4 of oracle" in said
    assert "share 1 of 3 instances" in said
    assert "missing" not in said
    skipped = [row for row in lab.rows() if row["status"] == "unsupported"]
    assert {row["instance"] for row in skipped} == {"knapsack", "depots"}
    assert "a .cnf file" in skipped[0]["error"]
    assert "0 computed" in lab.run("--set", "unsupported=skip", text=MIXED).stderr


QUOTING = f"""
runs: 5
budget: {{moves: 500}}
instances: [{{file: [{INSTANCES}/knapsack.yaml, {INSTANCES}/depots.wcsp, {INSTANCES}/cover.wcnf]}}]
algorithms: [tabu, {{name: recorded, label: theirs, results: theirs.csv}}]
"""
THEIRS = "instance,cost,seconds\nknapsack,60,1.5\ndepots.wcsp,1200,\nelsewhere,1,1\n"


def quoted_rows(lab):
    rows = (row for row in lab.rows() if row["algorithm"] == "theirs")
    return [(row["instance"], row["objective"] or row["cost"], row["seconds"]) for row in rows]


@pytest.mark.parametrize(
    "saved",
    [
        THEIRS.encode(),
        'Instance;Cost;Seconds\r\n"knapsack";60,0;1,5\r\ndepots.wcsp;1 200;\r\n;;\r\n'.encode(
            "utf-8-sig"
        ),
        THEIRS.replace(",", "\t").encode("utf-16"),
    ],
)
def test_a_column_is_quoted_however_it_was_saved_and_the_store_keeps_it(lab, saved):
    Path("theirs.csv").write_bytes(saved)
    lab.run(text=QUOTING)
    Path("theirs.csv").unlink()
    assert quoted_rows(lab) == [("knapsack", "60", "1.5"), ("depots", "1200", "")]
    said = " ".join(lab("report", "out").stdout.split())
    assert "theirs (quoted)" in said
    assert "share 2 of 3 instances" in said
    assert not any(word in said for word in ("tabu beats", "Too few", "Unverified", "Unequal"))


def test_several_rows_are_repetitions_and_an_edit_replaces_them(lab):
    Path("theirs.csv").write_text(THEIRS)
    lab.run(text=QUOTING)
    Path("theirs.csv").write_text("instance,objective\n" + "knapsack,50\n" * 5)
    assert "tabu beats theirs (quoted)" in " ".join(lab.run(text=QUOTING).stdout.split())
    assert quoted_rows(lab) == [("knapsack", "50", "")] * 5


def test_our_own_export_can_be_quoted_on_generated_instances(lab):
    lab.run("--set", "algorithms=[tabu]")
    Path("theirs.csv").write_text(lab("export", "out").stdout)
    lab.run("--set", "algorithms=[tabu, {name: recorded, results: theirs.csv}]")
    costs = [(row["instance"], row["cost"]) for row in lab.rows()]
    assert costs[:6] == costs[6:]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,cost\ndepots,1.5\n", "theirs.csv:2: the cost of 'depots' is '1.5'"),
        ("instance,cost\nknapsack,9999\n", "theirs.csv:2: no run on 'knapsack' can have"),
        ("instance,cost,status\ndepots,1,optimul\n", "theirs.csv:2: the status is 'optimul'"),
        ("instance,cost,seconds\ndepots,1,soon\n", "theirs.csv:2: the time of 'depots'"),
        ("instance,status\ndepots,optimal\n", "theirs.csv:2: it is optimal, with no cost"),
        ("instance,cost\nother,1\n", "no row names an instance, such as knapsack"),
        ("instance,score\ndepots,1\n", "'instance' and 'cost'"),
    ],
)
def test_a_mistake_in_a_quoted_file_has_its_line(lab, text, message):
    Path("theirs.csv").write_text(text)
    assert message in lab.run(text=QUOTING, code=2).stderr


def test_usage_covers_the_whole_tree_and_nothing_of_ours(lab):
    write_formulas(1)
    Path("child.py").write_text(
        "import time\nheld = b'x' * 60_000_000\n"
        "while time.process_time() < 0.3: pass\ntime.sleep(0.5)"
    )
    start = f"{sys.executable} -S child.py"
    config = f"""
        runs: 1
        budget: {{seconds: 60, moves: 10}}
        report: {{compare: [cpu_seconds, peak_memory], default_plots: false}}
        instances: [{{file: no1.cnf}}]
        algorithms:
          - name: command
            output: sat
            args: [sh, -c, "{{script}}; exit 20", "{{file}}"]
            script: ["{start} & {start}; wait", sleep 0.3]
          - tabu
    """
    lab.run(text=config)
    two, idle, tabu = ((float(r["cpu_seconds"]), float(r["peak_memory"])) for r in lab.rows())
    assert 0.58 < two[0] < 1
    assert 120 < two[1] < 170
    assert idle[0] < 0.1
    assert 0 < idle[1] < 20 < tabu[1]
