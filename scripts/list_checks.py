"""Fills the scoreboards, and the other generated parts of the reproductions' pages.

It reads the configs and the reports that are kept in results/, and needs no store.
"""

import csv
import re
import struct
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import yaml

from csplab.config.report_options import ReportOptions
from csplab.report.plots.selection import stem_of
from csplab.report.published.finding import Verdict
from csplab.report.published.sentences import tally
from csplab.report.results import group_by
from csplab.report.tables.render import markdown_text

ROOT = Path(__file__).parents[1]


class Text(NamedTuple):
    authors: str
    subject: str
    main_config: str


TEXTS = {
    "hao-pannier": Text(
        "Hao and Pannier", "Tabu search and annealing on Max-CSP", "hao-pannier-table-1"
    ),
    "riff-rojas": Text("Riff-Rojas", "Evolutionary algorithms for CSP", "riff-rojas-table-4.2"),
    "levasseur": Text("Levasseur et al.", "VNS with LDS on weighted CSP", "levasseur-table-2"),
    "quimper": Text("Quimper", "Strategies for backtracking", "quimper-domain"),
    "christie": Text("Christie et al.", "Interval methods for Max-NCSP", "christie-table-1"),
}

_BLOCK = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.S)
_SCOREBOARD = re.compile(r"(<!-- scoreboard -->\n).*?(<!-- end -->)", re.S)
_WORST_FIRST = (Verdict.DIFFERS, Verdict.UNTESTED, Verdict.INCONCLUSIVE, Verdict.REPRODUCED)
_MOST_CLAIMS = 25
_MOST_PLOTS_WHEN_CROWDED = 2
_WIDEST_HALF = 900  # In pixels. A plot up to this wide can be read at half a page's width.


class Style(NamedTuple):
    """What all the blocks of a page have in common."""

    citation: str
    """The authors and title that its sources start with. The page gives them once."""
    is_crowded: bool
    """Whether it has so many claims that only the text's own tables and a few plots stay open."""


class Item(NamedTuple):
    """One figure or claim of a text, however many of our entries test it."""

    kind: str
    subject: str
    verdict: Verdict
    is_guessed: bool


def filled_pages(root: Path = ROOT) -> dict[Path, str]:
    """What each page should say, given the results under this root."""
    pages, configs = {}, {}
    for text in TEXTS:
        if (path := root / f"docs/reproductions/{text}.md").exists():
            page = path.read_text("utf-8")
            named = " ".join(block[2] for block in _BLOCK.finditer(page))
            configs[text] = _configs(root, named)
            page = _filled(page, root, _style_of(configs[text]))
            pages[path] = _with_scoreboard(page, _claims(configs[text]))
    for name, table in (("docs/reproductions.md", _scoreboard), ("README.md", _five_texts)):
        if (path := root / name).exists():
            pages[path] = _with_scoreboard(path.read_text("utf-8"), table(configs))
    return pages


def _with_scoreboard(page: str, rows: Iterator[list[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    lines.insert(1, "|" + "---|" * (lines[0].count("|") - 1))
    return _SCOREBOARD.sub(lambda marks: marks[1] + "\n".join(["", *lines, "", marks[2]]), page)


def _configs(root: Path, globs: str) -> list[Path]:
    paths: list[Path] = []
    for pattern in globs.split():
        if not (matching := sorted(root.glob(f"configs/{pattern}.yaml"), key=_by_number)):
            raise SystemExit(f"No config matches {pattern}. Correct that block's first line.")
        paths += matching
    return list(dict.fromkeys(paths))


def _by_number(path: Path) -> list[str | int]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", path.stem)]


def _report_of(config: Path) -> Path:
    return config.parents[1] / "results" / config.stem / "report"


def _published(config: Path, suffix: str) -> list[Path]:
    return sorted(_report_of(config).glob(f"published*.{suffix}"), key=_by_number)


def _findings(configs: list[Path]) -> Iterator[dict[str, str]]:
    for config in configs:
        for path in _published(config, "csv"):
            with path.open(encoding="utf-8", newline="") as file:
                yield from csv.DictReader(file)


def _counts(configs: list[Path]) -> dict[str, Counter[Verdict]]:
    counts: dict[str, Counter[Verdict]] = {kind: Counter() for kind in ("figure", "claim", "table")}
    for finding in _findings(configs):
        counts[finding["kind"]][Verdict(finding["verdict"])] += 1
    return counts


def _items(configs: list[Path]) -> list[Item]:
    """A claim of several parts has the worst of their verdicts. Our own studies are left out."""
    parts = defaultdict(list)
    for number, finding in enumerate(_findings(configs)):
        if finding["kind"] != "table" and _counts_for_the_text(finding):
            parts[finding["part of"] or number].append(finding)
    return [
        Item(
            own[0]["kind"],
            own[0]["part of"] or own[0]["subject"],
            min(map(_verdict_of, own), key=_WORST_FIRST.index),
            any(part["guess"] for part in own),
        )
        for own in parts.values()
    ]


def _verdict_of(finding: dict[str, str]) -> Verdict:
    """To beat a bound is one way to reach it."""
    verdict = Verdict(finding["verdict"])
    return Verdict.REPRODUCED if verdict == Verdict.BETTER else verdict


def _counts_for_the_text(finding: dict[str, str]) -> bool:
    return not finding["apart"] and finding["verdict"] != Verdict.SHOWN


def _by_kind(configs: list[Path]) -> dict[str, list[Item]]:
    kinds = group_by(_items(configs), lambda item: item.kind)
    return {f"{kind}s": kinds[kind] for kind in ("figure", "claim") if kind in kinds}


def _scoreboard(configs: dict[str, list[Path]]) -> Iterator[list[object]]:
    verdicts = _WORST_FIRST[::-1]
    yield ["Text", "Judged", *map(str.capitalize, verdicts), "Resting on a guess", "Not counted"]
    for text, paths in configs.items():
        name = f"[{TEXTS[text].authors}](reproductions/{text}.md)"
        others = Counter(f"{f['kind']}s" for f in _findings(paths) if not _counts_for_the_text(f))
        for kind, items in _by_kind(paths).items():
            counts = [sum(item.verdict == verdict for item in items) for verdict in verdicts]
            guessed = sum(item.is_guessed for item in items)
            yield [name, f"{len(items)} {kind}", *counts, guessed, others[kind]]
            name = ""


def _five_texts(configs: dict[str, list[Path]]) -> Iterator[list[object]]:
    yield ["Text", "About", "What reproduces", "Try"]
    for name, paths in configs.items():
        text, shares = TEXTS[name], []
        for kind, items in _by_kind(paths).items():
            held = sum(item.verdict == Verdict.REPRODUCED for item in items)
            shares.append(f"{held} of {len(items)} {kind}")
        link = f"[{text.authors}](docs/reproductions/{name}.md)"
        yield [link, text.subject, ", ".join(shares), f"`csplab run {text.main_config}`"]


def _claims(configs: list[Path]) -> Iterator[list[object]]:
    yield ["The text's claim", "Verdict"]
    for item in _by_kind(configs).get("claims", []):
        guess = ", on a guess" if item.is_guessed else ""
        yield [markdown_text(item.subject), f"{item.verdict}{guess}"]


def _style_of(configs: list[Path]) -> Style:
    findings = list(_findings(configs))
    sources = [finding["source"].split(", ")[:-1] for finding in findings]
    shared = takewhile(lambda parts: len(set(parts)) == 1, zip(*sources, strict=False))
    claims = sum(finding["kind"] == "claim" for finding in findings)
    return Style(markdown_text("".join(f"{parts[0]}, " for parts in shared)), claims > _MOST_CLAIMS)


def _filled(page: str, root: Path, style: Style) -> str:
    def fill(block: re.Match[str]) -> str:
        parts = [part for path in _configs(root, block[2]) for part in _describe(path, style)]
        return "\n\n".join([block[1].rstrip(), *parts, block[3]])

    return _BLOCK.sub(fill, page)


def _describe(config: Path, style: Style) -> Iterator[str]:
    """Its paragraphs."""
    text, report = config.read_text("utf-8"), _report_of(config)
    written, address = yaml.safe_load(text), f"../../results/{config.stem}/report"
    caption = markdown_text(text.splitlines()[0].removeprefix("# "))
    caption += f" [Config](../../configs/{config.name})"
    yield f"### {config.stem}"
    if not any(report.glob("published.md" if "published" in written else "*.png")):
        yield f"{caption}. No results are kept for it."
        return
    has_check = (report / "check.md").exists()
    yield f"{caption}, [intervals]({address}/check.md)." if has_check else f"{caption}."
    tables = [p for path in _published(config, "md") for p in _side_by_side(path, style.citation)]
    asked, others = _plots(report, ReportOptions.model_validate(written.get("report") or {}))
    is_table = "-table-" in config.stem
    if style.is_crowded:
        asked, others = asked[:_MOST_PLOTS_WHEN_CROWDED], asked[_MOST_PLOTS_WHEN_CROWDED:] + others
        if tables and not is_table:
            tables = [_folded(_summary(config), "\n\n".join(tables))]
    pictures = [_pictures(asked, address)] if asked else []
    yield from tables + pictures if is_table else pictures + tables
    if others:
        yield _folded("More plots" if asked else "Plots", _pictures(others, address))
    if (report / "broken.txt").exists():
        yield markdown_text((report / "broken.txt").read_text("utf-8").strip())


def _side_by_side(path: Path, citation: str) -> Iterator[str]:
    """A report's `published` table, without the general notes that follow its last list."""
    title, *parts = path.read_text("utf-8").strip().split("\n\n")
    while not parts[-1].startswith("- "):
        parts.pop()
    source = title.partition(": ")[2].removeprefix(citation)
    if parts[0].startswith("|"):
        yield from (f"**{source[:1].upper()}{source[1:]}**", parts.pop(0))
    else:
        parts[0] = f"Claims of {source}:"
    yield from (part.replace(f"Claims of {citation}", "Claims of ", 1) for part in parts)


def _summary(config: Path) -> str:
    """As in "Figures: 2 reproduced. Claims: 1 reproduced, 1 differs"."""
    counts = _counts([config])
    kinds = (kind for kind in ("figure", "claim") if counts[kind])
    return " ".join(f"{kind.capitalize()}s: {tally(counts[kind])}." for kind in kinds)


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{content}\n\n</details>"


def _plots(report: Path, options: ReportOptions) -> tuple[list[Path], list[Path]]:
    """Those that the config asks for, in its order, and the default ones."""
    asked = [*map(stem_of, options.plots), "paving"]
    stems = {path: re.sub(r"-\d+$", "", path.stem) for path in report.glob("*.png")}
    paths = sorted(stems, key=_by_number)
    shown = [path for stem in dict.fromkeys(asked) for path in paths if stems[path] == stem]
    return shown, [path for path in paths if path not in shown]


def _pictures(paths: list[Path], address: str) -> str:
    tags = []
    for path in paths:
        (pixels,) = struct.unpack(">I", path.read_bytes()[16:20])  # A PNG's header has its width.
        width = "49%" if pixels <= _WIDEST_HALF else "80%"
        tags.append(f'<img src="{address}/{path.name}" alt="{path.stem}" width="{width}">')
    return "\n".join(["<p>", *tags, "</p>"])


if __name__ == "__main__":
    for path, page in filled_pages().items():
        path.write_text(page, "utf-8")
