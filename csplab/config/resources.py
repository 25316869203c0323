"""The `limits:` and `cluster:` sections of a config: what a run and a batch job may use."""

import json
from typing import Annotated, Literal

from pydantic import BeforeValidator, ByteSize, Field

from csplab.model.parameters import Count, Parameters, Real, described_as

_LEAST_BYTES = 10**6


def _without_blanks(size: object) -> object:
    return size.strip() if isinstance(size, str) else size


Memory = Annotated[
    ByteSize,
    Field(ge=_LEAST_BYTES),
    BeforeValidator(_without_blanks),
    described_as("a size with its unit, as in 500 MB or 2 GiB"),
]


class Limits(Parameters):
    seconds: Annotated[Real, Field(gt=0)] | None = None
    memory: Memory | None = None

    def mark(self, name: str) -> dict[str, float]:
        """The counters of a run that this limit has killed."""
        return {f"limit_{name}": getattr(self, name)}

    def stored_marks(self) -> list[str]:
        """The `mark` of each limit, as the store has it."""
        return [json.dumps(self.mark(name)) for name in type(self).model_fields]

    def describe(self, name: str) -> str:
        limit = f"{self.seconds:g} s" if name == "seconds" else f"{(self.memory or 0) / 1e6:,g} MB"
        return f"It was killed at the limit of {limit}."


class BatchSystem(Parameters):
    system: Literal["slurm", "pbs", "sge"] = Field(description="Add slurm, pbs or sge.")
    jobs: Count = 1
    cores: Count = Field(description="Add the number of cores that each job asks for.")
    memory: Memory = Field(description="Add what each job asks for, as in 16 GB.")
    walltime: str = "01:00:00"
    queue: str | None = None
    account: str | None = None
    directives: list[str] = Field(default_factory=list)
    prologue: list[str] = Field(default_factory=list)
    interface: str | None = None
    python: str | None = None
