"""What a run's proof claims, to hold it against the answers of other runs."""

from math import inf
from typing import NamedTuple

import numpy as np

from csplab.model.network.objective import in_own_units
from csplab.model.outcome import Status, StopReason
from csplab.plan.runs import Arm, Run
from csplab.store.records import IMPROVEMENT, Record

REFUTED = "Its proof is false: "
"""The start of the error of such a run."""


class Answer(NamedTuple):
    cost: int
    run: Run


def proved_bound(arm: Arm, status: str, cost: int | None) -> float:
    """No assignment costs less, if the run is right."""
    if status == Status.UNSATISFIABLE:
        return 1 if arm.setting.only_satisfies and not arm.instances.objective else inf
    return cost or 0 if status == Status.OPTIMAL else 0


def contradiction(answer: Answer, prover: Run, proof: Record) -> str:
    noun = "objective" if proof.objective else "cost"
    claim = "it unsatisfiable"
    if proof.status == Status.OPTIMAL:
        claim = f"the optimum {in_own_units(proof.cost, proof.objective)}"
    return (
        f"{answer.run} has {noun} {in_own_units(answer.cost, proof.objective)}, "
        f"but {prover.arm.label} proved {claim} (run {prover.id})"
    )


def refuted(proof: Record, prover: Run, answer: Answer) -> Record:
    """The record as a failed run."""
    return proof._replace(
        status=Status.FAILED.value,
        stop_reason=StopReason.ERROR.value,
        error=f"{REFUTED}{contradiction(answer, prover, proof)}.",
        cost=None,
        seconds_to_best=None,
        counters={},
        assignment=None,
        trace=None if proof.trace is None else np.zeros(0, IMPROVEMENT),
    )


def is_refuted(record: Record) -> bool:
    return (record.error or "").startswith(REFUTED)
