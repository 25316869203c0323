"""Whether `racing` finds as good a winner in a third of the runs."""

import json
import tempfile
from pathlib import Path
from statistics import fmean

from scale import sized
from targets import Targets

from csplab.runner.executor_choice import ExecutorChoice
from csplab.store.database import read_store
from csplab.tuning.tuner import plan_tuning, tune

SEEDS = sized([4, 5, 6, 7, 8], tiny=[1])  # The test's level was chosen with seeds 1 to 3.
COUNT = sized(16, tiny=1)
STUDIES = {
    "annealing on Max-CSP": {
        "instances": [
            {"generator": "random", "n": 100, "d": 15, "p1": 0.1, "p2": 0.45, "count": COUNT}
        ],
        "algorithms": ["annealing"],
        "budget": {"moves": 5000},
        "ranges": {
            "annealing": {
                "t0": {"from": 0.05, "to": 10, "log": True},
                "l0": {"from": 10, "to": 5000, "log": True},
            }
        },
    },
    "tabu on coloring": {
        "instances": [{"generator": "coloring", "n": 200, "degree": 6, "count": COUNT}],
        "algorithms": ["tabu"],
        "budget": {"moves": 5000},
        "ranges": {"tabu": {"tenure": {"from": 1, "to": 200}, "neighborhood": ["N1", "N2"]}},
    },
}


def runs_and_cost(study: dict, seed: int, racing: bool, folder: Path) -> tuple[int, float]:
    """The trials' runs, and the winner's mean cost on the test instances."""
    config = study | {"seed": seed, "runs": sized(10, tiny=1)}
    config["tune"] = {"ranges": config.pop("ranges"), "racing": racing, "method": "optuna"}
    config["tune"] |= {"trials": sized(40, tiny=1), "runs": sized(5, tiny=1)}
    (path := folder / "study.yaml").write_text(json.dumps(config))
    tune(plan_tuning(path, []), folder, ExecutorChoice(jobs=sized(2, tiny=1)))
    with read_store(folder / "trials") as trials, read_store(folder) as test:
        winner = test.experiment().arms[-1]
        made = sum(arm.size for arm in trials.experiment().arms)
        return made, fmean(record.cost for record in test.records(winner))


def main() -> None:
    targets = Targets()
    for name, study in STUDIES.items():
        found = {False: [], True: []}
        for racing, own in found.items():
            for seed in SEEDS:
                with tempfile.TemporaryDirectory() as folder:
                    own.append(runs_and_cost(study, seed, racing, Path(folder)))
            print(f"{name}, racing={racing}: runs and cost by seed {own}", flush=True)
        full, raced = ([*map(fmean, zip(*own, strict=True))] for own in found.values())
        targets.at_most(f"{name}: share of the runs", raced[0] / full[0], 1 / 3)
        targets.at_most(f"{name}: cost over the full search's", raced[1] / full[1], 1.01)
    targets.finish()


if __name__ == "__main__":
    main()
