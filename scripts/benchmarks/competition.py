"""`csplab solve` against ACE and CP-SAT, on the XCSP3 models in the data directory's competition/.

With `unseen`, it takes those of pycsp3_models.py instead. Each solver is a process with one core,
and gets SIGTERM after the same time from its start. XCSP3's own checker has to accept the default's
answers.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from math import inf
from multiprocessing import Queue
from pathlib import Path

import xcsp3_checker
from scale import ARGUMENTS, IS_TINY, sized
from targets import Targets

import csplab
from csplab.model.problem import objective_of
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table
from csplab.system.folders import data_folder

FOLDER = Path(__file__).parent
SECONDS = sized(10, tiny=3)
SOLVE = [
    sys.executable,
    "-m",
    "csplab",
    "solve",
    "{file}",
    "--output",
    "xcsp3",
    "--seconds",
    str(SECONDS),
]
SOLVERS = {
    "default": SOLVE,
    "cp-sat": [*SOLVE, "-a", "cp-sat"],
    "ACE": ["java", "-jar", str(xcsp3_checker.find_jar()), "{file}"],
}
if find_spec("cpmpy"):
    SOLVERS["CPMpy"] = [sys.executable, str(FOLDER / "by_cpmpy.py"), "{file}", str(SECONDS)]
TINY = """<instance format="XCSP3" type="COP"> <variables> <var id="x"> 1..3 </var> </variables>
<constraints> <intension> ne(x,1) </intension> </constraints>
<objectives> <minimize> x </minimize> </objectives> </instance>"""


def keep_to_a_core(cores: Queue) -> None:
    os.sched_setaffinity(0, {cores.get()})


def race(path: Path) -> list[float | None]:
    """Each solver's objective."""
    problem, results = csplab.load(path), []
    for name, args in SOLVERS.items():
        command = {"args": args, "output": "xcsp3"}
        results.append(result := csplab.solve(problem, "command", command, seconds=SECONDS))
        if result.error:
            print(f"{path.name}, {name}: {result.error[:200]}", file=sys.stderr)
    ours = results[0]
    if ours.assignment and xcsp3_checker.check(path, ours.assignment) != (True, ours.objective):
        raise SystemExit(f"XCSP3's checker rejects our answer to {path.name}.")
    return [result.objective for result in results]


def main(paths: list[Path]) -> None:
    cores = Queue()
    for core in (usable := os.sched_getaffinity(0)):
        cores.put(core)
    with ProcessPoolExecutor(len(usable), initializer=keep_to_a_core, initargs=(cores,)) as pool:
        found = dict(zip(paths, pool.map(race, paths), strict=True))
    rows, answered, level, contested, as_cpmpy = [], 0, 0, 0, 0
    for path, (ours, *peers) in found.items():
        objective = objective_of(csplab.load(path))
        rows.append([path.name.partition(".")[0], objective.sense, ours, *peers])
        stated, *_, by_cpmpy = (inf if own is None else objective.sign * own for own in peers)
        as_cpmpy += stated <= by_cpmpy
        theirs = [objective.sign * value for value in peers if value is not None]
        contested += bool(theirs) or ours is not None
        answered += ours is not None
        level += ours is not None and all(objective.sign * ours <= value for value in theirs)
    columns = [Column("model", is_text=True), Column("sense", is_text=True), *map(Column, SOLVERS)]
    print(as_markdown(Table(f"Objectives after {SECONDS} s", columns, rows, [])))
    targets = Targets()
    targets.at_least(f"answered, of {contested} that some solver answers", answered, contested)
    targets.at_least("as good as the best peer", level, round(contested * 20 / 24))
    if "CPMpy" in SOLVERS:
        targets.at_least("cp-sat as good as through CPMpy", as_cpmpy, round(len(paths) * 24 / 26))
    targets.finish()


if __name__ == "__main__":
    if not xcsp3_checker.is_available():
        print("Skipped: ACE needs Java and pycsp3.")
    elif IS_TINY:
        with tempfile.TemporaryDirectory() as folder:
            (tiny := Path(folder) / "tiny.xml").write_text(TINY)
            main([tiny])
    elif ARGUMENTS == ["unseen"]:
        with tempfile.TemporaryDirectory() as folder:
            writer = [sys.executable, FOLDER / "pycsp3_models.py"]
            for family in subprocess.check_output(writer, cwd=folder, text=True).split():
                flags = f"-variant={family}", f"-output={family}.xml"
                subprocess.run([*writer, *flags], cwd=folder, check=True, capture_output=True)
            main(sorted(Path(folder).glob("*.xml")))
    else:
        main(sorted(data_folder().glob("competition/*.xml*")) or sys.exit("It has no models."))
