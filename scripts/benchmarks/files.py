"""Loading the public instances in CSPLAB_DATA, the same at ten times the size, and coloring."""

import logging
import re
import tempfile
import time
import tracemalloc
from contextlib import suppress
from pathlib import Path

from command import solve
from scale import require_data, sized
from targets import Targets

from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance, writer_for
from csplab.model.network.network import CostFunction, Network, Variable
from csplab.plan.data_directory import instances_in
from csplab.system.errors import InputError
from csplab.system.folders import data_folder

FULL_GROWN = [
    ("celar/scen08", ""),
    ("col/DSJC500.5.col", ".col"),
    ("wcsp/scen06.wcsp", ".wcsp"),
    ("xcsp3/qcp-15-120-00_X2.xml", ".xml"),
    ("frb/frb40-19-1.csp", ".yaml"),
    ("frb/frb40-19-1.csp", ".csp"),
    ("cnf/frb10-6-1.wcnf", ".wcnf"),
]
GROWN = sized(FULL_GROWN, tiny=[("col/myciel4.col", ".col"), FULL_GROWN[-1]])
COLORINGS = sized({"DSJC250.5": 29, "DSJC500.5": 50}, tiny={"myciel4": 5})
SEEDS = sized(range(1, 6), tiny=[1])


def load(path: Path) -> Network:
    return read_instance(path, ReadOptions(colors=50 if path.suffix == ".col" else None))


def seconds_to_load(path: Path) -> float:
    began = time.perf_counter()
    with suppress(InputError):  # A refusal has to be quick too.
        load(path)
    return time.perf_counter() - began


def bytes_to_load(path: Path) -> int:
    tracemalloc.start()
    load(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def write_copies(source: Path, copies: int, path: Path) -> Path:
    """Copies of a network side by side. Formats without a writer repeat their lines instead."""
    if path.suffix in (".csp", ".wcnf"):
        path.write_text(re.sub(r"(?m)^p .*", "", source.read_text()) * copies)
        return path
    network = load(source)
    size = len(network.variables)
    variables = [Variable(str(x), v.domain) for x, v in enumerate(network.variables * copies)]
    functions = [
        CostFunction(tuple(x + copy * size for x in scope), table)
        for copy in range(copies)
        for scope, table in network.functions
    ]
    writer_for(path)(Network(variables, functions, network.top))
    return path


def color(graph: str, colors: int, seed: int) -> tuple[float, float]:
    """The seconds and megabytes of the whole command."""
    solved = solve(f"col/{graph}.col -a tabu --colors {colors} --seed {seed} --seconds 100")
    return float("inf") if solved.record["cost"] else solved.seconds, solved.megabytes


def main(scratch: Path) -> None:
    logging.disable(logging.WARNING)
    require_data(*(name for name, _ in GROWN), *(f"col/{graph}.col" for graph in COLORINGS))
    targets, data = Targets(), data_folder()
    for graph, colors in COLORINGS.items():
        color(graph, colors, 0)  # Fills the compile cache.
        seconds, megabytes = zip(*(color(graph, colors, seed) for seed in SEEDS), strict=True)
        subject = f"{graph} with {colors} colors, worst of {len(SEEDS)} seeds"
        targets.at_most(f"{subject}, s", max(seconds), 60)
        targets.at_most(f"{subject}, MB", max(megabytes), 500)

    names = list(instances_in(data))
    times = {name: seconds_to_load(data / name) for name in sized(names, tiny=names[:1])}
    slowest = max(times, key=times.get)
    targets.at_most(f"slowest of {len(times)} loads ({slowest}), s", times[slowest], 2)
    for name, suffix in GROWN:
        one, ten = (write_copies(data / name, n, scratch / f"{n}{suffix}") for n in (1, 10))
        small, large = (min(seconds_to_load(path) for _ in range(3)) for path in (one, ten))
        subject = f"10 copies of {Path(name).stem} as {suffix or 'a folder'}, over one"
        targets.at_most(f"{subject}, time", large / small, 15)
        targets.at_most(f"{subject}, memory", bytes_to_load(ten) / bytes_to_load(one), 15)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
