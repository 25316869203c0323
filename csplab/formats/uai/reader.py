"""Reads a `.uai` file: its type, the domain sizes, the scopes, and then a table for each scope.

The objective is the energy, which is the sum of -ln p over the tables.
"""

import math
import re
from decimal import Context, Decimal
from functools import lru_cache
from pathlib import Path

from csplab.formats import progress
from csplab.formats.bulk.scanner import Converted, Scanner
from csplab.formats.bulk.signed_costs import FORBIDDEN, SignedCosts, cells_of
from csplab.formats.options import ReadOptions
from csplab.formats.uai.evidence import UaiScanner, evidence_beside, read_evidence
from csplab.model import limits
from csplab.model.discrete.network import Network
from csplab.system.errors import Refusal, quoted

_SCALE = 10**7

_NUMBER = re.compile(r"[-+]?(?=\.?\d)\d*\.?\d*(?:[eE][-+]?\d{1,6})?", re.A)


def read(path: Path, _: ReadOptions) -> Network:
    scanner, problem = UaiScanner(path), SignedCosts()
    with scanner.placing():
        if (kind := scanner.take("MARKOV or BAYES")).upper() not in ("MARKOV", "BAYES"):
            raise Refusal(f"the file should start with MARKOV or BAYES, not with {quoted(kind)}.")
        limits.VARIABLES.check(variables := scanner.integer("the number of variables"))
        for x in range(variables):
            problem.add_variable(str(x), scanner.integer("a domain size"))
        limits.FUNCTIONS.check(count := scanner.integer("the number of functions"))
        scopes = [_scope(scanner, variables) for _ in range(count)]
        energies = Converted(_energy)
        for scope in scopes:
            shape = problem.shape_of(scope)
            costs = scanner.numbers(_table(scanner, cells_of(shape)), energies)
            problem.add_function(scope, problem.add_table(shape, costs))
        if scanner.peek():
            raise Refusal(f"{quoted(scanner.take('a word'))} comes after the last table.")

        if evidence := evidence_beside(path):
            sizes = problem.shape_of(range(variables))
            for x, value in read_evidence(evidence, sizes).items():
                table = problem.add_table((sizes[x],), [0], FORBIDDEN, [value])
                problem.add_function([x], table, "evidence")
        return problem.network("minimize", _SCALE)


def _scope(scanner: Scanner, variables: int) -> list[int]:
    arity = scanner.integer("the size of a scope", 0, limits.VARIABLES.most)
    return [scanner.integer("a variable", 0, variables - 1) for _ in range(arity)]


def _table(scanner: Scanner, cells: int) -> list[str]:
    if (stated := scanner.integer("the size of a table")) != cells:
        raise Refusal(f"this table has {stated:,} numbers, and its scope has {cells:,} tuples.")
    limits.TABLE.check(cells, "a function")
    progress.report("parsing", scanner.end, len(scanner.text))
    if not (found := _run_of(cells).match(scanner.text, scanner.end)):
        raise Refusal(f"the file ends before the {cells:,} numbers of this table do.")
    scanner.start, scanner.end = found.span()
    return found[0].split()


@lru_cache(maxsize=1024)
def _run_of(words: int) -> re.Pattern[str]:
    return re.compile(rf"(?:\s++\S++){{{words}}}+")


def _energy(word: str) -> int:
    if not _NUMBER.fullmatch(word):
        raise Refusal(f"a table should hold numbers like 0.25 or 1e-5, but has {quoted(word)}.")
    if 1e-300 < (number := float(word)) < 1e300:
        return round(-math.log(number) * _SCALE)
    # A float would take a tiny number for 0, which forbids.
    if (exact := Decimal(word)) < 0:
        raise Refusal(
            f"{quoted(word)} is negative. A table holds probabilities or weights, not logarithms."
        )
    return round(-float(exact.ln(Context(prec=20))) * _SCALE) if exact else FORBIDDEN
