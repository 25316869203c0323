"""What a check says about one figure, one claim or a whole table, and when that fails it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from csplab.config.published import Claim, Figure, Source
from csplab.config.report_options import Statistic


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    BETTER = "better"
    INCONCLUSIVE = "inconclusive"
    DIFFERS = "differs"
    UNTESTED = "untested"
    SHOWN = "shown"
    """Beside ours, but not judged: a time, or a figure that a setting was fitted to."""


class SideValue(NamedTuple):
    name: str
    value: float


@dataclass(frozen=True)
class Finding:
    source: Source
    entry: Figure | Claim | Source
    """It is the source itself for the verdict on its whole table."""
    subject: str
    verdict: Verdict
    ours: float | None = None
    """A figure's value, the difference or ratio of a claim's sides, or a table's distance."""
    interval: tuple[float, float] | None = None
    why: str = ""
    """What the check itself has to say of the verdict."""
    statistic: Statistic | None = None
    """Which of a figure's values this is."""
    sides: tuple[SideValue, ...] = ()
    """A claim's two, unless it is untested."""
    follows_from_known: bool = False
    """Whether a table owes its verdict to figures that are known."""
    parts: tuple["Finding", ...] = ()
    """For a claim with `each`: one for each class, whose name is its subject."""

    @property
    def ratio(self) -> float | None:
        """Ours over the paper's, for a figure that differs."""
        if self.verdict == Verdict.DIFFERS and self.published and self.ours is not None:
            return self.ours / self.published
        return None

    @property
    def guess(self) -> str:
        return self.entry.guess or self.source.guess

    @property
    def apart(self) -> str:
        return self.entry.apart or self.source.apart

    @property
    def published(self) -> float | None:
        if isinstance(self.entry, Figure) and self.statistic:
            return self.entry.statistics[self.statistic]
        return None

    @property
    def remarks(self) -> list[str]:
        """The check's, then the config's. A known reason is left out once it does not apply."""
        known, reason = self.entry.known, ""
        if (
            known
            and not self.fails
            and (known.range or known.classes or self.verdict == Verdict.INCONCLUSIVE)
        ):
            reason = known.reason
        guess = self.guess and f"Our guess: {self.guess}"
        apart = self.apart and f"Not counted: {self.apart}"
        if self.entry is self.source:  # Its figures have said those.
            guess = apart = ""
        return [text for text in (self.why, self.entry.note, reason, guess, apart) if text]

    @property
    def straddles_zero(self) -> bool:
        """Whether its known range would hold a reversed result as well as the measured one."""
        known = self.entry.known
        if isinstance(self.entry, Figure) or not (known and known.range):
            return False
        no_lead = 1 if isinstance(self.entry, Claim) and self.entry.ratio else 0
        return known.range[0] < no_lead < known.range[1]

    @property
    def is_regression(self) -> bool:
        """Whether the results contradict the text, or what was known of them."""
        known, differs = self.entry.known, self.verdict == Verdict.DIFFERS
        if self.parts:
            against = {part.subject for part in self.parts if part.verdict == Verdict.DIFFERS}
            return differs and not (known and against <= set(known.classes))
        if self.verdict == Verdict.SHOWN or self.ours is None or self.follows_from_known:
            return False
        if known is None or known.range is None:
            return differs
        if differs and self.straddles_zero:
            return True
        is_in_range = known.range[0] <= self.ours <= known.range[1]
        return not is_in_range and self.verdict != Verdict.INCONCLUSIVE

    @property
    def fails(self) -> bool:
        if self.verdict == Verdict.UNTESTED:
            return True
        if self.verdict != Verdict.INCONCLUSIVE or self.follows_from_known:
            return self.is_regression
        known = self.entry.known
        if known and known.range and self.ours is not None:
            return not known.range[0] <= self.ours <= known.range[1]
        return known is None
