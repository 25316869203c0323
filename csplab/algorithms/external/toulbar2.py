"""toulbar2, through its command line."""

import re
import tempfile
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from io import BytesIO
from math import ceil, inf
from pathlib import Path
from time import perf_counter
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from csplab.algorithms.base import PROGRAM, Algorithm
from csplab.algorithms.external.findings import Findings
from csplab.algorithms.external.process import Log, Process, find_program
from csplab.formats import wcsp
from csplab.formats.solutions.solver_output import Toulbar2Reader
from csplab.model.budget import Budget
from csplab.model.network.evaluate import evaluate
from csplab.model.network.kinds import BINARY, EXACT_IN_FLOATS, UNWEIGHTED, misfit
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.sums import SUMS
from csplab.model.outcome import Outcome
from csplab.model.parameters import Parameters, listed
from csplab.system.clock import end_setup
from csplab.system.errors import InputError, failing_as
from csplab.system.fingerprints import fingerprint_of

_REFUSED = {
    "csplab sets it itself": "seed timer best stdin s v",
    "toulbar2 could then claim an optimum, or no solution, that is not the problem's": (
        "ub agap rgap x var C I"
    ),
    "toulbar2 would then do something other than minimize the cost": (
        "a div D logz z Z random help h"
    ),
}
_SMALL_PROBLEM = "trial 2 2 1 9\n2 2\n2 0 1 1 1\n0 1 0\n"
_PATIENCE_SECONDS = 5
_VERSION = r"\bversion : ([^\s,]+)"


def _leaves_answers_true(option: str) -> str:
    if not (found := re.match(r"--?([A-Za-z][\w-]*)($|[=:])", option)):
        raise ValueError("should be one option, as in -k=3. Give each an entry of its own")
    for cause, names in _REFUSED.items():
        if found[1] in names.split():
            raise ValueError(f"-{found[1]} cannot be given, since {cause}")
    return option


Option = Annotated[str, AfterValidator(_leaves_answers_true)]


@cache
def _require_working(program: str, options: tuple[str, ...]) -> str | None:
    """Tries it on a small problem, where it may go on searching. Returns its version."""
    with tempfile.TemporaryFile("w+") as problem, tempfile.TemporaryDirectory() as folder:
        problem.write(_SMALL_PROBLEM)
        problem.seek(0)
        log, deadline = Log(BytesIO()), perf_counter() + _PATIENCE_SECONDS
        with (
            failing_as(program, "cannot be run"),
            Process([program, "--stdin=wcsp", *options], problem, folder) as process,
        ):
            while (line := process.next_line(deadline)[1]) is not None:
                log.add(line)
            if process.exit_code(max(0.0, deadline - perf_counter())):
                raise InputError(f"{' '.join([program, *options])} fails: {log.last_words()}")
    return log.first_match(_VERSION)


_MODES = {"vns": ["-vns", "-O=-3", "-E"], "exact": []}
_LOCAL_SEARCHES = {"auto": [], "none": [], "incop": ["-i"], "pils": ["-pils"]}
_INCOP_MOVES = 100_000  # Its default, for each of three tries.
_INCOP_MOVES_PER_VALUE = 200
_INCOP_MOVES_PER_SECOND, _INCOP_VALUES = 50_000, 2000  # It is slower with more values.
_INCOP_TUPLES_PER_SECOND = 4 * 10**6  # As it builds its own tables.
_READING_SECONDS = 30  # How long it may take to read even a small file.
_READING_BYTES_PER_SECOND = 10**6


class Toulbar2(Parameters):
    added_later: ClassVar[dict[str, object]] = {"local_search": "none", "options": []}

    mode: Literal["vns", "exact"] = Field(
        "vns", description="vns is its -vns -O=-3 -E. exact is its default search, made to prove."
    )
    path: str = Field("toulbar2", description="The program: a name on PATH, or a path.")
    local_search: Literal["auto", "none", "incop", "pils"] = Field(
        "auto", description="What it runs first: incop is its -i, and pils its -pils."
    )
    options: Annotated[tuple[Option, ...], BeforeValidator(listed)] = Field(
        (), description="Further options of its command line, as in [-A, -k=3]."
    )

    @property
    def further_options(self) -> list[str]:
        return [*_LOCAL_SEARCHES[self.local_search], *self.options]


def find_toulbar2(params: Toulbar2) -> str:
    if program := find_program(params.path):
        return program
    raise InputError(
        f"the program '{params.path}' was not found. Install it, as with `apt install toulbar2`, "
        "or give the parameter path."
    )


def require_toulbar2(params: Toulbar2) -> None:
    program = find_toulbar2(params)
    if params.further_options:
        _require_working(program, (*_MODES[params.mode], *params.further_options))


def _automatic_options(network: Network, params: Toulbar2, seconds: float) -> list[str]:
    """INCOP, on Max-CSP. It answers only after a whole try, so a short run gets shorter ones."""
    has_own = any(re.match(r"-(i|pils)($|[=:])", option) for option in params.options)
    if params.local_search != "auto" or params.mode != "vns" or has_own:
        return []
    functions = arrays_of(network).table_functions
    to_start = functions.tables.cells[functions.table_of].sum() / _INCOP_TUPLES_PER_SECOND
    if misfit(network, [BINARY, UNWEIGHTED]) or to_start > seconds / 2:
        return []
    values = sum(network.domain_sizes)
    pace = _INCOP_MOVES_PER_SECOND * min(1, _INCOP_VALUES / values)
    moves = min(_INCOP_MOVES_PER_VALUE * values, pace * seconds)
    return ["-i" if moves >= _INCOP_MOVES else f"-i=0 1 3 idwa {ceil(moves)} cv v 0 200 1 0 0"]


def check_suits(_: Toulbar2, traits: Collection[str]) -> None:
    if SUMS in traits:
        raise InputError(
            "toulbar2 gets a .wcsp file, which cannot hold this problem's sums. They are too wide "
            "to be tables. cp-sat takes them."
        )


def solve(network: Network, params: Toulbar2, budget: Budget, seed: int) -> Outcome:
    seconds = (budget.seconds or inf) - end_setup()  # Its file is on neither clock.
    findings, log = Findings(budget), Log(BytesIO())
    if not network.variables:  # toulbar2 takes no such file.
        if (cost := evaluate(network, [])) is not None:
            findings.add(0, 0.0, cost, [])
        outcome = findings.outcome(0.0, proved=True, out_of_time=False, nodes=0)
        return replace(outcome, solver_version=_require_working(find_toulbar2(params), ()))

    arguments = [find_toulbar2(params), "--stdin=wcsp", "-s", f"-seed={seed % 2**31}"]
    arguments += [*_MODES[params.mode], *params.further_options]
    arguments += _automatic_options(network, params, budget.seconds or inf)
    if budget.target is not None and params.mode == "vns":
        arguments.append(f"-best={budget.target}")
    with tempfile.TemporaryFile("w+") as problem:
        problem.writelines(f"{line}\n" for line in wcsp.lines_of(network))
        # Its VNS can work for many minutes before it says that it has read the problem.
        to_read = max(seconds, _READING_SECONDS + problem.tell() / _READING_BYTES_PER_SECOND)
        if budget.seconds:  # It counts whole seconds of CPU time, so our own clock ends the run.
            arguments.append(f"-timer={min(10**9, ceil(to_read + budget.seconds) + 1)}")
        problem.seek(0)
        with Process(arguments, problem, tempfile.gettempdir()) as process:
            outcome = _follow(process, findings, to_read, max(0.0, seconds), log)
    return replace(process.measured(outcome), solver_version=log.first_match(_VERSION))


def _follow(
    process: Process, findings: Findings, to_read: float, seconds: float, log: Log
) -> Outcome:
    """Reads toulbar2's output into an outcome.

    The clock starts when the problem has been read, as it does for our own algorithms. If that
    takes over `to_read` seconds, the run is out of time.
    """
    began, nodes, proved = perf_counter(), 0, False
    deadline = began + to_read
    reader, announced, has_said_end = Toulbar2Reader(), 0, False
    while not (findings.reach_target or proved):
        now, line = process.next_line(deadline)
        if line is None:
            break
        log.add(line)
        if found := re.search(r"(\d+) nodes", line):
            nodes = max(nodes, int(found[1]))
        if re.match(r"Read \d+ variables", line):
            began, deadline = now, now + seconds
        for kind, text, _ in reader.read(line):
            if kind == "cost":
                announced = int(text)
            elif kind == "assignment":
                findings.add(nodes, now - began, announced, list(map(int, text.split())))
            elif kind == "unknown":
                has_said_end = True
            elif findings.cost == (int(text) if text else None):
                proved = True
            else:
                return Outcome.failure(f"toulbar2 printed '{line}' after the cost {findings.cost}.")

    out_of_time = now >= deadline
    if not (findings.reach_target or proved or out_of_time):
        code = process.exit_code()
        if code or not has_said_end:
            return Outcome.failure(f"toulbar2 ended with code {code}: {log.last_words()}")
    spent = min(seconds, perf_counter() - began) if out_of_time else now - began
    return findings.outcome(spent, proved, out_of_time, nodes=nodes)


TOULBAR2 = Algorithm(
    name="toulbar2",
    summary="The toulbar2 solver, if it is installed: its VNS, or its exact search.",
    parameters=Toulbar2,
    solve=solve,
    effort="nodes",
    limits_effort=False,
    require=require_toulbar2,
    installed=lambda params: {f"{PROGRAM}toulbar2": fingerprint_of(Path(find_toulbar2(params)))},
    check_suits=check_suits,
    takes=EXACT_IN_FLOATS,  # It reads costs through a double.
    revision=2,
)
