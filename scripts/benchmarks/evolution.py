"""The standard genetic algorithm beside the same one in DEAP, and Table 4.2 from outside."""

import random
import subprocess
import sys
import tempfile
import time
from statistics import fmean, median
from typing import get_args

from deap import algorithms, base, creator, tools
from scale import sized
from targets import Targets

from csplab.algorithms.evolution.evolution import EVOLUTION, Crossover, Evolution
from csplab.generators.coloring import Coloring, generate
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table

STANDARD = Evolution(
    fitness="standard", selection="roulette", crossover="one-point", mutation="random"
)
GRAPHS = [Coloring(n=30, edges=60), Coloring(n=30, edges=270), Coloring(n=200, edges=800)]
GENERATIONS, ROUNDS = sized((300, 7), tiny=(5, 1))
TABLE_ROUNDS, TABLE_OPTIONS = sized((3, []), tiny=(1, ["--set", "instances.*.count=1"]))

creator.create("Satisfied", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Satisfied)


def run_deap(network: Network) -> tuple[float, int]:
    """Generations a second, and the least cost. Annex A's roulette is on the satisfied edges."""
    edges, toolbox = [scope for scope, _ in network.functions], base.Toolbox()
    toolbox.register("evaluate", lambda genes: (sum(genes[x] != genes[y] for x, y in edges),))
    toolbox.register("select", tools.selRoulette)
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=2, indpb=STANDARD.pm)
    began, best = time.perf_counter(), tools.HallOfFame(1)
    population = [
        creator.Individual(random.choices(range(3), k=len(network.variables)))
        for _ in range(STANDARD.population)
    ]
    algorithms.eaSimple(population, toolbox, STANDARD.pc, 1, GENERATIONS, None, best, False)
    return GENERATIONS / (time.perf_counter() - began), len(edges) - best[0].fitness.values[0]


def run_ours(network: Network, seed: int) -> tuple[float, int]:
    outcome = EVOLUTION.solve(network, STANDARD, Budget(generations=GENERATIONS), seed)
    return outcome.counters["generations"] / outcome.seconds, outcome.cost


def compare(graph: Coloring) -> list:
    networks = (generate(graph, seed) for seed in range(ROUNDS))
    rounds = [(*run_deap(each), *run_ours(each, seed)) for seed, each in enumerate(networks)]
    theirs, their_costs, ours, our_costs = zip(*rounds, strict=True)
    ratio = median(a / b for a, b in zip(ours, theirs, strict=True))
    name = f"{graph.n} vertices, {graph.edges} edges"
    return [name, median(theirs), median(ours), ratio, fmean(their_costs), fmean(our_costs)]


def seconds_to_change_operators() -> float:
    began, network = time.perf_counter(), generate(GRAPHS[0], 1)
    for crossover in get_args(Crossover):
        EVOLUTION.solve(network, Evolution(crossover=crossover), Budget(generations=1), 1)
    return time.perf_counter() - began


def seconds_for_table() -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "csplab", "run", "riff-rojas-table-4.2", "-j", "2"]
        began = time.perf_counter()
        subprocess.run([*command, *TABLE_OPTIONS, "-o", folder], check=True, capture_output=True)
        return time.perf_counter() - began


def main() -> None:
    random.seed(1)
    rows = list(map(compare, GRAPHS))
    columns = [
        Column("graph", is_text=True),
        Column("DEAP", decimals=0),
        Column("ours", decimals=0),
    ]
    columns += [Column(name, decimals=1) for name in ("ours / DEAP", "DEAP's cost", "our cost")]
    print(as_markdown(Table("Generations a second", columns, rows)))

    targets = Targets()
    targets.at_least("ours / DEAP, worst graph", min(row[3] for row in rows), 50)
    targets.at_most("every other crossover in turn, s", seconds_to_change_operators(), 3)
    targets.at_most(
        "Table 4.2 and its report, s", median(seconds_for_table() for _ in range(TABLE_ROUNDS)), 15
    )
    targets.finish()


if __name__ == "__main__":
    main()
