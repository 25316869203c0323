"""The hybrid on the hard public instances in CSPLAB_DATA/suite, beside the best peer's costs.

Its suite.csv has each file's best known cost, and that of the strongest peer in 10 s. A run stops
at the best known cost.
"""

import argparse
import os
import shlex
import tempfile
from math import inf
from pathlib import Path
from unittest.mock import patch

import pandas
from command import solve
from scale import ARGUMENTS, IS_TINY, require_data, sized
from targets import Targets

import csplab
from csplab.system.folders import data_folder

SUITE = data_folder() / "suite"
SECONDS = sized(10, tiny=0.2)
TO_PROVE = "wcsp/pedigree1.wcsp"
MAY_LOSE = 4


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        help="Keeps the runs, so that a later call goes on from them.",
    )
    add("--seeds", type=int, default=sized(5, tiny=1), help="Runs on each instance.")
    add("--without", default="", metavar="PART,...", help="The hybrid's parameter of that name.")
    add("--only", default=sized("", tiny="spot5/412"), metavar="PATTERN", help="As in maxsat|G14.")
    add("--costs-only", action="store_true", help="Leave out the proof and the cold start.")
    return parser.parse_args(ARGUMENTS)


def listed_instances(pattern: str) -> pandas.DataFrame:
    """By file. A cost that is not listed, such as "none" or "refused", is NaN."""
    listed = pandas.read_csv(SUITE / "suite.csv", index_col="file")
    listed = listed[listed.index.str.contains(pattern)]
    if listed.empty:
        raise SystemExit(f"No file of the suite matches '{pattern}'.")
    return listed.assign(family=listed.index.str.partition("/").get_level_values(0))


def runs_on(entries: list[dict], options: argparse.Namespace, name: str) -> pandas.DataFrame:
    budget = {"seconds": SECONDS, "include_setup": True}
    if "best_known" in entries[0]:
        budget["target"] = "best_known"
    config = {
        "name": name,
        "runs": options.seeds,
        "budget": budget,
        "instances": entries,
        "algorithms": [{"name": "hybrid", "without": [options.parts]}],
        "report": {"default_plots": False},
    }
    runs = csplab.run(config, options.folder / name, jobs=2)
    for run in runs[runs.status == "failed"].itertuples():
        print(f"A run on {run.instance} failed: {run.error.splitlines()[0]}")
    return runs.assign(cost=runs.cost.astype(float).fillna(inf))


def by_instance(listed: pandas.DataFrame, options: argparse.Namespace) -> pandas.DataFrame:
    entries = [
        {"file": str(SUITE / row.Index), "best_known": int(row.best_known)}
        | ({} if pandas.isna(row.colors) else {"colors": int(row.colors)})
        for row in listed.itertuples()
    ]
    runs = runs_on(entries, options, "suite")
    own = runs.groupby(runs.file.map(lambda file: "/".join(Path(file).parts[-2:])))
    table = listed[["family", "best_known", "peer", "peer_cost"]].assign(
        least=own.cost.min(),
        median=own.cost.median(),
        most=own.cost.max(),
        no_answer=own.cost.agg(lambda costs: (costs == inf).sum()),
        setup=own.setup_seconds.median(),
        to_best=own.seconds_to_best.median(),
    )
    if table["median"].isna().any():
        raise SystemExit("Some files of the suite have no runs.")
    return table.assign(
        won=table["median"] < table.peer_cost,
        tied=table["median"] == table.peer_cost,
        lost=table["median"] > table.peer_cost,
    )


def show(table: pandas.DataFrame) -> None:
    marks = ["won", "tied", "lost"]
    verdict = table[marks].apply(lambda row: ", ".join(row.index[row]), axis=1)
    shown = table.drop(columns=["family", *marks]).assign(verdict=verdict)
    shown = shown.round({"setup": 2, "to_best": 2})
    print(shown.to_string(na_rep="", float_format="{:.10g}".format), "\n")
    print(table.groupby("family", sort=False)[[*marks, "no_answer"]].sum().to_string())
    print("Won, tied and lost are against the peer.\n")


def cold_start(file: str, colors: float, parts: list[str]) -> float:
    """The whole command. A tiny run has no time to compile, and keeps the usual cache."""
    arguments = [str(SUITE / file), "--seconds", "0.1", "-p", f"without=[{','.join(parts)}]"]
    if not pandas.isna(colors):
        arguments += ["--colors", str(int(colors))]
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ):
        if not IS_TINY:
            os.environ["CSPLAB_CACHE"] = empty
        return solve(shlex.join(arguments)).seconds


def cold_starts(listed: pandas.DataFrame, parts: list[str]) -> pandas.Series:
    """On each family's smallest file, since the kernels that a problem needs depend on its kind."""
    sizes = listed.index.to_series().map(lambda file: (SUITE / file).stat().st_size)
    files = sizes.groupby(listed.family, sort=False).idxmin()
    return pandas.Series({file: cold_start(file, listed.colors[file], parts) for file in files})


def main(options: argparse.Namespace) -> None:
    require_data("suite", TO_PROVE)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    options.parts = [part for part in options.without.split(",") if part]
    listed, targets = listed_instances(options.only), Targets()
    show(table := by_instance(listed, options))
    with_peer = int(table.peer_cost.notna().sum())
    name = f"of {with_peer} medians, no worse than the peer"
    targets.at_least(name, with_peer - table.lost.sum(), max(0, with_peer - MAY_LOSE))
    targets.at_most("runs without an allowed assignment", table.no_answer.sum(), 0)

    if not options.costs_only:
        runs = runs_on([{"file": str(data_folder() / TO_PROVE)}], options, "proof")
        is_proved = runs.status == "optimal"
        print(f"Proving {TO_PROVE}: {runs.seconds.where(is_proved, inf).median():.2f} s.\n")
        targets.at_least(f"runs that prove {TO_PROVE}", is_proved.sum(), options.seeds)
        seconds = cold_starts(listed, options.parts)
        print(f"Cold starts, in seconds:\n{seconds.round(1).to_string()}\n")
        targets.at_most("longest cold start, on two cores, s", seconds.max(), 35)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        given = parse_arguments()
        given.folder = given.folder or Path(scratch)
        try:
            main(given)
        except csplab.InputError as error:
            raise SystemExit(str(error)) from None
