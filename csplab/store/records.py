"""A stored run: how it maps to a row of the store, and what its proof claims."""

import json
import sqlite3
import zlib
from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from math import inf
from typing import Any, NamedTuple, Self

import numpy as np
import pydantic_core
from numpy.typing import NDArray

from csplab.model.budget import last_moment
from csplab.model.network.network import Value, arrays_of
from csplab.model.network.objective import Objective, in_own_units
from csplab.model.numeric.problem import NODES_TO_BEST, PAVING_MEASURES, NumericProblem
from csplab.model.outcome import OBJECTIVE, SETUP_SECONDS, USAGE, Outcome, Status, StopReason
from csplab.model.problem import Problem
from csplab.model.stated.ranges import Spans
from csplab.model.stated_model import Model, numbered_domains
from csplab.plan.runs import Arm, Run, Setting

DETAILS = ("assignment", "trace")
"""The large fields of a Record, which are read only on request."""

OF_OBJECTIVE = "csplab.objective"
"""The attachment in which an instance's sense, scale and offset travel from a worker."""
INPUTS = "csplab.inputs"
"""The one for the fingerprints of a run's inputs: first its class's, and then its setting's."""

_POSITION = np.dtype("<u4")
_COORDINATE = np.dtype("<f8")
IMPROVEMENT = np.dtype([("effort", "<i8"), ("seconds", "<f8"), ("cost", "<i8")])


class Record(NamedTuple):
    instance: int
    repetition: int
    seed: int
    status: str
    stop_reason: str
    cost: int | None
    seconds: float | None
    seconds_to_best: float | None
    setup_seconds: float | None
    """None for a failed run, and for one that was stored in format 1."""
    error: str | None
    counters: dict[str, float]
    assignment: NDArray[Any] | None
    trace: NDArray[np.void] | None
    """With the fields effort, seconds and cost."""
    objective: Objective | None = None
    """What the costs on its instance mean, if that has an objective."""
    solver_version: str | None = None
    waited_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_memory: float | None = None

    @classmethod
    def from_row(cls, row: tuple[Any, ...], arm: Arm) -> "Record":
        plain, (counters, assignment, trace, objective, *others) = row[:_PLAIN], row[_PLAIN:]
        assignment = None if assignment is None else np.frombuffer(assignment, _item_type(arm))
        trace = None if trace is None else np.frombuffer(trace, IMPROVEMENT)
        objective = objective and objective_from(objective)
        record = cls._make([*plain, from_json(counters), assignment, trace, objective, *others])
        return record._with_setup() if arm.setting.adds_setup else record

    def _with_setup(self) -> "Record":
        setup, trace = self.setup_seconds or 0.0, None if self.trace is None else self.trace.copy()
        if trace is not None:
            trace["seconds"] += setup
        seconds, to_best = (
            t if t is None else t + setup for t in (self.seconds, self.seconds_to_best)
        )
        return self._replace(seconds=seconds, seconds_to_best=to_best, trace=trace)

    @property
    def failed(self) -> bool:
        return self.status == Status.FAILED

    def overran(self, setting: Setting) -> bool:
        is_late = (self.seconds or 0) > last_moment(setting.budget.get("seconds"))
        return is_late and not self.failed and setting.quoted is None

    def predates(self, metric: str) -> bool:
        """Whether the run was stored before csplab recorded this metric, or a part of it."""
        return not self.failed and any(map(self._lacks, metric.split("/")))

    def _lacks(self, name: str) -> bool:
        if name in self.counters:
            return False
        if name == NODES_TO_BEST:  # Only a paving has it.
            return all(measure in self.counters for measure in PAVING_MEASURES)
        return name in (SETUP_SECONDS, *USAGE) and getattr(self, name) is None

    def measure(self, metric: str) -> float:
        """A field, a counter or a ratio of two. What a run never reached counts as infinite."""
        if metric == "solved":  # In percent, so that its mean is the share of the runs.
            return 100 if self.stop_reason in (StopReason.PROOF, StopReason.TARGET) else 0
        name, _, divisor = metric.partition("/")
        value = self.counters.get(name, getattr(self, name, None))
        if value is None or (name == OBJECTIVE and name not in self.counters):
            return float("inf")
        if divisor:
            return value / by if (by := self.measure(divisor)) else float("inf")
        return value


_PLAIN = Record._fields.index("counters")


def garbled() -> sqlite3.DatabaseError:
    """SQLite keeps no checksums, so damage within a value shows only when that is decoded."""
    return sqlite3.DatabaseError("a stored value is garbled")


def from_json(text: str | bytes) -> Any:
    """Pydantic's parser is several times as fast, but refuses a file name that is not UTF-8."""
    for parse in (pydantic_core.from_json, json.loads):
        try:
            return parse(text)
        except (TypeError, ValueError):
            continue
    raise garbled()


@lru_cache(maxsize=1024)
def objective_from(text: str) -> Objective:
    try:
        return Objective(*from_json(text))
    except TypeError:
        raise garbled() from None


def _item_type(arm: Arm) -> np.dtype[Any]:
    return _COORDINATE if arm.instances.is_numeric else _POSITION


def encode(run: Run, outcome: Outcome) -> tuple[Any, ...]:
    """The columns of `Record`, in order. Those that are not named here are the outcome's own."""
    values, objective = outcome.assignment, outcome.attachments.get(OF_OBJECTIVE, b"").decode()
    if run.arm.instances.objective:
        objective = json.dumps(run.arm.instances.objective)
    columns = vars(outcome) | {
        "instance": run.instance,
        "repetition": run.repetition,
        "seed": run.seed,
        "seconds_to_best": outcome.seconds_to_best,
        "counters": json.dumps(outcome.counters),
        "assignment": None if values is None else np.array(values, _item_type(run.arm)).tobytes(),
        "trace": np.array(list(outcome.trace), IMPROVEMENT).tobytes(),
        "objective": objective or None,
    }
    return tuple(columns[name] for name in Record._fields)


VARIABLES = "csplab.variables"
"""The attachment in which they travel from a worker. The store keeps equal ones only once."""


class Variables(NamedTuple):
    """A numeric problem has only names, since its assignments hold the values themselves."""

    names: Sequence[str]
    domains: Sequence[Sequence[Value]] = ()
    domain_of: Sequence[int] = ()

    @classmethod
    def of(cls, problem: Problem) -> Self:
        if isinstance(problem, NumericProblem):
            return cls([variable.name for variable in problem.variables])
        if isinstance(problem, Model):
            return cls([name for name, _ in problem.declared], *numbered_domains(problem))
        arrays = arrays_of(problem)
        count = arrays.declared  # An assignment's further positions are of auxiliary variables.
        return cls(list(arrays.names[:count]), arrays.domains, arrays.domain_of[:count].tolist())

    def encode(self) -> bytes:
        return zlib.compress(json.dumps(self._asdict(), default=_plain).encode(), 1)

    @classmethod
    def decode(cls, content: bytes) -> Self:
        try:
            return cls(**json.loads(zlib.decompress(content), object_hook=_with_spans))
        except (zlib.error, TypeError, ValueError):
            raise garbled() from None


def id_of(content: bytes) -> int:
    """A hash that fits one of SQLite's integers."""
    return int.from_bytes(sha256(content).digest()[:8], signed=True)


def _with_spans(mapping: dict[str, Any]) -> Any:
    is_spans = mapping.keys() == {"spans"}
    return Spans(range(low, high + 1) for low, high in mapping["spans"]) if is_spans else mapping


def _plain(value: object) -> object:
    """A plug-in's network may hold NumPy's numbers, or any other object, which becomes text."""
    if isinstance(value, Spans):
        return {"spans": [[span.start, span[-1]] for span in value.spans]}
    return value.tolist() if hasattr(value, "tolist") else str(value)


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
