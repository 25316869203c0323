"""The hybrid beside toulbar2 and CP-SAT. Takes the folder for its two stores, or uses results/."""

import sys
from math import inf, isfinite
from pathlib import Path
from statistics import geometric_mean

import pandas
from targets import Targets

import csplab

HARDEST = ["scen08", "graph13"]


def runs_of(name: str, folder: Path) -> pandas.DataFrame:
    runs = csplab.run(name, folder / name)
    if (runs.status == "failed").any():
        raise SystemExit(f"Some runs of {name} failed.")
    return runs.assign(cost=runs.cost.astype(float).fillna(inf))


def race(runs: pandas.DataFrame, targets: Targets) -> None:
    """A run that never gets to the best known cost takes forever."""
    reached = runs.cost <= runs.best_known
    runs = runs.assign(reached=reached, time=runs.seconds_to_best.where(reached, inf))
    by_pair = runs.groupby(["instance", "algorithm"], sort=False)
    seeds, times = by_pair.reached.sum().unstack(), by_pair.time.median().unstack()
    print(pandas.concat({"seeds": seeds, "median seconds": times}, axis=1).to_string(), "\n")
    targets.at_least("seeds of 10, on the worst of nine", seeds.hybrid.drop(HARDEST).min(), 8)
    for name in HARDEST:
        targets.at_least(f"seeds of 10, on {name}", seeds.hybrid[name], 1)
    both = times[times.toulbar2.map(isfinite)]
    ratio = geometric_mean(both.hybrid / both.toulbar2)
    targets.at_most(f"median time over toulbar2's, on {len(both)} instances", ratio, 0.5)


def after_ten_seconds(runs: pandas.DataFrame, targets: Targets) -> None:
    costs = runs.groupby(["instance", "algorithm"], sort=False).cost.mean().unstack()
    print(costs.to_string(), "\n")
    for peer in ("toulbar2", "cp-sat"):
        lost = (costs.hybrid > costs[peer]).sum()
        print(f"Against {peer}: {(costs.hybrid < costs[peer]).sum()} won, and {lost} lost.")
        targets.at_most(f"of {len(costs)} instances, lost to {peer} at 10 s", lost, 0)


def main(folder: Path) -> None:
    targets = Targets()
    race(runs_of("hybrid-celar", folder), targets)
    after_ten_seconds(runs_of("hybrid-peers", folder), targets)
    targets.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "results")
