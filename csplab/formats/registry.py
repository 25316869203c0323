"""The instance formats, chosen by a file's suffix."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from csplab.formats import celar, cfn, model_rb, opb, progress, uai, wcsp
from csplab.formats.dimacs import cnf, col
from csplab.formats.options import ReadOptions
from csplab.formats.text import plain_name, write_text
from csplab.formats.xcsp3 import reader as xcsp3_reader
from csplab.formats.xcsp3 import writer as xcsp3_writer
from csplab.formats.yaml import numeric as yaml_numeric
from csplab.formats.yaml import problem as yaml_problem
from csplab.formats.yaml import writer as yaml_writer
from csplab.model.network.network import Network, arrays_of
from csplab.model.numeric.problem import NumericProblem
from csplab.model.problem import Problem, Source, lowered, sources
from csplab.system.errors import InputError, placed


class Format(NamedTuple):
    summary: str
    read: Callable[..., Problem]
    write: Callable[[Network, Path], None] | None = None
    option: str | None = None
    """The field of `ReadOptions` that `read` takes by that name, after the path."""


_YAML = Format("Our own format, for people to type.", yaml_problem.read, yaml_writer.write)

FORMATS = {
    ".yaml": _YAML,
    ".yml": _YAML,
    ".wcsp": Format("toulbar2's weighted CSP.", wcsp.read, wcsp.write),
    ".cfn": Format("toulbar2's tables with names and decimals.", cfn.read, cfn.write),
    ".uai": Format("A Markov or Bayesian network, with its evidence.", uai.read),
    ".xml": Format(
        "XCSP3-core: tables, expressions, global constraints and an objective.",
        xcsp3_reader.read,
        xcsp3_writer.write,
    ),
    ".col": Format("A DIMACS graph to color.", col.read, col.write, "colors"),
    ".cnf": Format("DIMACS clauses.", cnf.read),
    ".wcnf": Format("Weighted clauses.", partial(cnf.read, weighted=True)),
    ".opb": Format("Pseudo-Boolean constraints, and an objective.", opb.read),
    ".csp": Format("Model RB, as in the frb series.", model_rb.read),
    "folder": Format(
        "CELAR and GRAPH frequency assignment.", celar.read, celar.write, "coefficients"
    ),
}


def format_of(path: Path) -> Format | None:
    return FORMATS.get(_suffix_of(path))


def _suffix_of(path: Path) -> str:
    return "folder" if path.is_dir() else Path(plain_name(path)).suffix.lower()


def is_instance(path: Path) -> bool:
    return bool(celar.files_in(path) if path.is_dir() else format_of(path))


def read_instance(path: Path, options: ReadOptions | None = None) -> Problem:
    if not (kind := format_of(path)):
        is_part = plain_name(path).lower() in celar.FILE_NAMES
        hint = "Name its folder instead" if is_part else f"The formats are {', '.join(FORMATS)}"
        if plain_name(path).lower().endswith(".evid"):
            hint = "Name the .uai file instead: the evidence beside it is read with it"
        raise InputError(f"{path}: its suffix names no format. {hint}.")
    given = {name: value for name, value in options or () if value}
    for name in given:
        if name != kind.option:
            (owner,) = (suffix for suffix, other in FORMATS.items() if other.option == name)
            raise InputError(f"{path}: only a {owner} takes {name}. Remove that option.")
    with progress.shown_for(path):
        problem = kind.read(path, **given)
    if isinstance(problem, Network):
        sources[problem] = Source(path.absolute(), _suffix_of(path))
    return problem


def writer_for(path: Path) -> Callable[[Problem], None]:
    """A path without a suffix is a CELAR folder."""
    kind = format_of(path) if path.suffix else FORMATS["folder"]
    if not (write := kind and kind.write):
        writable = ", ".join(suffix for suffix, other in FORMATS.items() if other.write)
        raise InputError(f"{path}: csplab cannot write this format. It writes {writable}.")

    def write_there(network: Problem) -> None:
        if isinstance(network, NumericProblem):
            if kind is not _YAML:
                raise InputError(f"{path}: only .yaml can hold a numeric problem.")
            write_text(path, yaml_numeric.lines_of(network))
            return
        arrays = arrays_of(network := lowered(network))
        others = ".yaml" if len(arrays.sum_functions) or arrays.objective else ".wcsp or .yaml"
        with placed(lambda: f"{path}: the problem does not fit this format, unlike {others}"):
            write(network, path)

    return write_there
