"""The `.uai` format of Markov and Bayesian networks, and the evidence that fixes some variables.

The objective is the energy, which is the sum of -ln p over the tables.
"""

import math
import re
from collections.abc import Sequence
from decimal import Context, Decimal
from functools import lru_cache
from pathlib import Path

from csplab.formats import progress
from csplab.formats.bulk.signed_costs import FORBIDDEN, SignedCosts, cells_of
from csplab.formats.bulk.words import Converted, Scanner
from csplab.formats.text import COMPRESSIONS, plain_name
from csplab.model import limits
from csplab.model.network.network import Network
from csplab.system.errors import InputError, Refusal, failing_as, placed, quoted

_COMPRESSION = f"(?:{'|'.join(map(re.escape, COMPRESSIONS))})?"


class UaiScanner(Scanner):
    """Without comments, which start with # or are lines that start with c."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        if "#" in self.text or "c" in self.text:
            self.text = re.sub(r"#.*|^[^\S\n]*c(?!\S).*", "", self.text, flags=re.MULTILINE)


def is_uai(path: Path) -> bool:
    return Path(plain_name(path)).suffix.lower() == ".uai" and not path.is_dir()


def evidence_beside(path: Path) -> Path | None:
    """`NAME.uai.evid`. Either file may be compressed, and their suffixes may be in any case."""
    if not is_uai(path):
        return None
    plain = Path(plain_name(path))
    name = re.compile(rf"{re.escape(plain.stem)}(?i:\.uai{_COMPRESSION}\.evid{_COMPRESSION})")
    with failing_as(path, "its evidence cannot be looked for"):
        found = sorted(other for other in path.parent.iterdir() if name.fullmatch(other.name))
    if len(found) > 1:
        raise InputError(
            f"{path}: both {found[0].name} and {found[1].name} are evidence for it. Remove one."
        )
    return found[0] if found else None


def read_evidence(path: Path, sizes: Sequence[int]) -> dict[int, int]:
    """The value of each observed variable."""
    scanner = UaiScanner(path)
    observed: dict[int, int] = {}
    with placed(lambda: scanner):
        for _ in range(_count(scanner)):
            x = scanner.integer("a variable", 0, len(sizes) - 1)
            value = scanner.integer(f"the value of variable {x}", 0, sizes[x] - 1)
            if observed.setdefault(x, value) != value:
                raise Refusal(f"variable {x} is observed as both {observed[x]} and {value}.")
    return observed


def _count(scanner: Scanner) -> int:
    """Of the pairs. With a count of samples before it, the file has an even number of words."""
    if not (words := len(scanner.text.split())):
        return 0
    meaning = "the number of observed variables"
    count, left = scanner.integer(meaning), words - 1
    if count == 1 and words % 2 == 0 and left:
        count, left = scanner.integer(meaning), left - 1
    if left != 2 * count:
        raise Refusal(
            f"the count {count:,} calls for {2 * count:,} numbers, and {left:,} follow. If the "
            "file has several samples, keep one: each makes another problem."
        )
    return count


_SCALE = 10**7

_NUMBER = re.compile(r"[-+]?(?=\.?\d)\d*\.?\d*(?:[eE][-+]?\d{1,6})?", re.A)


def read(path: Path) -> Network:
    scanner, problem = UaiScanner(path), SignedCosts()
    with placed(lambda: scanner):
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
