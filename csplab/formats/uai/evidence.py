"""The file beside a `.uai` file that fixes some of its variables. It is part of the instance."""

import re
from collections.abc import Sequence
from pathlib import Path

from csplab.formats.bulk.scanner import Scanner
from csplab.formats.text import COMPRESSIONS, plain_name
from csplab.system.errors import InputError, Refusal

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
    try:
        found = sorted(other for other in path.parent.iterdir() if name.fullmatch(other.name))
    except OSError as error:
        raise InputError(f"{path}: its evidence cannot be looked for: {error.strerror}.") from None
    if len(found) > 1:
        raise InputError(
            f"{path}: both {found[0].name} and {found[1].name} are evidence for it. Remove one."
        )
    return found[0] if found else None


def read_evidence(path: Path, sizes: Sequence[int]) -> dict[int, int]:
    """The value of each observed variable."""
    scanner = UaiScanner(path)
    observed: dict[int, int] = {}
    with scanner.placing():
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
