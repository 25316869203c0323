"""Writes an experiment's report folder."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from csplab.experiment.report_options import Plot
from csplab.report import figures
from csplab.report.convergence import convergence_chart
from csplab.report.paving_plot import paving_figure, stored_sketches
from csplab.report.render import FORMATS
from csplab.report.results import Results
from csplab.report.sweep_plots import sweep_chart, swept_numbers
from csplab.report.table import Table
from csplab.report.verdicts import judge, verdict_table

_LISTING = ".files"


def write_report(results: Results, tables: dict[str, Table], folder: Path) -> list[Path]:
    """Writes the tables in every format, and the plots. Returns the paths of the plots."""
    folder.mkdir(exist_ok=True)
    earlier = _made_earlier(folder)
    if findings := list(judge(results)):
        tables = tables | {"check": verdict_table(results.options.name, findings)}
    written = []
    for name, table in tables.items():
        for suffix, render in FORMATS.values():
            written.append(folder / f"{name}.{suffix}")
            written[-1].write_text(render(table), encoding="utf-8")
    plots = []
    for stem, plot in _plots(results):
        make_chart = convergence_chart if plot.kind == "convergence" else sweep_chart
        if chart := make_chart(results, plot):
            plots += figures.save(partial(figures.draw_chart, chart), _pictures(folder, stem))
    if sketches := stored_sketches(results):
        plots += figures.save(partial(paving_figure, sketches), _pictures(folder, "paving"))

    names = [path.name for path in written + plots]
    for name in earlier.difference(names):  # They would show runs of another config.
        (folder / name).unlink(missing_ok=True)
    (folder / _LISTING).write_text("\n".join(names) + "\n", encoding="utf-8")
    return plots


def _pictures(folder: Path, stem: str) -> list[Path]:
    return [folder / f"{stem}.{suffix}" for suffix in ("png", "svg")]


def _made_earlier(folder: Path) -> set[str]:
    """Only what a report wrote is ever removed, never a file that the user put there."""
    listing = folder / _LISTING
    listed = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    return {path.name for path in folder.iterdir()}.intersection(listed)


def _plots(results: Results) -> Iterator[tuple[str, Plot]]:
    options, plots = results.options.report, []
    if options.default_plots:
        efforts = dict.fromkeys(sample.arm.setting.effort for sample in results.samples)
        plots += [Plot(kind="convergence", x=x, scale="log") for x in (*efforts, "seconds")]
        plots += [Plot(kind="sweep", x=x) for x in swept_numbers(results)]
    stems: list[str] = []
    for plot in dict.fromkeys(plots + options.plots):
        parts = [plot.kind, plot.x, plot.y.replace("/", "-per-"), plot.statistic]
        stem = "-".join(part for part in parts if part not in ("cost", "mean"))
        stems.append(stem)
        yield f"{stem}-{stems.count(stem)}" if stems.count(stem) > 1 else stem, plot
