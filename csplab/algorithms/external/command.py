"""Any solver with a command line."""

import re
import tempfile
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from math import floor, inf
from pathlib import Path
from time import perf_counter
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from csplab.algorithms.base import Algorithm, CommandLine
from csplab.algorithms.external.process import Process, find_program
from csplab.algorithms.external.transcript import Patterns, Transcript, UnreadableError
from csplab.formats import wcsp
from csplab.formats.registry import writer_for
from csplab.formats.text import write_text
from csplab.model.budget import Budget, leeway
from csplab.model.network.network import Network
from csplab.model.network.sums import SUMS
from csplab.model.outcome import LOG, UNVERIFIED, Outcome
from csplab.model.parameters import Integer, Real, spell
from csplab.model.problem import DECIMALS
from csplab.system.clock import end_setup
from csplab.system.errors import InputError, suggest
from csplab.system.fingerprints import fingerprint_of

_HEAD_BYTES = 500_000
_TAIL_LINES = 200
_TAIL_WIDTH = 2500


class Log:
    """A file that gets the start at once, so that this survives if the worker is killed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = path.open("wb", buffering=0)
        self._room, self._unwritten = _HEAD_BYTES, 0
        self._tail: deque[str] = deque(maxlen=_TAIL_LINES)

    def add(self, line: str) -> None:
        self._tail.append(line[:_TAIL_WIDTH])
        if self._room > 0:
            self._room -= self._file.write(f"{line[:_HEAD_BYTES]}\n".encode())
        else:
            self._unwritten += 1

    def last_words(self) -> str:
        return repr(" ".join(list(self._tail)[-3:])[-300:]) if self._tail else "no output"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._file:
            kept = list(self._tail)[-self._unwritten :] if self._unwritten else []
            if dropped := self._unwritten - len(kept):
                kept.insert(0, f"[{dropped:,} lines are left out]")
            self._file.write("".join(f"{line}\n" for line in kept).encode())


_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([A-Za-z_][\w-]*)\}")
_GIVEN = ("instance", "seed", "seconds")
_NEARLY_ALL = 0.9  # Of its time. A solver that knows its limit may stop a little ahead of it.


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"this is no regular expression: {error}") from None
    return pattern


def _captures(pattern: str) -> str:
    if re.compile(pattern).groups != 1:
        raise ValueError(r"the pattern needs exactly one group, as in 'cost: (\d+)'")
    return pattern


def _as_argument(value: object) -> object:
    if isinstance(value, dict):
        raise ValueError('YAML reads a bare {...} as a mapping. Quote it, as in "{instance}"')
    return spell(value) if isinstance(value, int | float) else value


Pattern = Annotated[str, AfterValidator(_compiles)]
Capture = Annotated[Pattern, AfterValidator(_captures)]


class Command(CommandLine):
    """Any other key is a parameter of the solver, which `args` has to use."""

    model_config = ConfigDict(extra="allow")
    added_later: ClassVar[dict[str, object]] = {"solver_version": None}

    args: tuple[Annotated[str, BeforeValidator(_as_argument)], ...] = Field(
        min_length=1, description="The program and its arguments, with placeholders."
    )
    format: Literal["wcsp", "xml", "yaml"] = Field(
        "wcsp", description="What {instance} is written in: wcsp, xml (XCSP3) or yaml."
    )
    cost: Capture | None = Field(None, description="A pattern whose group is a solution's cost.")
    assignment: Capture | None = Field(None, description="A pattern whose group is its values.")
    optimal: Pattern | None = Field(None, description="A pattern for a proof of optimality.")
    unsatisfiable: Pattern | None = Field(None, description="One for a proof of no solution.")
    unknown: Pattern | None = Field(None, description="One for a run that has found nothing.")
    exit_codes: tuple[Integer, ...] = Field(
        (0, 10, 20, 30), description="The exit codes that are no failure."
    )
    grace: Annotated[Real, Field(ge=0)] = Field(
        1, description="Seconds after SIGTERM to print the values of a cost that it gave in time."
    )
    solver_version: Capture | None = Field(
        None, description="A pattern whose group is the solver's version, to store with each run."
    )

    @model_validator(mode="after")
    def _fill_every_placeholder(self) -> Self:
        own = self.model_extra or {}
        for name in self.placeholders - {*own, *_GIVEN}:
            hint = suggest(name, [*own, *_GIVEN])
            raise ValueError(f"nothing fills {{{name}}} in args. {hint} A plain brace is {{{{")
        for name in own.keys() & {*_GIVEN}:
            raise ValueError(f"csplab fills {{{name}}} itself. Remove that key")
        for name in own.keys() - self.placeholders:
            hint = suggest(name, [*type(self).model_fields, *self.placeholders]).rstrip(".")
            raise ValueError(f"'{name}' is no key of command, and args has no {{{name}}}. {hint}")
        if not (self.cost or self.assignment):
            raise ValueError("a command needs a pattern for its cost, its assignment, or both")
        return self

    @property
    def placeholders(self) -> set[str]:
        return {name for text in self.args for name in _PLACEHOLDER.findall(text) if name}

    def filled(self, **given: object) -> list[str]:
        """The arguments, with every placeholder replaced by its value."""
        values = (self.model_extra or {}) | given

        def fill(found: re.Match[str]) -> str:
            return spell(values[found[1]]) if found[1] else found[0][0]

        return [_PLACEHOLDER.sub(fill, text) for text in self.args]

    def command_line(self) -> list[str]:
        return self.filled(**dict.fromkeys(_GIVEN))


def program_of(params: Command) -> str:
    name = params.command_line()[0]
    if program := find_program(name):
        _require_plain_first_line(Path(program))
        return program
    hint = " Give each argument an entry of its own: no shell splits them." if " " in name else ""
    raise InputError(f"the program '{name}' was not found, or is not executable.{hint}")


def _installed(params: Command) -> dict[str, str]:
    """A program that is named by its path counts among the command's files."""
    name = params.command_line()[0]
    return {} if "/" in name else {f"the program {name}": fingerprint_of(Path(program_of(params)))}


def _require_plain_first_line(program: Path) -> None:
    """The system would take the carriage return for a part of the interpreter's name."""
    with suppress(OSError), program.open("rb") as file:
        if (line := file.readline(256)).startswith(b"#!") and line.endswith(b"\r\n"):
            raise InputError(
                f"{program} has Windows line ends, so it cannot start. Save it with LF."
            )


def check_suits(params: Command, traits: Collection[str]) -> None:
    if SUMS in traits and params.format == "wcsp":
        raise InputError(
            "the command's format is wcsp, which cannot hold this problem's sums. "
            "Give it `format: xml` or `format: yaml`, if the solver reads one of those."
        )
    if DECIMALS in traits and params.format == "xml":
        raise InputError(
            "the command's format is xml, and XCSP3 cannot hold an objective with decimals. "
            "Multiply the objective and the weights until they are whole, or use another format."
        )


def solve(network: Network, params: Command, budget: Budget, seed: int) -> Outcome:
    seconds = (budget.seconds or inf) - end_setup()  # Writing its file is on neither clock.
    patterns = Patterns(*(getattr(params, name) for name in Patterns._fields))
    transcript = Transcript(network, patterns, budget, params.format)
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder) / f"instance.{params.format}"
        if params.format == "wcsp":  # With no warning about an objective, which we work out.
            write_text(instance, wcsp.lines_of(network))
        else:
            writer_for(instance)(network)
        told = budget.seconds and _as_told(seconds, budget.seconds)
        given = params.filled(instance=instance, seed=seed % 2**31, seconds=told)
        with Log(Path(folder) / LOG) as log, instance.open() as text:
            try:
                stdin = None if "instance" in params.placeholders else text
                with Process([program_of(params), *given[1:]], stdin, None) as process:
                    run = _Run(process, params, transcript, log)
                    outcome = run.follow(seconds, leeway(budget.seconds or 0))
            except (UnreadableError, OSError) as error:
                outcome = Outcome.failure(f"{given[0]}: {error}")
        printed = log.path.read_bytes()
    version = _version_in(printed.decode(errors="replace"), params.solver_version)
    return replace(outcome, attachments={LOG: printed}, solver_version=version)


def _as_told(left: float, limit: float) -> float:
    """A whole limit stays whole when the setup is taken off, since a solver may read no other."""
    if left <= 0:
        return limit
    return float(max(1, floor(left + leeway(limit) / 2))) if limit % 1 == 0 else left


def _version_in(printed: str, pattern: str | None) -> str | None:
    matches = (re.search(pattern, line) for line in printed.splitlines()) if pattern else ()
    return next((found[1] for found in matches if found), None)


class _Run:
    """Reads a solver's output until it ends, reaches the target, or runs out of time."""

    def __init__(self, process: Process, params: Command, transcript: Transcript, log: Log) -> None:
        self._process, self._params, self._transcript, self._log = process, params, transcript, log
        self._began, self._was_asked = perf_counter(), False

    def follow(self, seconds: float, leeway: float) -> Outcome:
        transcript, deadline = self._transcript, self._began + seconds
        is_told = "seconds" in self._params.placeholders
        has_ended = self._read_until(deadline)
        if not has_ended and is_told and not transcript.is_complete:
            has_ended = self._read_until(deadline + leeway)  # Its own clock started after ours.
        elapsed = perf_counter() - self._began
        if not has_ended:
            self._stop(leeway)
        elif not transcript.is_enough:
            self._require_clean_exit()
        out_of_time = not has_ended or elapsed >= seconds * (_NEARLY_ALL if is_told else 1)
        if not (transcript.has_answer or out_of_time):
            last_words = self._log.last_words()
            raise UnreadableError(f"no line matches a pattern. It ended with: {last_words}")
        return transcript.outcome(elapsed, max(0.0, seconds), out_of_time)

    def _stop(self, leeway: float) -> None:
        """Takes what it says at once, and then only the values of a cost that it has given."""
        self._process.ask_to_stop()
        self._was_asked, asked_at = True, perf_counter()
        if not self._read_until(asked_at + leeway) and self._transcript.lacks_values:
            self._transcript.takes_only_values = True
            self._read_until(asked_at + self._params.grace)

    def _read_until(self, deadline: float) -> bool:
        """Returns whether there is nothing more to wait for."""
        while not self._transcript.is_enough:
            now, line = self._process.next_line(deadline)
            if line is None:
                return now < deadline
            self._log.add(line)
            if not self._was_asked:
                self._transcript.read(line, now - self._began)
            elif not self._was_cut_off():
                with suppress(UnreadableError):  # Its last words may land within another line.
                    self._transcript.read(line, now - self._began)
        return True

    def _was_cut_off(self) -> bool:
        process, params = self._process, self._params
        return process.is_line_open and process.exit_code(params.grace) not in params.exit_codes

    def _require_clean_exit(self) -> None:
        code = self._process.exit_code(self._params.grace)
        if code is not None and code not in self._params.exit_codes:
            last_words = self._log.last_words()
            raise UnreadableError(f"it ended with exit code {code}, after: {last_words}")


COMMAND = Algorithm(
    name="command",
    summary="Any solver with a command line, and patterns for what it prints.",
    parameters=Command,
    solve=solve,
    effort="solutions",
    limits_effort=False,
    other_counters=(UNVERIFIED,),
    require=program_of,
    installed=_installed,
    check_suits=check_suits,
    revision=2,
)
