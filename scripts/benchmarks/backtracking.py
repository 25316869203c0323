"""Backtracking beside toulbar2 and CP-SAT, on satisfaction problems whose constraints are hard."""

import csv
import logging
from concurrent.futures import ProcessPoolExecutor
from statistics import geometric_mean

from scale import require_data, sized
from targets import Targets

from csplab.algorithms import ALGORITHMS
from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance
from csplab.generators.model_b import ModelB, generate
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table
from csplab.runner.verification import solve_and_verify, timed_preprocess
from csplab.system.folders import data_folder

ONLY_ARC_CONSISTENCY = ["-k=1", "-hbfs:", "-dee:", "-e:", "-f:", "-nopre"]
ONLY_SEARCH = {
    "structured": False,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "linearization_level": 0,
    "symmetry_level": 0,
}
SOLVERS = {
    "backtracking": ("backtracking", {"goal": "satisfy"}),
    "toulbar2 lean": ("toulbar2", {"mode": "exact", "options": ONLY_ARC_CONSISTENCY}),
    "toulbar2": ("toulbar2", {"mode": "exact"}),
    "toulbar2 incop": ("toulbar2", {"mode": "exact", "local_search": "incop"}),
    "cp-sat lean": ("cp-sat", ONLY_SEARCH),
    "cp-sat": ("cp-sat", {"structured": False}),
    "cp-sat structured": ("cp-sat", {"structured": True}),
}
FRB = sized(["frb30-15-1", "frb35-17-1"], tiny=["frb30-15-1"])
TRANSITION = ModelB(n=35, d=12, p1=0.5, p2=0.25)  # Its kappa is 0.98.
SECONDS, STRUCTURED_SECONDS = sized((120, 3), tiny=(0.2, 0.2))
SEEDS = sized(range(1, 21), tiny=[1])


def race(name: str, network: Network, seconds: float, only_the_best: bool = False) -> list:
    """The answer, and each solver's seconds with its setup. One cut off has its limit, as text."""
    problem, setup = timed_preprocess(Network(network.variables, network.functions, top=1), True)
    times, answers = [], set()
    for solver, (algorithm_name, given) in SOLVERS.items():
        if only_the_best and len(times) > 1:  # A peer gets as long as the best before it took.
            seconds = min(seconds, max(0.1, at_least(times[-1])))
        algorithm, budget = ALGORITHMS[algorithm_name], Budget(seconds=seconds, include_setup=True)
        params = algorithm.parameters(**given)
        outcome = solve_and_verify(algorithm, problem, params, budget, 1, setup)
        is_done = outcome.stop_reason == "proof"
        answers |= {outcome.status.value} if is_done else set()
        times.append(outcome.seconds if is_done else f"> {seconds:.2f}")
        if outcome.error or len(answers) > 1:
            raise SystemExit(f"{solver} on {name}: {outcome.error or 'the solvers disagree'}")
    answer = {"optimal": "satisfiable", None: "unknown"}
    return [name, answer.get(found := min(answers, default=None), found), *times]


def at_least(time: float | str) -> float:
    return float(str(time).lstrip("> "))


def show(title: str, rows: list[list]) -> None:
    columns = [Column("instance", is_text=True), Column("answer", is_text=True)]
    print(as_markdown(Table(title, columns + [Column(s, decimals=3) for s in SOLVERS], rows)))


def race_on_random(name: str) -> list:
    if name in FRB:
        network = read_instance(data_folder() / f"frb/{name}.csp")
    else:
        network = generate(TRANSITION, int(name.removeprefix("random ")))
    return race(name, network, SECONDS, only_the_best=True)


def race_on_structured(row: dict[str, str]) -> list:
    network = read_instance(data_folder() / row["file"], ReadOptions(colors=row["colors"] or None))
    return race(f"{row['file']} {row['colors']}".strip(), network, STRUCTURED_SECONDS)


def structured_files() -> list[dict[str, str]]:
    expected = list(csv.DictReader((data_folder() / "expected.csv").read_text().splitlines()))
    return [
        row
        for row in sized(expected, tiny=[row for row in expected if "quinn" in row["file"]])
        if row["expected"] in ("0", "1", "unsatisfiable") and not row["file"].startswith("frb")
    ]


def main() -> None:
    require_data("frb", "expected.csv")
    with ProcessPoolExecutor(2, initializer=logging.disable, initargs=[logging.WARNING]) as pool:
        rows = list(pool.map(race_on_random, [*FRB, *(f"random {seed}" for seed in SEEDS)]))
        show("Seconds on random problems", rows)
        show(
            "Seconds on structured problems", list(pool.map(race_on_structured, structured_files()))
        )

    leads = [min(map(at_least, row[3:])) / at_least(row[2]) for row in rows]
    targets = Targets()
    targets.at_least(
        "the best peer's best mode / backtracking, geometric mean", geometric_mean(leads), 3
    )
    targets.at_least("unsatisfiable among them", sum(row[1] == "unsatisfiable" for row in rows), 1)
    targets.finish()


if __name__ == "__main__":
    main()
