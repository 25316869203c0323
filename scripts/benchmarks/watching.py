"""What starting and watching a `command` adds to the time that csplab records for it."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from scale import sized
from targets import Targets

import csplab

ROUNDS = sized(31, tiny=1)
LINES = sized(100_000, tiny=100)


def alone(path: Path) -> float:
    began = time.perf_counter()
    subprocess.run(["cat", path], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def watched(path: Path, problem: Path) -> float:
    command = {"args": ["cat", str(path), "{file}"], "output": "sat"}
    result = csplab.solve(problem, "command", command, seconds=60)
    if result.status != "unsatisfiable":
        raise SystemExit(f"The run gave {result}")
    return result.seconds


def main(folder: Path) -> None:
    (problem := folder / "none.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    targets = Targets()
    for lines in (0, LINES):
        said = folder / "said"
        said.write_text("c a line of a solver's progress, of a usual length\n" * lines)
        with said.open("a") as file:
            file.write("s UNSATISFIABLE\n")
        added = median(watched(said, problem) - alone(said) for _ in range(ROUNDS))
        targets.at_most(f"added to a program that prints {lines:,} lines, ms", 1000 * added, 10)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
