"""Records seeded runs, so that a test can hold later code to them. It uses only the public API.

The hybrid is left out, since its revision has been raised.

recorded.json is that of commit 40630eb. To make it, check that out at RELEASE, and run from this
repository's root:

    PYTHONPATH=RELEASE:. .venv/bin/python tests/released/record.py
"""

import hashlib
import json
import runpy
import tempfile
from functools import partial
from pathlib import Path

import csplab
from tests.released.plugins import PLUGINS
from tests.released.problems import write_problems

ROOT = Path(__file__).parents[2]
RECORDED = Path(__file__).with_name("recorded.json")
WALK = ROOT / "examples/walk.py"

BUDGETS = {
    "tabu": {"moves": 3000},
    "annealing": {"moves": 3000},
    "min-conflicts": {"moves": 1500},
    "gsat": {"moves": 1500},
    "evolution": {"generations": 12},
    "backtracking": {"nodes": 1500},
    "vns": {"nodes": 3000},
    "max-ncsp": {"nodes": 300},
    "walk": {"moves": 60},
}
DISCRETE = [name for name in BUDGETS if name != "max-ncsp"]


def _each(key, *values, **others):
    return [{key: value, **others} for value in values]


_HEURISTICS = "conflict", "connected", "max-degree", "star", "sat-star", "cost", "star-cost"
_PROPAGATIONS = "none", "forward", "arc"
_CRITERIA = "static", "degree", "cutset", "domain", "failures", "random"
VARIANTS = {
    "tabu": [{"tenure": 7}, {"aspiration": False}, {"neighborhood": "N1"}],
    "annealing": [{"t0": 1.5}, {"l0": 200, "A": 50}, {"neighborhood": "N1"}],
    "min-conflicts": [
        *_each("count", "network", "two-stage", switch=100),
        *_each("ties", "keep", "first"),
    ],
    "gsat": [{"flips": 20}, {"flips": 50, "tries": 3}],
    "evolution": [
        *_each("crossover", "one-point", "two-point", "uniform", "uax", "asexual", "arc"),
        *_each("mutation", "random", "other"),
        *_each("adaptation", "on-line", "off-line", fitness="constraint-weights", period=3),
        *_each("adaptation", "on-line", "off-line", fitness="variable-weights", period=3),
        *_each("permutation", "stability", "entropy", crossover="uax", stability=1, entropy=0.95),
        *_each("gene_order", "shuffled", 3, crossover="one-point"),
        {"fitness": "standard", "selection": "roulette", "elitism": True},
        {"crossover": "asexual", "genes": "quarter", "positions": "biased", "values": "random"},
        {"consult": "on-violation", "pm_final": 0.01, "horizon": 8},
    ],
    "backtracking": [
        *_each("propagation", "none", "forward"),
        *_each("propagation", *_PROPAGATIONS, goal="satisfy"),
        *_each("propagation", *_PROPAGATIONS, goal="count"),
        *_each("variable_order", *_CRITERIA),
        *_each("variable_order", *_CRITERIA, goal="satisfy"),
        *_each("value_order", "smallest", "largest", "random", "least-constraining"),
        *_each("value_order", "random", "least-constraining", goal="satisfy"),
        *_each("restarts", "geometric", "luby", restart_unit=5),
        *_each("goal", "optimize", "count", search="lds", variable_order="domain"),
        {"probes": 10, "goal": "satisfy"},
        {"variable_order": ["named", "domain"], "variables": [12, 3]},
        {"value_order": "given", "values": [1, 0]},
    ],
    "vns": [
        *_each("heuristic", *_HEURISTICS, propagation="forward"),
        *_each("heuristic", *_HEURISTICS, propagation="arc"),
        {"discrepancies": "unlimited", "k_min": 2, "k_max": 6, "cycle": False},
    ],
}
FOR_COLORING = {"min-conflicts": {"start": "brelaz"}, "evolution": {"crossover": "knowledge"}}
GENERATED = {
    "random": {"n": 30, "d": 10, "p1": 0.4, "p2": 0.45},
    "planted": {"n": 30, "d": 6, "p1": 0.3, "p2": 0.35},
    "coloring": {"n": 60, "degree": 4.6, "brelaz_fails": True},
    "rlfap": {"links": 30, "mobility": 0.2},
    "queens": {"n": 14},
    "zebra": {},
}
BALLS = {"n": 12}
EXAMPLES = (
    *("cover.wcnf", "depots.wcsp", "meetings.yaml", "pigeons.cnf"),
    *("relays", "steps.xml", "triangle.csp", "wheel.col"),
)


def _load(path):
    return csplab.load(path, **({"colors": 3} if path.suffix == ".col" else {}))


def _short_hash(value):
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def _run(name, problem, algorithm, parameters=None, preprocess=True):
    """A run's name, and all of its result that no clock has a say in."""
    name = " ".join([name, algorithm, *(f"{k}={v}" for k, v in (parameters or {}).items())])
    solver = runpy.run_path(str(WALK))["WALK"] if algorithm == "walk" else algorithm
    result = csplab.solve(
        problem, solver, parameters, seed=7, preprocess=preprocess, **BUDGETS[algorithm]
    )
    assert result.error is None, f"{name}: {result.error}"
    trace = [(effort, cost) for effort, _, cost in result.trace]
    # Ten digits, because the order in which NumPy sums volumes depends on the processor.
    counters = {k: f"{v:.10g}" if isinstance(v, float) else v for k, v in result.counters.items()}
    counters.pop("nodes_to_best", None)  # It came later, and repeats the end of the trace.
    whole = _short_hash([trace, counters, result.stop_reason, result.assignment])
    return name if preprocess else f"{name}, as stated", f"{result.status} {result.cost} {whole}"


def seeded_files(folder):
    """Every algorithm on every kind of file, with and without preprocessing."""
    for name, path in write_problems(folder).items():
        problem = _load(path)
        for algorithm in DISCRETE:
            yield _run(name, problem, algorithm)
            yield _run(name, problem, algorithm, preprocess=False)


def variants(folder, algorithm):
    paths = write_problems(folder)
    problems = {name: _load(path) for name, path in paths.items()}
    for parameters in VARIANTS[algorithm]:
        if parameters.get("goal", "optimize") != "optimize":
            names = "sat.cnf", "nogoods.csp"  # On the others, it is plain that nothing costs 0.
        else:
            names = "tied.wcsp", "wide.wcsp"
        for name in names:
            yield _run(name, problems[name], algorithm, parameters)
    if algorithm in FOR_COLORING:
        yield _run("graph.col", problems["graph.col"], algorithm, FOR_COLORING[algorithm])


def generators(_folder):
    for name, parameters in GENERATED.items():
        problem = csplab.generate(name, parameters, seed=3)
        for algorithm in ("tabu", "backtracking", "vns"):
            yield _run(name, problem, algorithm)


def examples(_folder):
    for name in EXAMPLES:
        problem = _load(ROOT / "instances" / name)
        for algorithm in DISCRETE:
            yield _run(name, problem, algorithm)


def numeric(_folder):
    problems = {
        "antenna.yaml": _load(ROOT / "instances/antenna.yaml"),
        "balls": csplab.generate("balls", BALLS, seed=3),
    }
    for name, problem in problems.items():
        for method in ("split-eval", "mid", "cls"):
            yield _run(name, problem, "max-ncsp", {"method": method})


def plugins(folder):
    """Searches on `Evaluator`, whose every step goes into a counter."""
    problems = {name: _load(path) for name, path in write_problems(folder).items()}
    problems |= {name: csplab.generate(name, GENERATED[name], seed=3) for name in GENERATED}
    problems |= {name: _load(ROOT / "instances" / name) for name in EXAMPLES}
    for name, problem in problems.items():
        for plugin, moves in PLUGINS:
            result = csplab.solve(problem, plugin, seed=7, preprocess=False, moves=moves)
            trace = [(effort, cost) for effort, _, cost in result.trace]
            assert result.error is None, f"{name}: {result.error}"
            whole = _short_hash([trace, result.counters, result.stop_reason, result.assignment])
            yield f"{name} {plugin.name}", f"{result.status} {result.cost} {whole}"


def run_ids(folder):
    """A run's id and seed follow from its setting, and from its instance's hash or parameters."""
    files = [*write_problems(folder).values(), *(ROOT / "instances" / name for name in EXAMPLES)]
    files = [file for file in files if file.suffix != ".xml"]  # A stated model has its own hash.
    for name, parameters in GENERATED.items():  # As files, they are known by their hash.
        files.append(folder / f"drawn-{name}.wcsp")
        csplab.save(csplab.generate(name, parameters, seed=3), files[-1])
    entries = [{"file": str(f)} | ({"colors": 3} if f.suffix == ".col" else {}) for f in files]
    entries += [{"generator": name, **parameters} for name, parameters in GENERATED.items()]
    antenna = {"file": str(ROOT / "instances/antenna.yaml")}
    settings = [*DISCRETE, {"name": "tabu", "label": "short", "tenure": [2, 3]}]
    experiments = {
        "instances": (entries, ["min-conflicts"]),
        "settings": ([{"file": str(folder / "weighted.wcsp")}], settings),
        "numeric": ([antenna, {"generator": "balls", **BALLS}], ["max-ncsp"]),
    }
    for name, (instances, algorithms) in experiments.items():
        config = {"instances": instances, "algorithms": algorithms, "plugins": [str(WALK)]}
        config |= {"runs": 1, "budget": {"moves": 50, "nodes": 50, "generations": 2}}
        for row in csplab.run(config, folder / name, jobs=1).itertuples():
            yield f"{row.instance} {row.algorithm}", f"{row.run_id} {row.seed} {row.cost}"


GROUPS = {
    "seeded files": seeded_files,
    **{f"variants of {name}": partial(variants, algorithm=name) for name in VARIANTS},
    "generators": generators,
    "examples": examples,
    "numeric": numeric,
    "run ids": run_ids,
    "plug-ins": plugins,
}


if __name__ == "__main__":
    print(f"Recording {Path(csplab.__file__).parent}")
    with tempfile.TemporaryDirectory() as scratch:
        recorded = {name: dict(group(Path(scratch))) for name, group in GROUPS.items()}
    RECORDED.write_text(json.dumps(recorded, indent=1) + "\n")
