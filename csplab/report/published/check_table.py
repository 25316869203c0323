"""The table that `check` prints: a row for each finding, with its interval."""

from csplab.config.published import Claim
from csplab.report.published.claims import claimed_range
from csplab.report.published.finding import Finding, Verdict
from csplab.report.published.sentences import ratio_text, values_of
from csplab.report.statistics.intervals import CONFIDENCE
from csplab.report.tables.table import Cell, Column, Table, show

_METHOD = (
    "For a figure, the interval predicts it on new instances or, on a file, new runs. For a claim, "
    "ours is the difference between its sides' means, or their ratio, and the interval is that "
    "figure's. For a whole table, ours is how many standard deviations its farthest column lies "
    "above the published one."
)


def check_table(name: str, findings: list[Finding]) -> Table:
    notes: dict[str, int] = {}

    def footnote(text: str) -> str:
        return f"[{notes.setdefault(text, len(notes) + 1)}]" if text else ""

    rows: list[list[Cell]] = []
    for finding in findings:
        texts = [finding.source.source, *finding.remarks, _advice(finding)]
        remarks = [values_of(finding) if finding.sides else "", *map(footnote, texts)]
        remarks += [
            ratio_text(finding),
            _known(finding),
            "REGRESSION" if finding.is_regression else "",
        ]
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
    low, high = claimed_range(finding.entry)
    return f"{low:.3g} to {high:.3g}" if finding.entry.alike else f"below {high:g}"


def _known(finding: Finding) -> str:
    known = finding.entry.known
    if known and known.range:
        return f"known: {show(known.range[0], None)} to {show(known.range[1], None)}"
    return "known" if known or finding.follows_from_known else ""


def _advice(finding: Finding) -> str:
    known = finding.entry.known
    if finding.straddles_zero:
        return (
            "This known range would hold a reversed result too, so it excuses no `differs`. Keep "
            "it to the side that was measured, or remove it if the verdict is `inconclusive`."
        )
    if known and not (known.range or finding.parts) and finding.is_regression:
        return "Without a range, `known` excuses only `inconclusive`."
    return ""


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
