"""Two ways to search ranges of parameters. Both are repeatable, and so resume from the store."""

import json
from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

from csplab.config.tune_options import Space, Span, is_whole

Values = dict[str, Any]


class Score(NamedTuple):
    """Lower is better. Both are relative to the defaults' mean."""

    mean: float
    least: float
    elsewhere: float = 0.0
    """The mean on the classes where the defaults have no answer."""
    is_dropped: bool = False
    """From a race, so that the rest is an estimate."""


Scorer = Callable[[Values], Score | None]
"""None is for values that do not go together."""

_INVALID = Score(inf, inf, inf)
_MOST_DRAWS_PER_TRIAL = 20


def hao_pannier(space: Space, score_of: Scorer) -> Values:
    """Hao and Pannier, "An Experimental Study of Local Search for Constraint Solving", 5.3.

    A single parameter has all its values tried. Of values that tie, the middle one wins, since it
    lies farthest from those that did worse. Several parameters start at their medians, and each in
    turn walks to either side for as long as the mean falls and the least cost does not rise.
    """
    axes = {name: _values_in(written) for name, written in space.items()}
    if len(axes) == 1:
        ((name, values),) = axes.items()
        scores = [score_of({name: value}) or _INVALID for value in values]
        least = min(scores)
        tied = [value for value, score in zip(values, scores, strict=True) if score == least]
        return {name: tied[(len(tied) - 1) // 2]}
    best = {name: values[(len(values) - 1) // 2] for name, values in axes.items()}
    for name, values in axes.items():
        middle = (len(values) - 1) // 2
        sides = values[:middle][::-1], values[middle + 1 :]
        best = _best_of([_walk(best, name, side, score_of) for side in sides], score_of)
    return best


def _values_in(written: Any) -> list[Any]:
    return written if isinstance(written, list) else list(Span(**written).values())


def _best_of(candidates: list[Values], score_of: Scorer) -> Values:
    return min(candidates, key=lambda values: score_of(values) or _INVALID)


def _walk(start: Values, name: str, values: list[Any], score_of: Scorer) -> Values:
    """Gives one parameter these values in turn, and stops before the first that is no better."""
    for value in values:
        before, after = score_of(start) or _INVALID, score_of(start | {name: value})
        if after is None:
            continue
        is_better = after.mean < before.mean and after.least <= before.least
        if not is_better or after.is_dropped > before.is_dropped:
            break
        start = start | {name: value}
    return start


def with_optuna(space: Space, score_of: Scorer, trials: int, seed: int) -> Values:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed % 2**32))
    tried: list[Values] = []
    left = trials
    while left and len(tried) < _MOST_DRAWS_PER_TRIAL * trials:
        trial = study.ask()
        tried.append({name: _suggest(trial, name, written) for name, written in space.items()})
        score = score_of(tried[-1])
        study.tell(trial, (score or _INVALID).mean)
        left -= score is not None
    return _best_of(tried, score_of)


def _suggest(trial: Any, name: str, written: Any) -> Any:
    if isinstance(written, list):  # Optuna takes no lists as choices.
        return json.loads(trial.suggest_categorical(name, list(map(json.dumps, written))))
    span = Span(**written)
    if span.has_step:
        return span.value_at(trial.suggest_int(name, 0, span.size() - 1))
    if is_whole(written):
        return trial.suggest_int(name, int(span.start), int(span.to), log=span.log)
    drawn = trial.suggest_float(name, span.start, span.to, log=span.log)
    return min(span.to, max(span.start, float(f"{drawn:.4g}")))  # A config is for people to read.
