"""Tunes a config's algorithms on one set of instances, and tries the winners on another."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec
from math import isfinite
from pathlib import Path
from typing import NamedTuple

from csplab.config.reader import Experiment, load_config
from csplab.config.report_options import ReportOptions, objective_name
from csplab.config.tune_options import Space, TuneOptions, written_ranges
from csplab.plan.identity import seed_of
from csplab.plan.runs import Arm, distinct
from csplab.runner.executor_choice import ExecutorChoice
from csplab.runner.experiment import Runner, Summary
from csplab.store.records import Record
from csplab.store.writer import write_store
from csplab.system.errors import InputError, missing_extra
from csplab.tuning.methods import Values, hao_pannier, with_optuna
from csplab.tuning.trials import Trials, varied

_log = logging.getLogger(__name__)


class Tuning(NamedTuple):
    """What to search, the experiment to search it on, and the one to try the winners on."""

    options: TuneOptions
    spaces: dict[str, Space]
    """By label."""
    training: Experiment
    validation: Experiment

    def uses(self) -> list[str]:
        """Which instances serve for what, in words."""
        uses = {"Tuned": self.training.arms, "Tested": self.validation.arms}
        return [f"{u} on: {', '.join(dict.fromkeys(map(_described, uses[u])))}." for u in uses]


def _described(arm: Arm) -> str:
    drawn = arm.instances
    generated = f"{arm.instance_count:,} of {drawn.name} (first seed {drawn.instance_seed(0)})"
    return drawn.name if drawn.file else generated


def plan_tuning(path: Path, overrides: Sequence[str]) -> Tuning:
    written = load_config(path, overrides)
    options, spaces = written.options.tune or TuneOptions(), {}
    for arm in written.arms:
        algorithm = written.catalog.algorithms[arm.setting.algorithm]
        if ranges := written_ranges(options, arm.label, algorithm):
            spaces[arm.label] = ranges
    if not spaces:
        raise InputError(
            f"{path}: there is nothing to tune. Add ranges, as in "
            "tune: {ranges: {tabu: {tenure: {from: 5, to: 50, step: 5}}}}."
        )
    for (label, _), count in Counter((a.label, a.instances.key) for a in written.arms).items():
        if count > 1 and label in spaces:
            raise InputError(
                f"{path}: {label} has a sweep, so there is no one setting to improve on. Give it "
                "one value, and list the others under `tune: {ranges: ...}`."
            )
    if options.method == "optuna" and not find_spec("optuna"):
        raise missing_extra("Optuna", "tune", "optuna")

    # Another master seed gives other instances and other runs. Files have to be shared out.
    seed = seed_of("tune", written.options.seed)
    reseeded = load_config(path, [*overrides, f"seed={seed}"], to_train=True)
    if options.train:
        tested = {arm.instances.digest: arm.instances for arm in written.arms if arm.instances.file}
        for drawn in (arm.instances for arm in reseeded.arms if arm.instances.digest in tested):
            raise InputError(
                f"{path}: {drawn.name} in tune.train is the same problem as "
                f"{tested[drawn.digest].name} in instances, so it would be no test. Remove one."
            )
        return Tuning(options, spaces, _narrowed(reseeded, spaces), _narrowed(written, spaces))
    files = list(dict.fromkeys(a.instances.file for a in written.arms if a.instances.file))
    if len(files) == 1:
        _log.warning(f"{files[0]} is the only file, so only its seeds are new in the validation.")
    training_files, validation_files = files[::2], files[1::2] or files
    training = _narrowed(reseeded, spaces, training_files)
    return Tuning(options, spaces, training, _narrowed(written, spaces, validation_files))


def _narrowed(
    whole: Experiment, labels: Collection[str], files: Collection[str] = ()
) -> Experiment:
    """The arms with these labels. With `files`, those on any other file are left out."""
    kept = [a for a in whole.arms if not files or not a.instances.file or a.instances.file in files]
    return replace(whole, arms=[arm for arm in kept if arm.label in labels])


def tune(
    tuning: Tuning, directory: Path, choice: ExecutorChoice
) -> tuple[dict[str, Values], Summary]:
    """Returns the winner for each label. The validation's runs are stored in `directory`."""
    whole = replace(tuning.validation, arms=tuning.training.arms + tuning.validation.arms)
    tried: list[Arm] = []

    def run_trial(arms: list[Arm]) -> list[list[Record]]:
        tried[:] = distinct([*tried, *arms])
        runner.run(_with_arms(tuning.training, arms, "cost"), trials, quietly=True)
        if trials.editions.ended:
            raise InputError("A file or a program has changed during the trials. Tune again.")
        return [list(trials.records(arm)) for arm in trials.planned_arms()]

    with (
        write_store(directory) as store,
        write_store(directory / "trials") as trials,
        closing(Runner(whole, choice)) as runner,
    ):
        winners = {label: _best_for(label, tuning, run_trial) for label in tuning.spaces}
        run_trial(tried)  # Makes every trial part of the store's plan, for `report` and `export`.
        _log.info(f"The trials took {sum(arm.size for arm in tried):,} runs.")
        return winners, runner.run(_defaults_against_winners(tuning, winners), store)


def _best_for(label: str, tuning: Tuning, run: Callable[[list[Arm]], list[list[Record]]]) -> Values:
    options, spaces, training, _ = tuning
    arms = [
        varied(arm, {}, training.catalog, options.budget)._replace(runs=options.runs)
        for arm in training.arms
        if arm.label == label
    ]
    # Trials measure "cost" as the objective wherever an instance has one.
    metric = "cost" if options.metric == objective_name(training.arms) else options.metric
    score_of = Trials(arms, training.catalog, metric, run, options.racing)
    if options.method == "optuna":
        winner = with_optuna(spaces[label], score_of, options.trials, training.options.seed)
    else:
        winner = hao_pannier(spaces[label], score_of)
    if (best := score_of(winner)) is None:
        raise InputError(f"{label} cannot be tuned: no values from its ranges go together.")
    if not isfinite(best.mean):
        raise InputError(
            f"{label} cannot be tuned: in every trial, a run failed or had no {options.metric}."
        )
    score_of.warn_about(best)
    return winner


def _defaults_against_winners(tuning: Tuning, winners: dict[str, Values]) -> Experiment:
    validation = tuning.validation
    arms = [
        varied(arm, values, validation.catalog)._replace(label=f"{arm.label} {version}")
        for arm in validation.arms
        for version, values in (("default", {}), ("tuned", winners[arm.label]))
    ]
    return _with_arms(validation, arms, tuning.options.metric)


def _with_arms(experiment: Experiment, arms: list[Arm], metric: str) -> Experiment:
    """The config's plots and published figures are about other labels."""
    changes = {"report": ReportOptions(compare=[metric]), "published": []}
    return replace(experiment, options=experiment.options.model_copy(update=changes), arms=arms)
