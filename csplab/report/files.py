"""Writes an experiment's report folder."""

import os
import shutil
from collections.abc import Iterator
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from platformdirs import user_config_path

from csplab.config.report_options import Appearance
from csplab.report.analysis import Analysis
from csplab.report.gaps import Reference
from csplab.report.page import page_of
from csplab.report.plots.selection import chosen_plots
from csplab.report.results import Sample
from csplab.report.tables.render import BY_SUFFIX, markdown_text

PAGE = "report.html"

_LISTING = ".files"
"""What the report has written. A line with a tab has a plot's stem, and its fingerprint."""


def write_report(analysis: Analysis, folder: Path) -> list[Path]:
    """Writes the tables in every format, the plots and the page. Returns the plots' paths."""
    folder.mkdir(parents=True, exist_ok=True)
    listing = folder / _LISTING
    earlier = set(listing.read_text("utf-8").splitlines() if listing.exists() else [])
    texts = {
        f"{name}.{suffix}": render(table)
        for name, table in analysis.tables.items()
        for suffix, render in BY_SUFFIX.items()
    }
    if sentences := analysis.warnings + analysis.conclusions:
        texts["conclusions.md"] = "".join(f"- {markdown_text(text)}\n" for text in sentences)
    with TemporaryDirectory() as scratch:
        drawn = dict(_plots(analysis, folder, Path(scratch), earlier))
        pictures = [path for paths in drawn.values() for path in paths]
        wanted = analysis.results.options.report.plot_formats
        kept = [path for path in pictures if path.suffix.removeprefix(".") in wanted]
        plots = [shutil.copyfile(path, folder / path.name) for path in kept]
        texts[PAGE] = page_of(analysis, pictures)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")

    names = [*texts, *(path.name for path in plots)]
    for path in folder.iterdir():
        if path.name in earlier and path.name not in names:  # Never a file of the user's.
            path.unlink()
    listing.write_text("\n".join([*names, *drawn]) + "\n", encoding="utf-8")
    return plots


def _plots(
    analysis: Analysis, folder: Path, scratch: Path, earlier: set[str]
) -> Iterator[tuple[str, list[Path]]]:
    """Each one's line for the listing, and its files, with the SVG and PNG that the page needs.

    Drawing is most of a report's time, so a plot is taken from the folder if it is up to date.
    """
    options = analysis.results.options.report
    suffixes, common = dict.fromkeys(["png", "svg", *options.plot_formats]), _inputs_of(analysis)
    for stem, plot in chosen_plots(analysis):
        inputs = f"{common} {plot!r} {options.appearance_of(plot or Appearance())!r} {suffixes}"
        paths = [scratch / f"{stem}.{suffix}" for suffix in suffixes]
        old = [own for path in paths if (own := folder / path.name).is_file()]
        if _line(stem, inputs, old) in earlier:
            paths = [shutil.copyfile(path, scratch / path.name) for path in old]
        else:
            from csplab.report.plots import canvas, charts

            draw = charts.drawing(analysis, plot)
            paths = canvas.save(draw, paths) if draw else []
        yield _line(stem, inputs, paths), paths


def _inputs_of(analysis: Analysis) -> str:
    """A hash of all that a plot depends on: the runs, how they are judged, and what draws them."""
    results, report = analysis.results, analysis.results.options.report
    runs = [(s.arm, s.swept, s.made, s.skipped, _bests_of(s)) for s in results.samples]
    code = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    code += [path.read_bytes() for path in _style_files() if path.is_file()]
    judged = results.decides, report.target, report.compare, version("matplotlib")
    return sha256(ascii((runs, judged, code)).encode()).hexdigest()


def _style_files() -> list[Path]:
    """Wherever Matplotlib may find a user's settings. To ask it would mean to load it."""
    named = [Path(os.environ.get(name, "")) for name in ("MATPLOTLIBRC", "MPLCONFIGDIR")]
    folders = [Path(), *named, Path.home() / ".matplotlib", user_config_path("matplotlib", False)]
    return [named[0], *(folder / "matplotlibrc" for folder in folders)]


def _bests_of(sample: Sample) -> list[Reference]:
    """A setting that the report leaves out may have found them."""
    return list(map(sample.reference, range(sample.arm.instance_count)))


def _line(stem: str, inputs: str, files: list[Path]) -> str:
    contents = b"".join(path.read_bytes() for path in files)
    return f"{stem}\t{sha256(ascii(inputs).encode() + contents).hexdigest()[:24]}"
