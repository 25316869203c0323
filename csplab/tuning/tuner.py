"""Tunes a config's algorithms on one set of instances, and tries the winners on another."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from math import inf, isfinite
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from pydantic import ValidationError

from csplab.config.reader import Experiment, load_config
from csplab.config.report_options import ReportOptions, objective_name
from csplab.config.tune_options import Dimension, TuneOptions, dimensions, written_ranges
from csplab.model.budget import INCLUDE_SETUP, Budget
from csplab.model.outcome import StopReason
from csplab.model.parameters import name_with
from csplab.plan.identity import seed_of
from csplab.plan.plugins import Catalog
from csplab.plan.runs import Arm, Setting
from csplab.report.statistics.criteria import gave_up
from csplab.runner.executor_choice import ExecutorChoice
from csplab.runner.experiment import Runner, Summary, open_runner
from csplab.store.records import Record
from csplab.store.writer import StoreWriter, write_store
from csplab.system.errors import InputError
from csplab.tuning.methods import Score, Values, hao_pannier, require_optuna, with_optuna

_log = logging.getLogger(__name__)


def varied(arm: Arm, values: Values, catalog: Catalog, budget: Budget | None = None) -> Arm:
    """The arm with other parameters. A new budget keeps the clock, and may keep the target."""
    old, limits = arm.setting, arm.setting.budget
    algorithm, plugin = catalog.algorithms[old.algorithm], catalog.plugin_of(old.algorithm)
    params = algorithm.parameters.model_validate(old.parameters | values)
    if budget:
        kept = {unit: limits[unit] for unit in limits if unit in ("target", INCLUDE_SETUP)}
        limits = kept | budget.limits()
    details = plugin, old.folder, arm.instances.may_have_sums, old.adds_setup
    return arm._replace(
        setting=Setting.of(algorithm, params, Budget.model_validate(limits), *details)
    )


class Trials:
    """Runs and scores each candidate once. Each class counts alike, whatever its costs' size."""

    def __init__(
        self,
        arms: list[Arm],
        catalog: Catalog,
        metric: str,
        run: Callable[[list[Arm]], list[list[Record]]],
    ) -> None:
        self._arms, self._catalog, self._metric, self._run = arms, catalog, metric, run
        self._scores: dict[str, Score] = {}
        self._references = [score.mean for score in self._measure(arms)]
        """By class, the mean of the config's own parameters, or of the first trial with one."""
        self._counts = list(map(isfinite, self._references))
        self._has_baseline = any(self._counts)
        if not self._has_baseline:
            self._counts = [True] * len(arms)

    def __call__(self, values: Values) -> Score | None:
        """None if each value is valid, but not this combination."""
        if (name := name_with(self._arms[0].label, values)) not in self._scores:
            try:
                arms = [varied(arm, values, self._catalog) for arm in self._arms]
            except ValidationError:
                return None
            self._scores[name] = score = self._score(arms)
            shown = f"{score.mean:.4f}" if isfinite(score.mean) else "none"
            _log.info(f"Trial {len(self._scores)}: {name}: score {shown}")
        return self._scores[name]

    def warn_about(self, best: Score) -> None:
        """Says if the winner ties with other trials, or loses to the config's own parameters."""
        label = self._arms[0].label
        if left_out := [
            a.instances.name for a, c in zip(self._arms, self._counts, strict=True) if not c
        ]:
            _log.warning(
                f"{label} has no {self._metric} on {', '.join(left_out)} with the config's own "
                "parameters, so that only breaks ties."
            )
        if (tied := list(self._scores.values()).count(best)) > 1:
            _log.warning(
                f"{tied} of the {len(self._scores)} trials of {label} tie on {self._metric}, and "
                "the winner is one of them. To tell them apart, give `tune:` a smaller budget, "
                "more runs or another metric."
            )
        if best.mean > 1 and self._has_baseline:
            _log.warning(
                f"Every trial of {label} did worse than the config's own parameters. Keep those, "
                "or try other ranges."
            )

    def _score(self, arms: list[Arm]) -> Score:
        counted, others = list[Score](), list[Score]()
        for index, own in enumerate(self._measure(arms)):
            if not isfinite(self._references[index]):
                self._references[index] = own.mean
            relative = Score(*(_relative(value, self._references[index]) for value in own[:2]))
            (counted if self._counts[index] else others).append(relative)
        return _mean_of(counted)._replace(elsewhere=_mean_of(others).mean if others else 0.0)

    def _measure(self, arms: list[Arm]) -> list[Score]:
        """For each arm, the mean and the least of an instance's runs, over its instances."""
        scores = []
        for arm, records in zip(arms, self._run(arms), strict=True):
            runs: dict[int, list[float]] = {}
            for record in records:
                runs.setdefault(record.instance, []).append(self._value_of(record, arm.setting))
            scores.append(_mean_of([Score(fmean(own), min(own)) for own in runs.values()]))
        return scores

    def _value_of(self, record: Record, setting: Setting) -> float:
        if record.predates(self._metric):
            raise InputError(
                f"The stored trials were made before csplab recorded {self._metric}. "
                "Tune into another directory, with -o."
            )
        if record.failed:
            return inf
        if gave_up(record, setting, self._metric):  # As if it had used its budget.
            unit = "seconds" if self._metric.startswith("seconds") else self._metric
            is_stalled = record.stop_reason == StopReason.STALLED
            return setting.budget.get(unit, inf if is_stalled else record.measure(unit))
        if self._metric == "cost" and record.objective and record.cost is not None:
            return record.objective.sign * record.objective.of(record.cost)
        return record.measure(self._metric)


def _relative(value: float, reference: float) -> float:
    """1 at the reference, and less if it is better. A maximized objective comes negated."""
    if not isfinite(value):
        return inf
    if reference == 0:  # There is nothing to divide by, so the class moves the score by under 1.
        return 1 + value / (1 + abs(value))
    return value / reference if reference > 0 else 2 - value / reference


def _mean_of(scores: Sequence[Score]) -> Score:
    return Score(*map(fmean, zip(*scores, strict=True)))


class Tuning(NamedTuple):
    """What to search, the experiment to search it on, and the one to try the winners on."""

    options: TuneOptions
    spaces: dict[str, dict[str, Dimension]]
    """For each label, the values of each parameter."""
    training: Experiment
    validation: Experiment

    @property
    def training_files(self) -> set[str]:
        """Without the only file, which has to serve for the validation too."""
        seen, kept = ({str(a.instances.file) for a in own.arms} for own in self[2:])
        return seen - kept


def plan_tuning(path: Path, overrides: Sequence[str]) -> Tuning:
    written = load_config(path, overrides)
    options, spaces = written.options.tune or TuneOptions(), {}
    for arm in written.arms:
        algorithm = written.catalog.algorithms[arm.setting.algorithm]
        if ranges := written_ranges(options, arm.label, algorithm):
            spaces[arm.label] = dimensions(ranges)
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
    if options.method == "optuna":
        require_optuna()

    # Another master seed gives other instances and other runs. Files have to be shared out.
    reseeded = load_config(path, [*overrides, f"seed={seed_of('tune', written.options.seed)}"])
    files = list(dict.fromkeys(a.instances.file for a in written.arms if a.instances.file))
    if len(files) == 1:
        _log.warning(f"{files[0]} is the only file, so only its seeds are new in the validation.")
    training_files, validation_files = files[::2], files[1::2] or files
    training = _narrowed(reseeded, spaces, training_files)
    return Tuning(options, spaces, training, _narrowed(written, spaces, validation_files))


def _narrowed(whole: Experiment, labels: Collection[str], files: Collection[str]) -> Experiment:
    """The arms with these labels, on generated instances or on one of these files."""
    arms = [
        arm
        for arm in whole.arms
        if arm.label in labels and (arm.instances.file is None or arm.instances.file in files)
    ]
    return replace(whole, arms=arms)


def tune(
    tuning: Tuning, directory: Path, choice: ExecutorChoice
) -> tuple[dict[str, Values], Summary]:
    """Returns the winner for each label. The validation's runs are stored in `directory`."""
    whole = replace(tuning.validation, arms=tuning.training.arms + tuning.validation.arms)
    with (
        write_store(directory) as store,
        write_store(directory / "trials") as trials,
        open_runner(whole, choice) as runner,
    ):
        search = _ParameterSearch(tuning, runner, trials)
        winners = {label: search.best_for(label) for label in tuning.spaces}
        search.keep_all()
        return winners, runner.run(_defaults_against_winners(tuning, winners), store)


class _ParameterSearch:
    def __init__(self, tuning: Tuning, runner: Runner, store: StoreWriter) -> None:
        self._tuning, self._runner, self._store = tuning, runner, store
        self._tried: dict[tuple[str, str], Arm] = {}

    def best_for(self, label: str) -> Values:
        options, spaces, training, _ = self._tuning
        arms = [self._with_trial_budget(arm) for arm in training.arms if arm.label == label]
        # Trials measure "cost" as the objective wherever an instance has one.
        metric = "cost" if options.metric == objective_name(training.arms) else options.metric
        score_of = Trials(arms, training.catalog, metric, self._run)
        method = hao_pannier
        if options.method == "optuna":
            method = partial(with_optuna, trials=options.trials, seed=training.options.seed)
        if (best := score_of(winner := method(spaces[label], score_of))) is None:
            raise InputError(f"{label} cannot be tuned: no values from its ranges go together.")
        if not isfinite(best.mean):
            raise InputError(
                f"{label} cannot be tuned: in every trial, a run failed or had no {options.metric}."
            )
        score_of.warn_about(best)
        return winner

    def keep_all(self) -> None:
        """Makes every trial part of the store's plan, for `report` and `export`."""
        self._run(list(self._tried.values()))

    def _with_trial_budget(self, arm: Arm) -> Arm:
        options, catalog = self._tuning.options, self._tuning.training.catalog
        return varied(arm, {}, catalog, options.budget)._replace(runs=options.runs)

    def _run(self, arms: list[Arm]) -> list[list[Record]]:
        self._tried |= {(arm.instances.key, arm.setting.key): arm for arm in arms}
        self._runner.run(_with_arms(self._tuning.training, arms, "cost"), self._store, quietly=True)
        if self._store.editions.ended:
            raise InputError("A file or a program has changed during the trials. Tune again.")
        return [list(self._store.records(arm)) for arm in self._store.planned_arms()]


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
