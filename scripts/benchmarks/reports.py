"""`report` and `status` from outside, on large stores whose runs are made up."""

import json
import tempfile
from pathlib import Path

import numpy as np
from measuring import seconds_and_megabytes
from scale import sized
from targets import Targets

from csplab.config.reader import load_config
from csplab.model.outcome import Improvement, Outcome, Status, StopReason
from csplab.plan.runs import Run
from csplab.store.writer import write_store

MOVES = 10_000
VARIABLES = 20
INSTANCES = sized(500, tiny=6)
TENURES = sized([1, 2, 3, 5, 8, 12, 20, 30, 50], tiny=[1, 2])
SHAPE = {"generator": "random", "n": VARIABLES, "d": 5, "p1": 0.5}
COMMON = {"budget": {"moves": MOVES}, "report": {"default_plots": sized(True, tiny=False)}}
TINY_RUNS = COMMON | {
    "runs": sized(500, tiny=2),
    "instances": [SHAPE | {"p2": 0.6, "count": sized(100, tiny=2)}],
    "algorithms": ["tabu", "annealing"],
}
CHANGES = ["report.columns=[best, mean, sd]", "report.plots=[{kind: box, title: Mine}]"]
STUDY = COMMON | {
    "runs": sized(10, tiny=2),
    "algorithms": [{"name": "tabu", "tenure": TENURES}, "annealing"],
}


def made_up(run: Run, handicap: float, steps: int, rng: np.random.Generator) -> Outcome:
    """Instances differ in scale. A few runs fail or find nothing, and a few prove an optimum."""
    chance, seconds = rng.random(), rng.uniform(0.5, 1.5)
    if chance < 0.002:
        return Outcome.failure("It broke.")
    counters = dict.fromkeys(run.arm.setting.counters, MOVES)
    if chance < 0.01:
        return Outcome(Status.STOPPED, StopReason.BUDGET, seconds=seconds, counters=counters)
    optimum = 10 ** (1 + run.arm.instances.instance_seed(run.instance) % 5)
    cost = optimum + int(optimum * max(0, rng.normal(handicap, 0.1)))
    efforts = np.unique((MOVES ** rng.random(steps)).astype(int))
    falls = rng.integers(1, 2 + optimum // 10, len(efforts))
    costs = cost + falls.sum() - falls.cumsum()
    trace = list(
        map(Improvement, efforts.tolist(), (seconds * efforts / MOVES).tolist(), costs.tolist())
    )
    is_proved = cost == optimum and chance > 0.9
    ending = (
        (Status.OPTIMAL, StopReason.PROOF) if is_proved else (Status.STOPPED, StopReason.BUDGET)
    )
    return Outcome(*ending, cost, [0] * VARIABLES, seconds, counters, trace, setup_seconds=0.001)


def make_store(directory: Path, config: dict, steps: int) -> str:
    """Stores the runs in the runner's order, each with up to `steps` improvements."""
    path = directory.with_suffix(".yaml")
    path.write_text(json.dumps(config))
    experiment, rng = load_config(path), np.random.default_rng(1)
    settings = list(dict.fromkeys(arm.setting.key for arm in experiment.arms))
    with write_store(directory) as store:
        store.begin(experiment, {"cpu": "none"})
        for instance in range(experiment.arms[0].instance_count):
            for arm in experiment.arms:
                handicap = 0.1 + 0.02 * settings.index(arm.setting.key)
                for repetition in range(arm.runs):
                    run = Run(arm, instance, repetition)
                    store.add(run, made_up(run, handicap, steps, rng))
                store.commit_if_due()
    return str(directory)


def distinct_files(folder: Path) -> list[dict]:
    for number in range(INSTANCES):
        (folder / f"problem-{number}.yaml").write_text(f"variables: {{x: [0, {number + 1}]}}")
    return [{"file": "problem-*.yaml"}]


def main(folder: Path) -> None:
    targets = Targets()
    small = TINY_RUNS | {"runs": 10, "instances": [SHAPE | {"p2": 0.6, "count": 6}]}
    store = make_store(folder / "small", small, steps=40)
    print(f"The first report on 120 runs took {seconds_and_megabytes('report', store)[0]:.2f} s.")
    for change in sized(CHANGES, tiny=[]):
        seconds, _ = seconds_and_megabytes("report", store, "--set", change)
        targets.at_most(f"again, with {change}, s", seconds, 1.05)

    store = make_store(folder / "tiny", TINY_RUNS, steps=10)
    seconds, megabytes = seconds_and_megabytes("report", store)
    targets.at_most("report on 100,000 tiny runs, s", seconds, 20)
    targets.at_most("its memory, MB", megabytes, 500)
    targets.at_most("its page, MB", Path(store, "report/report.html").stat().st_size / 1e6, 10)
    targets.at_most("status on them, s", seconds_and_megabytes("status", store)[0], 2)

    tightnesses = [round(0.2 + 0.001 * number, 3) for number in range(INSTANCES)]
    for name, instances in {
        "one class": [SHAPE | {"p2": 0.6, "count": INSTANCES}],
        "500 classes": [SHAPE | {"p2": tightnesses}],
        "500 files": distinct_files(folder),
    }.items():
        store = make_store(folder / name, STUDY | {"instances": instances}, steps=40)
        seconds, _ = seconds_and_megabytes("report", store)
        targets.at_most(f"report on 500 instances x 10 settings x 10 runs, {name}, s", seconds, 60)
    targets.at_most("status on the last, s", seconds_and_megabytes("status", store)[0], 2)
    targets.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
