"""A smaller form of each reproduction's config, with little more than its verdicts need."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from csplab.config.reader import load_config

# As --set takes them. A config that has none keeps all its runs.
OVERRIDES = {
    # Christie, Normand and Truchet
    "christie-table-1": ["instances.*.count=6"],
    # Hao and Pannier
    "hao-pannier-table-2": ["runs=1", "instances.*.count=5"],
    "hao-pannier-table-3": ["instances.*.count=12"],
    "hao-pannier-figure-3": ["instances.*.count=10"],
    "hao-pannier-figure-4": ["runs=2", "budget.moves=[10_000, 70_000, 190_000]"],
    "hao-pannier-figure-5": ["instances.*.count=6", "algorithms.tabu.tenure=[5, 20, 50]"],
    "hao-pannier-figure-6": ["instances.*.count=5", "algorithms.annealing.t0=[0.75, 2.5, 3, 4]"],
    "hao-pannier-figure-7": [
        *("instances.*.count=6", "runs=2"),
        "algorithms.annealing.l0=[1400, 2000, 2200, 2900]",
    ],
    "hao-pannier-figure-8": ["instances.*.count=4", "runs=2"],
    "hao-pannier-figure-9": ["instances.*.count=6"],
    "hao-pannier-moves": ["instances.*.count=1"],
    "hao-pannier-tenure": ["algorithms.tabu.tenure=[20, 25, 35]", "instances.*.count=3"],
    # Levasseur, Boizumault and Loudni
    "levasseur-findings": ["runs=10"],
    "levasseur-rlfap": ["runs=1", "instances.*.count=5", "instances.*.links=200"],
    # Quimper
    "quimper-cutset": ["instances.*.count=200"],
    "quimper-lds": ["instances.*.count=8"],
    "quimper-restarts": ["runs=3", "instances.*.count=15"],
    "quimper-ties": ["instances.*.count=40"],
    # Riff-Rojas
    "riff-rojas-calibration": ["instances.*.count=10", "algorithms.*.pm=0.5"],
    "riff-rojas-table-4.2": ["instances.*.count=25"],
    "riff-rojas-figure-3.4": ["instances.*.p2=0.44"],
    "riff-rojas-figure-3.17": ["instances.*.count=40"],
    "riff-rojas-figure-3.22": ["instances.*.degree=[4, 5, 6]"],
    "riff-rojas-figure-4.20": ["instances.*.p1=1"],
    "riff-rojas-figure-4.21": ["instances.*.p1=[0.4, 0.7, 0.75, 0.8, 1]"],
    "riff-rojas-figure-5.8": ["instances.*.degree=[4, 5, 6]"],
    "riff-rojas-figure-5.10": ["instances.*.n=[30, 45, 90]"],
    "riff-rojas-readings": ["algorithms.3.budget={generations: 50}"],
    "riff-rojas-permutation": ["algorithms.*.gene_order=[3, 4, 22, 25, 26, 27]"],
}

# The classes that a config keeps, by how their names start. The least cost of 100 runs needs all
# 100, so Levasseur's table keeps one small file.
CLASSES = {
    "christie-table-1": ("Circle",),
    "hao-pannier-table-1": ("100.",),
    "hao-pannier-table-2": ("100.",),
    "levasseur-findings": ("graph05", "graph06"),
    "levasseur-table-2": ("graph05",),
}


def reduced_config(path: Path) -> dict[str, Any]:
    experiment = load_config(path, OVERRIDES.get(path.stem, []))
    config, sources = experiment.config, experiment.options.published
    judged = {figure.algorithm for source in sources for figure in source.figures}
    for claim in (claim for source in sources for claim in source.claims):
        judged |= {side.algorithm for side in claim.sides}
    config["algorithms"] = [
        entry for entry in config["algorithms"] if entry.get("label", entry["name"]) in judged
    ]
    config["report"] = {"default_plots": False}
    if starts := CLASSES.get(path.stem):
        config["instances"] = [e for e in config["instances"] if _name_of(e).startswith(starts)]
        for source in config["published"]:
            for kind in source.keys() & {"figures", "claims"}:
                source[kind] = list(_about(source[kind], starts))
    return config


def _name_of(entry: dict[str, Any]) -> str:
    """Enough of the name of an instance entry's classes to tell them from the others."""
    if entry.get("generator") == "balls":
        return "Sphere" if "dimension" in entry else "Circle"
    return Path(entry["file"]).name if "file" in entry else f"{entry['n']}."


def _about(entries: list[dict[str, Any]], starts: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """The figures or claims that speak of the classes which are kept."""
    for entry in entries:
        match entry.get("instance"):
            case list(names):
                if kept := [name for name in names if name.startswith(starts)]:
                    yield entry | {"instance": kept}
            case name if name is None or name.startswith(starts):
                yield entry
