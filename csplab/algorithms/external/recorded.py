"""Runs that were made elsewhere. A config reads their rows, and an experiment only stores them."""

from typing import NoReturn

from csplab.algorithms.base import Algorithm, Quotation
from csplab.model.outcome import UNVERIFIED
from csplab.system.errors import InputError


def _solve(*_: object) -> NoReturn:
    raise InputError("recorded makes no runs. It quotes others' in a config's tables.")


RECORDED = Algorithm(
    name="recorded",
    summary="A paper's column, or runs that were made elsewhere, to quote beside ours.",
    parameters=Quotation,
    solve=_solve,
    effort=UNVERIFIED,
    limits_effort=False,
    needs_budget=False,
    takes_models=True,
    only_satisfies=lambda _: True,  # It is all that their `unsatisfiable` is sure to mean.
)
