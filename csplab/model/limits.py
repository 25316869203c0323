"""The largest problems that csplab takes. Each is checked before the memory for it is allocated."""

from typing import NamedTuple

from csplab.system.errors import Refusal


class Limit(NamedTuple):
    most: int
    unit: str

    def check(self, size: int, subject: str = "the problem") -> None:
        if size > self.most:
            shown = f"{size:,}" if size < 10**18 else "over 10^18"
            raise Refusal(f"{subject} has {shown} {self.unit}, and the limit is {self.most:,}.")

    def validate(self, size: int, subject: str = "the problem") -> None:
        """The same check, for a validator of parameters."""
        try:
            self.check(size, subject)
        except Refusal as refusal:
            raise ValueError(str(refusal).rstrip(".")) from None


VARIABLES = Limit(2_000_000, "variables")
DOMAIN = Limit(100_000, "values")
STATED_DOMAIN = Limit(2**32 - 1, "values")  # A store has 32 bits for a position.
VALUES = Limit(100_000_000, "values in all")
FUNCTIONS = Limit(10_000_000, "constraints")
TERMS = Limit(20_000_000, "terms in its sums")
DECOMPOSED = Limit(250_000, "pairs to compare")  # in one global constraint
TABLE = Limit(20_000_000, "tuples to tabulate")
TABLES = Limit(500_000_000, "tuples in all")
NESTING = Limit(100, "levels of nesting")
FILE_BYTES = Limit(500_000_000, "bytes or more when unpacked")
ARCHIVE_BYTES = Limit(5_000_000_000, "bytes or more when unpacked")
ARCHIVE_FILES = Limit(200_000, "files or more")
