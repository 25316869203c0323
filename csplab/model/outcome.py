"""What a run found."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from csplab.model.network.network import Assignment
from csplab.model.numeric.problem import Paving, Point

LOG = "log"
"""The attachment with a command's output, and its file while the command runs."""
UNVERIFIED = "unverified"
"""The counter that is 1 if a command gave a cost without an assignment."""
SETUP_SECONDS = "setup_seconds"
SOLVER_VERSION = "solver_version"
OBJECTIVE = "objective"
LOWER_BOUND = "lower_bound"
"""The counter with a proved bound on the cost."""
OBJECTIVE_BOUND = "objective_bound"
"""What users see in its place, on a problem with an objective: no assignment is better."""
TIMES = ("seconds", "seconds_to_best", SETUP_SECONDS)
"""The times in a run's record."""
USAGE = ("cpu_seconds", "peak_memory")


def free_name(name: str, taken: Collection[str]) -> str:
    """A field's name in an output. A user's counter or parameter with the plain name keeps it."""
    while name in taken:
        name = f"run_{name}"
    return name


def has_bound(counters: Collection[str]) -> bool:
    """Whether these counters have a bound on the cost, and leave a name for the objective's."""
    return LOWER_BOUND in counters and OBJECTIVE_BOUND not in counters


class Status(StrEnum):
    OPTIMAL = "optimal"
    UNSATISFIABLE = "unsatisfiable"
    STOPPED = "stopped"
    FAILED = "failed"
    UNSUPPORTED = "unsupported"


class StopReason(StrEnum):
    PROOF = "proof"
    TARGET = "target"
    BUDGET = "budget"
    STALLED = "stalled"
    LIMIT = "limit"
    ERROR = "error"


class Improvement(NamedTuple):
    effort: int
    seconds: float
    cost: int


@dataclass(frozen=True)
class Outcome:
    """What an algorithm's `solve` returns. `Tracker.outcome()` makes one.

    Attributes:
        status: "optimal" or "unsatisfiable" after a proof, else "stopped", "failed" or
            "unsupported".
        stop_reason: "proof", "target", "budget", "stalled", "limit" or "error".
        cost: The best cost, or None if no allowed assignment was found.
        assignment: For each variable, the position of its best value in its domain, or on a
            numeric problem the value itself. csplab fails the run if it does not have that cost.
        seconds: How long the search took.
        counters: The algorithm's `effort` and its `other_counters`, by name.
        trace: The (effort, seconds, cost) of each improvement. It ends at `cost`.
        error: Why the run failed.
        paving: The boxes of a numeric problem.
        attachments: What else the store should keep of the run, as bytes by name.
        setup_seconds: The time for preprocessing and packing. csplab fills it in.
        solver_version: The version of an outside solver that made the run. When it changes, the
            stored runs are made again.
        waited_seconds: How long the run was kept from a core. csplab fills it in.
        cpu_seconds: Of the run's process tree. An experiment fills it in.
        peak_memory: The same, in MB.
    """

    status: Status
    stop_reason: StopReason
    cost: int | None = None
    assignment: Assignment | Point | None = None
    seconds: float | None = None
    counters: Mapping[str, float] = field(default_factory=dict)
    trace: Sequence[Improvement] = ()
    error: str | None = None
    paving: Paving | None = None
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    setup_seconds: float | None = None
    solver_version: str | None = None
    waited_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_memory: float | None = None

    @classmethod
    def failure(cls, error: str) -> "Outcome":
        """A failed run, with `error` as its cause."""
        return cls(Status.FAILED, StopReason.ERROR, error=error)

    @classmethod
    def unsupported(cls, reason: str) -> "Outcome":
        """For an algorithm that cannot take the problem. It fails, unless the config skips such."""
        return cls(Status.UNSUPPORTED, StopReason.ERROR, error=reason)

    @property
    def seconds_to_best(self) -> float | None:
        """The time of the last improvement, if there was one."""
        return self.trace[-1].seconds if self.trace else None


def outcome_of(
    reason: StopReason,
    trace: Sequence[Improvement],
    best: Assignment | Point | None,
    seconds: float,
    counters: Mapping[str, float],
) -> Outcome:
    """Of a search that has not failed."""
    proved = Status.OPTIMAL if trace else Status.UNSATISFIABLE
    status = proved if reason == StopReason.PROOF else Status.STOPPED
    return Outcome(
        status, reason, trace[-1].cost if trace else None, best, seconds, counters, trace
    )
