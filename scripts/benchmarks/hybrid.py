"""The hybrid beside the best mode of toulbar2 and of CP-SAT on each instance, on one clock.

Takes the folder for its two stores, or uses results/.
"""

import shlex
import tempfile
from math import inf, isfinite
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import pandas
import yaml
from command import solve
from scale import ARGUMENTS, IS_TINY, require_data, sized
from targets import Targets

import csplab
from csplab.algorithms.external.process import Process
from csplab.config.bundled import find_config
from csplab.formats import wcsp as wcsp_writer
from csplab.formats.text import write_text
from csplab.model.preprocessing.preprocess import preprocess

ROUNDS = sized(3, tiny=1)
TINY_INSTANCES = {
    "hybrid-celar": [{"file": "celar/graph05", "best_known": 221}],
    "hybrid-peers": [{"generator": "random", "n": 20, "d": 10, "p1": 0.5, "p2": 0.6}],
}


def tiny_config(name: str) -> dict:
    config = yaml.safe_load(find_config(name).read_text("utf-8"))
    budget = config["budget"] | {"seconds": 0.5}
    return config | {"runs": 1, "budget": budget, "instances": TINY_INSTANCES[name]}


def runs_of(name: str, folder: Path) -> pandas.DataFrame:
    runs = csplab.run(tiny_config(name) if IS_TINY else name, folder / name)
    if (runs.status == "failed").any():
        raise SystemExit(f"Some runs of {name} failed.")
    return runs.assign(cost=runs.cost.astype(float).fillna(inf))


def modes_of(peer: str, runs: pandas.DataFrame) -> list[str]:
    return list(runs.algorithm[runs.algorithm_name == peer].unique())


def race(runs: pandas.DataFrame, targets: Targets) -> None:
    """A run that never gets to the best known cost takes forever."""
    reached = runs.cost <= runs.best_known
    time = runs.seconds_to_best.astype(float).where(reached, inf)
    runs = runs.assign(reached=reached, time=time, search=time - runs.setup_seconds)
    by_pair = runs.groupby(["instance", "algorithm"], sort=False)
    seeds, times = by_pair.reached.sum().unstack(), by_pair.time.median().unstack()
    shown = {"seeds": seeds, "median seconds": times}
    shown["without setup"] = by_pair.search.median().unstack()[["hybrid"]]
    print(pandas.concat(shown, axis=1).round(3).to_string(), "\n")
    targets.at_least("seeds of 10, on the worst instance", seeds.hybrid.min(), 10)

    best = times[modes_of("toulbar2", runs)].min(axis=1)
    ratio, count = mean_ratio(times.hybrid, best)
    targets.at_most(f"median time over toulbar2's best mode, on {count} instances", ratio, 0.5)

    files = runs.groupby("instance", sort=False).file.first()
    ours, theirs = times.hybrid + files.map(around_our_run), best + files.map(toulbar2_reading)
    print("The whole command: that median, and the time to start and to read the problem.")
    print(pandas.DataFrame({"csplab solve": ours, "toulbar2": theirs}).round(2).to_string())
    print(
        "Ours over theirs: {:.2f} in the geometric mean, on {}.\n".format(*mean_ratio(ours, theirs))
    )


def mean_ratio(ours: pandas.Series, theirs: pandas.Series) -> tuple[float, int]:
    """Over the instances on which they have a median, and the number of those."""
    ratios = (ours / theirs)[theirs.map(isfinite)]
    return geometric_mean(ratios) if len(ratios) else inf, len(ratios)


def around_our_run(file: str) -> float:
    """Starting Python, reading the problem, loading the kernels and verifying the answer."""
    runs = (solve(f"{shlex.quote(file)} --moves 1") for _ in range(ROUNDS))
    return median(r.seconds - r.record["seconds"] - r.record["setup_seconds"] for r in runs)


def toulbar2_reading(file: str) -> float:
    """It gets the preprocessed problem, from a file that is already written."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.wcsp"
        write_text(path, wcsp_writer.lines_of(preprocess(csplab.load(file)).network))
        for _ in range(ROUNDS):
            began = perf_counter()
            with Process(["toulbar2", str(path)], None, folder) as process:
                now, line = process.next_line(inf)
                while line is not None and not line.startswith("Read "):
                    now, line = process.next_line(inf)
            if line is None:
                raise SystemExit(f"toulbar2 did not read {file}.")
            times.append(now - began)
    return median(times)


def after_ten_seconds(runs: pandas.DataFrame, targets: Targets) -> None:
    costs = runs.groupby(["instance", "algorithm"], sort=False).cost.mean().unstack()
    print(costs.to_string(), "\n")
    for peer in ("toulbar2", "cp-sat"):
        best = costs[modes_of(peer, runs)].min(axis=1)
        won, lost = (costs.hybrid < best).sum(), (costs.hybrid > best).sum()
        version = ", ".join(runs.solver_version[runs.algorithm_name == peer].unique())
        print(f"Against the best mode of {peer} {version}: {won} won, and {lost} lost.")
        targets.at_most(f"of {len(costs)} instances, lost to {peer} at 10 s", lost, 0)


def main(folder: Path) -> None:
    require_data("celar", "frb")
    targets = Targets()
    race(runs_of("hybrid-celar", folder), targets)
    after_ten_seconds(runs_of("hybrid-peers", folder), targets)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        usual = sized(Path(__file__).parents[2] / "results", tiny=Path(scratch))
        main(Path(ARGUMENTS[0]) if ARGUMENTS else usual)
