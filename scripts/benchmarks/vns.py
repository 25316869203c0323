"""VNS on the CELAR and GRAPH instances in CSPLAB_DATA: its speed, its costs and its memory."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from unittest.mock import patch

from command import solve
from scale import IS_TINY, require_data, sized
from targets import Targets

from csplab.config.bundled import bundled_configs
from csplab.formats.yaml.document import parse
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table

RUNS, SECONDS = sized((10, 30), tiny=(1, 0.1))
RATE_SEEDS, RATE_SECONDS = sized((range(1, 6), 3), tiny=([1], 0.1))


def published_costs() -> dict[str, int]:
    config = parse(bundled_configs()["levasseur-table-2"].read_text("utf-8"), "").data
    figures = (figure for source in config["published"] for figure in source.get("figures", []))
    return {f["instance"]: f["min"] for f in figures if f["algorithm"] == "max-degree"}


def nodes_per_second(propagation: str) -> float:
    command = f"celar/scen06 -a vns -p propagation={propagation} --seconds {RATE_SECONDS} --seed"
    records = (solve(f"{command} {seed}").record for seed in RATE_SEEDS)
    return median(record["nodes"] / record["seconds"] for record in records)


def megabytes_while_compiling() -> float:
    """A tiny run has no time to compile, and keeps the usual cache."""
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ):
        if not IS_TINY:
            os.environ["CSPLAB_CACHE"] = empty
        name = sized("scen08", tiny="scen06")
        return solve(f"celar/{name} -a vns -p propagation=arc --seconds 1").megabytes


def runs_until(name: str, published: int) -> list:
    """Later runs cannot change the verdict, once one has reached the paper's cost."""
    runs = []
    while len(runs) < RUNS and not (runs and runs[-1].record["cost"] <= published):
        options = f"--seconds {SECONDS} --target {published} --seed {len(runs) + 1}"
        runs.append(solve(f"celar/{name} -a vns {options}"))
    return runs


def main() -> None:
    require_data("celar")
    cold, costs = megabytes_while_compiling(), published_costs()
    costs = sized(costs, tiny={"scen06": costs["scen06"]})
    with ThreadPoolExecutor(2) as pool:
        all_runs = list(pool.map(runs_until, costs, costs.values()))
    rows, megabytes = [], []
    for (name, published), runs in zip(costs.items(), all_runs, strict=True):
        searched = sum(run.record["seconds"] for run in runs)
        rows.append([name, published, min(run.record["cost"] for run in runs), len(runs), searched])
        megabytes += [run.megabytes for run in runs]
    columns = [Column("instance", is_text=True), *map(Column, ("paper", "ours", "runs"))]
    print(as_markdown(Table("max-degree", [*columns, Column("seconds", decimals=1)], rows)))
    print(f"With arc consistency: {nodes_per_second('arc'):,.0f} nodes a second on scen06.\n")

    targets = Targets()
    targets.at_least("million nodes a second on scen06", nodes_per_second("forward") / 1e6, 1.5)
    targets.at_least("instances no worse than the paper", sum(r[2] <= r[1] for r in rows), 9)
    targets.at_most("largest run, MB", max(megabytes), 500)
    targets.at_most("scen08 with arc consistency and a cold cache, MB", cold, 500)
    targets.finish()


if __name__ == "__main__":
    main()
