"""Sees, while an experiment is planned, that its algorithms take its problems."""

from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from functools import cached_property
from io import StringIO
from typing import Any

from csplab.algorithms.base import Algorithm
from csplab.model.network.kinds import misfit
from csplab.model.network.network import Network, arrays_of, has_sums
from csplab.model.preprocessing.preprocess import Reduced, preprocess
from csplab.model.problem import STATED, Problem, lowered, traits_of
from csplab.plan.runs import InstanceClass


class FirstInstance:
    """A class is checked on its first instance, which is built and preprocessed only if needed."""

    def __init__(self, drawn: InstanceClass, build: Callable[[], Problem]) -> None:
        self.drawn, self._build = drawn, build
        self._preprocessed: dict[tuple[bool, ...], Reduced] = {}

    def require_taken_by(self, algorithm: Algorithm[Any], settings: Iterable[Any]) -> None:
        traits = self.drawn.traits
        model = self._original if STATED in traits else None
        for params in settings:  # A model's traits cannot say what its network would have.
            algorithm.require_suits(params, algorithm.traits_in(params, model) if model else traits)
        if not (algorithm.takes or algorithm.lacking) or not isinstance(self._original, Network):
            return
        original = lowered(self._original)
        if _keeps_its_kinds(original) and not (
            algorithm.lacking or misfit(original, algorithm.takes)
        ):
            return
        traits = traits_of(original)
        # Whether `check_suits` asks for tables depends on the parameters, so that is left to runs.
        form = algorithm.preprocessing(None, original, traits, self.drawn.preprocess)
        if form not in self._preprocessed:
            self._preprocessed[form] = preprocess(original, *form)
        algorithm.require_takes(self._preprocessed[form].network, self.drawn.instance_name(0))

    @cached_property
    def _original(self) -> Problem | None:
        try:
            with redirect_stdout(StringIO()):
                return self._build()
        except (Exception, SystemExit):  # A faulty generator fails its own runs, which say why.
            return None


def _keeps_its_kinds(network: Network) -> bool:
    """Whether preprocessing only drops values and variables, and merges pairs of variables."""
    arrays = arrays_of(network)
    return not (has_sums(network) or arrays.objective or (arrays.sizes == 1).any())
