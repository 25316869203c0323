"""Findings in words: claims with their values, verdicts, and the table that `check` prints."""

import re
from collections.abc import Mapping, Sequence
from math import floor, isclose, isfinite, log10

from csplab.config.published import Claim
from csplab.config.report_options import Statistic
from csplab.report.published.finding import Finding, Verdict
from csplab.report.statistics.intervals import CONFIDENCE
from csplab.report.tables.table import Cell, Column, Statement, Table, show

_FEWEST_DIGITS = 3
_MOST_DIGITS = 8


def values_of(finding: Finding) -> str:
    """As in "tabu 19.5, annealing 22.9 (mean cost)". It is empty unless a claim was tested."""
    claim = finding.entry
    if not isinstance(claim, Claim) or not finding.sides:
        return ""
    names, means = zip(*finding.sides, strict=True)
    pairs = list(zip(names, _told_apart(means), strict=True))
    if any(re.search(r"[,=]|\d$", name) for name, _ in pairs):  # "tenure=50 30.9" is hard to read.
        values = ", against ".join(f"{text} for {name}" for name, text in pairs)
    else:
        values = ", ".join(f"{name} {text}" for name, text in pairs)
    return f"{values} ({measure_name(claim.metric, claim.statistic)})"


def ratio_text(finding: Finding) -> str:
    """Ours over the paper's figure, if that differs, with enough digits to show it."""
    if finding.ratio is None or not isfinite(finding.ratio):
        return ""
    texts = (rounded(finding.ratio, digits) for digits in range(2, _MOST_DIGITS))
    shown = next((text for text in texts if text.rstrip("0") != "1."), rounded(finding.ratio))
    return f"\N{MULTIPLICATION SIGN}{shown}"


def statement_of(claim: Finding) -> Statement:
    text, values = claim.subject.strip(), values_of(claim)
    first_word = text.partition(" ")[0]
    if re.fullmatch("[a-z]+('s)?,?", first_word):  # A name such as dom/wdeg keeps its spelling.
        text = text[0].upper() + text[1:]
    text = f"{text.rstrip('.?!')}: {values}." if values else _ended(text)
    return Statement(text, f"{claim.verdict.capitalize()}.", explanation_of(claim))


def remarks_on(finding: Finding) -> list[str]:
    remarks = list(dict.fromkeys(map(_ended, finding.remarks)))
    return [*remarks, "The check calls this a regression."] if finding.is_regression else remarks


def explanation_of(finding: Finding) -> str:
    return " ".join(remarks_on(finding))


def _ended(text: str) -> str:
    text = text.strip()
    return text if text.rstrip("\"')").endswith((".", "?", "!")) else f"{text}."


def tally(counts: Mapping[Verdict, int]) -> str:
    """As in "87 reproduced, 1 inconclusive, 2 differ"."""
    words = {Verdict.DIFFERS: "differ"} if counts.get(Verdict.DIFFERS, 0) > 1 else {}
    return ", ".join(f"{counts[v]} {words.get(v, v)}" for v in Verdict if counts.get(v))


def metric_name(metric: str) -> str:
    return "% solved" if metric == "solved" else metric.replace("_", " ")


def measure_name(metric: str, statistic: Statistic) -> str:
    is_share = metric == "solved" and statistic == "mean"
    return metric_name(metric) if is_share else f"{statistic} {metric_name(metric)}"


def _told_apart(values: Sequence[float]) -> list[str]:
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        texts = [rounded(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            return texts
    return [rounded(value) for value in values]


def rounded(value: float, digits: int = _FEWEST_DIGITS) -> str:
    """To so many significant digits, though never to less than a whole number."""
    if not isfinite(value):
        return show(value, None)
    return f"{value:,.{decimals_for(value, digits)}f}"


def decimals_for(value: float, digits: int = _FEWEST_DIGITS) -> int:
    """How many show so many significant digits, or fewer if those show it exactly."""
    if not value or not isfinite(value):
        return 0
    most = max(0, digits - 1 - floor(log10(abs(value))))
    return next((n for n in range(most) if isclose(round(value, n), value, rel_tol=1e-12)), most)


_METHOD = (
    "For a figure, the interval predicts it on new instances or, on a file, new runs. For a claim, "
    "ours is the difference between its sides' means, or their ratio, and the interval is that "
    "figure's. For a whole table, ours is how many standard deviations its farthest column lies "
    "above the published one."
)
_ON_A_STRADDLING_RANGE = (
    "This known range would hold a reversed result too, so it excuses no `differs`. Keep it to the "
    "side that was measured, or remove it if the verdict is `inconclusive`."
)


def check_table(name: str, findings: list[Finding]) -> Table:
    notes: dict[str, int] = {}

    def footnote(text: str) -> str:
        return f"[{notes.setdefault(text, len(notes) + 1)}]" if text else ""

    rows: list[list[Cell]] = []
    for finding in findings:
        advice = _ON_A_STRADDLING_RANGE if finding.straddles_zero else ""
        texts = [finding.source.source, *finding.remarks, advice]
        remarks = [values_of(finding), *map(footnote, texts)]
        remarks += [ratio_text(finding), _known(finding), "REGRESSION" * finding.is_regression]
        low, high = finding.interval or (None, None)
        figures = [_published(finding), finding.ours, low, high]
        remark = " ".join(filter(None, remarks))
        rows.append([finding.subject, *figures, finding.verdict.value, remark])
        for part in finding.parts:
            figures = [None, part.ours, *(part.interval or (None, None))]
            rows.append([f"- on {part.subject}", *figures, part.verdict.value, values_of(part)])

    interval = f"{CONFIDENCE:.0%} interval"
    columns = [
        Column("figure or claim", is_text=True),
        Column("published"),
        Column("ours", decimals=3),
        Column("from", interval, decimals=3),
        Column("to", interval, decimals=3),
        Column("verdict", is_text=True),
        Column("notes", is_text=True),
    ]
    footnotes = [f"[{number}] {text}" for text, number in notes.items()]
    title = f"{name}: against the published figures"
    return Table(title, columns, rows, [_METHOD, *footnotes, _summary(findings)])


def _published(finding: Finding) -> Cell:
    if not isinstance(finding.entry, Claim):
        return finding.published
    low, high = finding.entry.claimed_range
    return f"{low:.3g} to {high:.3g}" if finding.entry.alike else f"below {high:g}"


def _known(finding: Finding) -> str:
    known = finding.entry.known
    if known and known.range:
        return f"known: {show(known.range[0], None)} to {show(known.range[1], None)}"
    return "known" if known or finding.follows_from_known else ""


def _summary(findings: list[Finding]) -> str:
    verdicts = [finding.verdict for finding in findings]
    counts = ", ".join(f"{verdicts.count(kind)} {kind}" for kind in Verdict if kind in verdicts)
    failing = sum(finding.fails for finding in findings)
    if not failing:
        return f"{counts}. No regression."
    ending = f"The check fails on {failing} of {len(findings)}"
    if not any(finding.is_regression for finding in findings):
        ending += ", for want of evidence"
    return f"{counts}. {ending}."
