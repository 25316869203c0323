"""Tabu search and annealing beside a plain C tabu search, on one core.

Each round draws a new instance of each class for us and for the C program, and times them one
right after the other, so that both meet the same state of the machine.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from scale import sized
from targets import Targets

from csplab.algorithms.local.listing import ANNEALING, TABU, Annealing, Tabu
from csplab.generators.model_b import ModelB, class_name, generate
from csplab.model.budget import Budget
from csplab.model.network.network import CostFunction, Network
from csplab.model.network.tables import DenseTable
from csplab.model.outcome import Outcome
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table

MOVES, RUNS, ROUNDS = sized((200_000, 3, 7), tiny=(1000, 1, 1))

# A class, with the tenure and the start temperature that Hao and Pannier used on it.
CLASSES = [
    (ModelB(n=100, d=15, p1=0.10, p2=0.45), 25, 2.0),
    (ModelB(n=100, d=15, p1=0.20, p2=0.30), 20, 2.5),
    (ModelB(n=100, d=15, p1=0.30, p2=0.20), 20, 2.0),
    (ModelB(n=200, d=20, p1=0.20, p2=0.15), 30, 2.3),
    (ModelB(n=300, d=30, p1=0.16, p2=0.12), 25, 2.3),
]
# Wider integers and longer rows. A weight changes the integer type, and not the search.
WIDER = [
    ("16-bit costs", CLASSES[2][0], 100),
    ("32-bit costs", CLASSES[2][0], 10**5),
    ("64-bit costs", CLASSES[2][0], 10**10),
    ("96 values", ModelB(n=60, d=96, p1=0.2, p2=0.65), 1),
]


def c_rate(program: Path, drawn: ModelB, tenure: int, seed: int) -> float:
    arguments = (drawn.n, drawn.d, drawn.p1, drawn.p2, tenure, MOVES, RUNS, seed)
    return json.loads(subprocess.check_output([program, *map(str, arguments)]))["moves_per_second"]


def rate(outcomes: list[Outcome]) -> float:
    return sum(o.counters["moves"] for o in outcomes) / sum(o.seconds for o in outcomes)


def tabu_rate(network: Network, tenure: int) -> float:
    params = Tabu(tenure=tenure)
    return rate([TABU.solve(network, params, Budget(moves=MOVES), seed) for seed in range(RUNS)])


def annealing_rate(network: Network, t0: float) -> float:
    params, budget = Annealing(t0=t0), Budget(moves=MOVES)
    return rate([ANNEALING.solve(network, params, budget, seed) for seed in range(RUNS)])


def weighted(network: Network, weight: int) -> Network:
    functions = (CostFunction(s, DenseTable(t.costs * weight)) for s, t in network.functions)
    return Network(network.variables, functions)


def summary(rounds: list[list[float]]) -> list[float]:
    """The median of each rate in millions, then of each of our rates over C's in its round."""
    c, *ours = zip(*rounds, strict=True)
    ratios = [median(a / b for a, b in zip(rates, c, strict=True)) for rates in ours]
    return [*(median(rates) / 1e6 for rates in (c, *ours)), *ratios]


def show(title: str, names: list[str], rows: list[list]) -> None:
    columns = [Column(names[0], is_text=True), *(Column(name, decimals=2) for name in names[1:])]
    print(as_markdown(Table(f"{title}, in millions of moves a second", columns, rows)), flush=True)


def main(program: Path) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    source = Path(__file__).with_name("tabu_plain.c")
    subprocess.run(["cc", "-O3", "-march=native", "-o", program, source], check=True)

    rows = []
    for drawn, tenure, t0 in sized(CLASSES, tiny=CLASSES[:1]):
        rounds = []
        for seed in range(1, ROUNDS + 1):
            network, c = generate(drawn, seed), c_rate(program, drawn, tenure, seed)
            rounds.append([c, tabu_rate(network, tenure), annealing_rate(network, t0)])
        rows.append([class_name(drawn), *summary(rounds)])
    show("Classes", ["class", "C tabu", "tabu", "annealing", "tabu / C", "annealing / C"], rows)

    wider = []
    for name, drawn, weight in sized(WIDER, tiny=WIDER[:1]):
        rounds = [
            [
                c_rate(program, drawn, 20, seed),
                tabu_rate(weighted(generate(drawn, seed), weight), 20),
            ]
            for seed in range(1, ROUNDS + 1)
        ]
        wider.append([f"{class_name(drawn)}, {name}", *summary(rounds)])
    show("Wider rows", ["class", "C tabu", "tabu", "tabu / C"], wider)

    targets = Targets()
    targets.at_least("tabu / C, geometric mean", geometric_mean(row[4] for row in rows), 5)
    targets.at_least("tabu / C, worst class", min(row[4] for row in rows), 3)
    targets.at_least("annealing / C, worst class", min(row[5] for row in rows), 1)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "tabu_plain")
