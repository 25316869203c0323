"""Any solver with a command line."""

import re
import tempfile
from collections.abc import Collection, Iterable
from contextlib import nullcontext, suppress
from dataclasses import replace
from math import floor, inf
from pathlib import Path
from threading import TIMEOUT_MAX, Timer
from time import perf_counter
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from csplab.algorithms.base import PROGRAM, Algorithm, CommandLine
from csplab.algorithms.external.process import Log, Process, find_program
from csplab.algorithms.external.transcript import AsClauses, Handover, OwnFile, Transcript
from csplab.formats.registry import FORMATS
from csplab.formats.solutions.solver_output import (
    CompetitionReader,
    Kind,
    OutputReader,
    PatternReader,
    Statement,
    Toulbar2Reader,
)
from csplab.model.budget import Budget, leeway
from csplab.model.network.network import Network
from csplab.model.network.objective import number_in, plain
from csplab.model.network.sums import SUMS
from csplab.model.outcome import LOG, TIMES, UNVERIFIED, USAGE, Outcome
from csplab.model.parameters import Integer, Real, spell
from csplab.model.problem import DECIMALS, objective_of
from csplab.system.clock import end_setup
from csplab.system.errors import InputError, Refusal, suggest
from csplab.system.fingerprints import fingerprint_of

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([A-Za-z_][\w-]*)\}")
_GIVEN = ("instance", "seed", "seconds")
_TAKEN = (
    *("solutions", UNVERIFIED, "cost", "status", "seed", "instance", "algorithm", "error"),
    *(*TIMES, *USAGE),
)
_NEARLY_ALL = 0.9  # Of its time. A solver that knows its limit may stop a little ahead of it.


class _Output(NamedTuple):
    files: tuple[str, ...]  # the formats that such a solver reads
    written: str | None  # the one of them that we write


_OUTPUTS = {
    "sat": _Output((".cnf",), None),
    "maxsat": _Output((".wcnf", ".cnf"), "wcnf"),
    "opb": _Output((".opb",), None),
    "xcsp3": _Output((".xml",), "xml"),
    "toulbar2": _Output((".wcsp", ".cfn", ".uai", ".cnf", ".wcnf", ".xml", ".opb"), "wcsp"),
}
_PATTERNS: tuple[Kind, ...] = ("cost", "assignment", "optimal", "unsatisfiable", "unknown")
_SAID_BY_EXIT_CODE: dict[int | None, Kind] = {10: "satisfiable", 20: "unsatisfiable"}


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
    added_later: ClassVar = {"solver_version": None, "output": None, "counters": {}}

    args: tuple[Annotated[str, BeforeValidator(_as_argument)], ...] = Field(
        min_length=1, description="The program and its arguments, with placeholders."
    )
    output: Literal["sat", "maxsat", "opb", "xcsp3", "toulbar2"] | None = Field(
        None,
        description="What it prints, in place of patterns: sat, maxsat, opb, xcsp3 or toulbar2.",
    )
    format: Literal["wcsp", "xml", "yaml", "wcnf"] = Field(
        "wcsp", description="What {instance} is written in: wcsp, xml (XCSP3), yaml or wcnf."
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
    counters: dict[str, Capture] = Field(
        {}, description="Further columns, each with a pattern whose group is its number."
    )

    @model_validator(mode="after")
    def _fill_every_placeholder(self) -> Self:
        own = self.model_extra or {}
        for name in self.placeholders - {*own, *_GIVEN, "file"}:
            hint = suggest(name, [*own, *_GIVEN, "file"])
            raise ValueError(f"nothing fills {{{name}}} in args. {hint} A plain brace is {{{{")
        for name in own.keys() & {*_GIVEN}:
            raise ValueError(f"csplab fills {{{name}}} itself. Remove that key")
        for name in own.keys() - self.placeholders:
            hint = suggest(name, [*type(self).model_fields, *self.placeholders]).rstrip(".")
            raise ValueError(f"'{name}' is no key of command, and args has no {{{name}}}. {hint}")
        return self

    @model_validator(mode="after")
    def _say_how_to_read_it(self) -> Self:
        if self.reads_own_file and "instance" in self.placeholders:
            raise ValueError("args has both {file} and {instance}. Keep one")
        for name in self.counters.keys() & {*_TAKEN}:
            raise ValueError(f"no counter can be called '{name}', since that column exists")
        if not self.output:
            if not (self.cost or self.assignment):
                raise ValueError(
                    "a command needs `output`, or a pattern for its cost or assignment"
                )
            return self
        for name in filter(lambda name: getattr(self, name), _PATTERNS):
            raise ValueError(f"`output` takes the place of the pattern '{name}'. Remove one")
        written = _OUTPUTS[self.output].written
        if not (self.reads_own_file or written):
            raise ValueError(f"output: {self.output} needs the instance's own {{file}} in args")
        if self.format not in ("wcsp", written):
            raise ValueError(f"output: {self.output} does not go with format: {self.format}")
        return self

    @property
    def reads_own_file(self) -> bool:
        return "file" in self.placeholders and "file" not in (self.model_extra or {})

    @property
    def written_format(self) -> str | None:
        if self.reads_own_file:
            return None
        return _OUTPUTS[self.output].written if self.output else self.format

    @property
    def own_counters(self) -> tuple[str, ...]:
        return tuple(self.counters)

    @property
    def placeholders(self) -> set[str]:
        return {name for text in self.args for name in _PLACEHOLDER.findall(text) if name}

    def filled(self, **given: object) -> list[str]:
        """The arguments, with every placeholder replaced by its value."""
        values = given | (self.model_extra or {})

        def fill(found: re.Match[str]) -> str:
            return spell(values[found[1]]) if found[1] else found[0][0]

        return [_PLACEHOLDER.sub(fill, text) for text in self.args]

    def command_line(self) -> list[str]:
        return self.filled(**dict.fromkeys([*_GIVEN, "file"]))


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
    return {} if "/" in name else {PROGRAM + name: fingerprint_of(Path(program_of(params)))}


def _require_plain_first_line(program: Path) -> None:
    """The system would take the carriage return for a part of the interpreter's name."""
    with suppress(OSError), program.open("rb") as file:
        if (line := file.readline(256)).startswith(b"#!") and line.endswith(b"\r\n"):
            raise InputError(
                f"{program} has Windows line ends, so it cannot start. Save it with LF."
            )


def _only_satisfies(params: Command) -> bool:
    """We count a file's violated constraints, where such a solver asks for none."""
    return params.reads_own_file and params.output in ("sat", "opb", "xcsp3")


def check_suits(params: Command, traits: Collection[str]) -> None:
    formats = _OUTPUTS[params.output].files if params.output else FORMATS
    if params.reads_own_file and set(formats).isdisjoint(traits):
        wanted = f"a {' or '.join(formats)} file" if params.output else "a file"
        raise InputError(f"the command's {{file}} needs an instance that is {wanted}.")
    if SUMS in traits and params.written_format in ("wcsp", "wcnf"):
        raise InputError(
            f"the command's format is {params.written_format}, which cannot hold this problem's "
            "sums. Give it `format: xml` or `format: yaml`, if the solver reads one of those."
        )
    if DECIMALS in traits and params.written_format == "xml":
        raise InputError(
            "the command's format is xml, and XCSP3 cannot hold an objective with decimals. "
            "Multiply the objective and the weights until they are whole, or use another format."
        )


def solve(network: Network, params: Command, budget: Budget, seed: int) -> Outcome:
    seconds = (budget.seconds or inf) - end_setup()  # Writing its file is on neither clock.
    with tempfile.TemporaryDirectory() as folder:
        handover = _hand_over(network, params, Path(folder))
        told, path = budget.seconds and _as_told(seconds, budget.seconds), handover.path
        given = params.filled(instance=path, file=path, seed=seed % 2**31, seconds=told)
        is_piped = not (params.reads_own_file or "instance" in params.placeholders)
        with (
            path.open() if is_piped else nullcontext() as stdin,
            Path(folder, LOG).open("w+b", buffering=0) as file,  # It outlasts a killed worker.
        ):
            log = Log(file)
            try:
                with Process([program_of(params), *given[1:]], stdin, None) as process:
                    outcome = _Run(process, params, handover, budget, log).follow(seconds)
                outcome = process.measured(outcome)
            except (Refusal, OSError) as error:
                outcome = Outcome.failure(f"{given[0]}: {error}")
            version = params.solver_version and log.first_match(params.solver_version)
            return replace(outcome, attachments={LOG: log.content()}, solver_version=version)


def _hand_over(network: Network, params: Command, folder: Path) -> Handover:
    if not (format := params.written_format):
        return OwnFile(network, folder, by_position=params.output == "toulbar2")
    return AsClauses(network, folder) if format == "wcnf" else Handover(network, format, folder)


def _reader_for(params: Command, variables: int) -> OutputReader:
    if not params.output:
        return PatternReader({kind: getattr(params, kind) for kind in _PATTERNS})
    return Toulbar2Reader() if params.output == "toulbar2" else CompetitionReader(variables)


def _as_told(left: float, limit: float) -> float:
    """A whole limit stays whole when the setup is taken off, since a solver may read no other."""
    if left <= 0:
        return limit
    return float(max(1, floor(left + leeway(limit) / 2))) if limit % 1 == 0 else left


class _Run:
    """Reads a solver's output until it ends, reaches the target, or runs out of time."""

    def __init__(
        self, process: Process, params: Command, handover: Handover, budget: Budget, log: Log
    ) -> None:
        self._process, self._params, self._log = process, params, log
        self._reader = _reader_for(params, handover.variables)
        decides = _only_satisfies(params) and not objective_of(handover.network)
        has_values = bool(params.output or params.assignment)
        self._transcript = Transcript(handover, budget, has_values, decides)
        self._leeway, self._was_asked = leeway(budget.seconds or 0), False
        self._now = self._last_line_at = process.began
        self._counters: dict[str, float] = {}

    def follow(self, seconds: float) -> Outcome:
        process, transcript = self._process, self._transcript
        deadline, is_told = process.began + seconds, "seconds" in self._params.placeholders
        # Reading may fall behind the solver, which must not get more time for that.
        backstop = Timer(min(seconds + is_told * self._leeway, TIMEOUT_MAX), process.ask_to_stop)
        backstop.start()
        try:
            has_ended = self._read_until(deadline)
            if not has_ended and is_told and not transcript.is_complete:
                has_ended = self._read_until(deadline + self._leeway)  # Its clock started later.
        finally:
            backstop.cancel()
        elapsed = min(self._now, perf_counter()) - process.began
        out_of_time = not has_ended or elapsed >= seconds * (_NEARLY_ALL if is_told else 1)
        if not has_ended:
            self._stop()
        elif not transcript.is_enough:
            self._heed_exit_code(out_of_time)
        if "unsupported" in transcript.said:
            return Outcome.unsupported(f"{self._params.command_line()[0]} says UNSUPPORTED.")
        if not (transcript.said or out_of_time):
            lack = f"it gave no {self._params.output} answer" if self._params.output else ""
            last_words = self._log.last_words()
            raise Refusal(f"{lack or 'no line matches a pattern'}. It ended with: {last_words}")
        outcome = transcript.outcome(elapsed, max(0.0, seconds), out_of_time)
        return replace(outcome, counters={**outcome.counters, **self._counters})

    def _stop(self) -> None:
        """Takes what it says at once, and then only the values of a cost that it has given."""
        self._was_asked, asked_at = True, self._process.ask_to_stop()
        if not self._read_until(asked_at + self._leeway) and self._transcript.lacks_values:
            self._transcript.takes_only_values = True
            self._read_until(asked_at + self._params.grace)

    def _read_until(self, deadline: float) -> bool:
        """Returns whether there is nothing more to wait for."""
        while not self._transcript.is_enough:
            self._now, line = self._process.next_line(deadline)
            if line is None:
                if has_ended := self._now < deadline:
                    self._take(self._reader.finish())
                return has_ended
            self._log.add(line)
            if not (self._was_asked and self._was_cut_off()):
                self._last_line_at = self._now
                self._take(self._reader.read(line))
                self._count(line)
        return True

    def _take(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            try:
                self._transcript.add(statement, self._last_line_at - self._process.began)
            except Refusal:
                if not self._was_asked:  # Its last words may land within another line.
                    raise

    def _count(self, line: str) -> None:
        for name, pattern in self._params.counters.items():
            found = re.search(pattern, line)
            if found and (number := number_in((found[1] or "").replace(",", ""))) is not None:
                self._counters[name] = plain(number)

    def _was_cut_off(self) -> bool:
        process, params = self._process, self._params
        return process.is_line_open and process.exit_code(params.grace) not in params.exit_codes

    def _heed_exit_code(self, out_of_time: bool) -> None:
        params, said = self._params, self._transcript.said
        code, has_verdict = self._process.exit_code(params.grace), said - {"cost", "assignment"}
        # Some solvers have a code of their own for their time limit.
        if code not in (None, *params.exit_codes) and not (params.output and out_of_time and said):
            raise Refusal(f"it ended with exit code {code}, after: {self._log.last_words()}")
        if params.output == "sat" and (meant := _SAID_BY_EXIT_CODE.get(code)):
            if has_verdict and meant not in said:
                raise Refusal(f"its exit code {code} says {meant}, and its `s` line does not.")
            self._take([Statement(meant)])


COMMAND = Algorithm(
    name="command",
    summary="Any solver with a command line, such as one from a competition.",
    parameters=Command,
    solve=solve,
    effort="solutions",
    limits_effort=False,
    other_counters=(UNVERIFIED,),
    require=program_of,
    installed=_installed,
    check_suits=check_suits,
    only_satisfies=_only_satisfies,
    revision=2,
)
