"""What a check says about one figure, one claim or a whole table, and when that fails it."""

from dataclasses import dataclass
from enum import StrEnum

from csplab.config.published import Claim, Figure, Selection, Source
from csplab.report.draws import draws_are
from csplab.report.results import Results, Sample


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    BETTER = "better"
    INCONCLUSIVE = "inconclusive"
    DIFFERS = "differs"
    UNTESTED = "untested"
    SHOWN = "shown"
    """Beside ours, but not judged: a time, or a figure that a setting was fitted to."""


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
    published: float | None = None
    """A figure's value in the paper."""
    sides: tuple[tuple[str, float], ...] = ()
    """The name and the mean of a claim's two, unless it is untested."""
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
    def remarks(self) -> list[str]:
        """The check's, then the config's. A known reason is left out once it does not apply."""
        known, is_open = self.entry.known, self.verdict == Verdict.INCONCLUSIVE
        applies = known and not self.fails and (known.range or known.classes or is_open)
        reason = known.reason if known and applies else ""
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
        if self.verdict in (Verdict.SHOWN, Verdict.INCONCLUSIVE) or self.follows_from_known:
            return False
        if known is None or known.range is None:
            return differs
        return (differs and self.straddles_zero) or known.excludes(self.ours)

    @property
    def fails(self) -> bool:
        if self.verdict == Verdict.INCONCLUSIVE and not self.follows_from_known:
            return self.entry.known is None or self.entry.known.excludes(self.ours)
        return self.verdict == Verdict.UNTESTED or self.is_regression


FEWEST_DRAWS = 5
"""With fewer, their spread is too uncertain to judge by."""


def select(
    results: Results, selection: Selection, instance: str | list[str] | None
) -> list[Sample]:
    return [sample for sample in results.samples if selection.select([sample.arm], instance)]


def obstacle_in(samples: list[Sample], metric: str, draws: float) -> str:
    """Why these runs allow no verdict, if they do not."""
    if samples[0].is_in_own_units(metric) and len({sample.sign for sample in samples}) > 1:
        return "Some of its instances are maximized, and others minimized. Use primal_gap."
    if not all(sample.complete for sample in samples):
        return "Some runs are missing or failed. Finish them with `csplab run`."
    if any(record.predates(metric) for sample in samples for record in sample.finished):
        return f"Some runs were stored before csplab recorded {metric}. Run into a new directory."
    if draws < FEWEST_DRAWS:
        unit, key = draws_are(samples)
        return f"A verdict needs {FEWEST_DRAWS} {unit} or more. Raise {key}."
    return ""


def censoring_in(samples: list[Sample], metric: str) -> str:
    if any(sample.understates(metric) for sample in samples):
        return "Some runs were cut off, so their effort is not known. Raise the budget."
    return ""
