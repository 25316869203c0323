"""Lays a chart out: its title on top, then the panels, the legend and a caption."""

from functools import partial
from math import ceil
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from csplab.config.report_options import Appearance
from csplab.report.plots.axes import pen, plain_numbers
from csplab.report.plots.canvas import (
    UNNAMED,
    Chart,
    Counts,
    Styles,
    em,
    font_size,
    limited,
    names_in,
    short,
    shortened,
    size_of,
    width_of,
    wrapped,
)

_MARGIN = 0.04
_SMALLEST_PANEL = 1.55, 1.15
_PRINT_DPI = 300
_MOST_PIXELS = 3600  # Along one side.
# The rest are multiples of the font's size.
_SMALL_PRINT = 0.9
_LINE = 1.25
_LEGEND_ROW = 1.35
_KEY, _KEY_GAP, _COLUMN_GAP = 3.0, 0.4, 1.0


class _Frame(NamedTuple):
    """All that goes into the picture, with its text broken into lines."""

    heading: list[str]
    panels: dict[str, dict[str, object]]
    legend: dict[str, str]
    """Each curve's name, and that name as it is shown."""
    legend_rows: int
    caption: list[str]
    columns: int = 1

    @property
    def rows(self) -> int:
        return ceil(len(self.panels) / self.columns)

    @property
    def above(self) -> float:
        return 2 * _MARGIN + em() * _LINE * len(self.heading) if self.heading else 0

    @property
    def below(self) -> float:
        legend, caption = _LEGEND_ROW * self.legend_rows, _SMALL_PRINT * _LINE * len(self.caption)
        return _MARGIN + em() * (legend + caption)


def draw_chart(chart: Chart, styles: Styles, appearance: Appearance) -> Figure:
    font, dpi = 10, None
    if size := appearance.size:
        font = 7 if size[0] < 5 or size[1] < 3 else 8
        dpi = min(_PRINT_DPI, _MOST_PIXELS // max(size))
    styles = {name: styles.get(name, UNNAMED) for name in names_in(chart.panels)} | {**chart.keys}
    with mpl.rc_context({"font.size": font}):
        frame, size = (
            (_fitted(chart, appearance, *size), size) if size else _roomy(chart, appearance)
        )
        figure = Figure(size, dpi)
        bottom, top = frame.below / size[1], 1 - frame.above / size[1]
        figure.subplots_adjust(0, bottom, 1, top, wspace=0, hspace=0)
        figure.set_layout_engine(
            engine := ConstrainedLayoutEngine(rect=(0, bottom, 1, top - bottom))
        )
        panels = _add_panels(figure, chart, frame, styles)
        engine.execute(figure)
        if [axes for axes in panels if _wrap_labels(axes)]:
            engine.execute(figure)
        figure.set_layout_engine(None)  # This layout holds for every file, and it is the slow part.
        _add_text(figure, frame, styles)
    return figure


def _roomy(chart: Chart, appearance: Appearance) -> tuple[_Frame, tuple[float, float]]:
    """With the size that its contents need."""
    count = len(chart.panels)
    columns = count if count <= 3 else min(4, ceil(count**0.5))
    width, height = chart.panel_size or ((7.2, 4.0) if count == 1 else (3.8, 2.9))
    width = max(6, width * columns)
    frame = _frame(chart, appearance, Counts(), width)._replace(columns=columns)
    return frame, (width, frame.above + frame.rows * height + frame.below)


def _fitted(chart: Chart, appearance: Appearance, width: float, height: float) -> _Frame:
    """Text never shrinks to fit. Panels give way first, then the method, and then curves."""

    def scale_of(frame: _Frame) -> float:
        """How large its panels are, as a multiple of the smallest that can be read."""
        least_width, least_height = _SMALLEST_PANEL
        if chart.panel_size:  # Each curve has a row, with its name.
            rows = max(map(len, frame.panels.values()))
            least_width, least_height = (
                2 * least_width,
                max(least_height, 0.55 + em() * _LINE * rows),
            )
        across = width / frame.columns / min(width, least_width)
        return min(across, (height - frame.above - frame.below) / frame.rows / least_height)

    terse = chart._replace(title=chart.title.partition("\n")[0])
    attempts = [(chart, Counts(count)) for count in range(len(chart.panels), 0, -1)]
    attempts += [(terse, Counts(1, count)) for count in range(len(names_in(chart.panels)), 0, -1)]
    for own, most in attempts:
        frame = _frame(own, appearance, most, width)
        frame = max((frame._replace(columns=n + 1) for n in range(most.panels)), key=scale_of)
        if scale_of(frame) >= 1:
            return frame
    # Even one curve is cramped, so the text is cut to a line at each end.
    return frame._replace(heading=_first_line(frame.heading), caption=_first_line(frame.caption))


def _first_line(lines: list[str]) -> list[str]:
    return lines if len(lines) <= 1 else [f"{lines[0][:-2]}…"]


def _frame(chart: Chart, look: Appearance, most: Counts, width: float) -> _Frame:
    panels = limited(chart.panels, *most)[0]
    names, room = names_in(panels), width - 2 * _MARGIN
    heading, _, method = chart.title.partition("\n")
    if isinstance(look.title, str) or look.title is False:
        heading, method = look.title or "", ""

    counts = zip((len(panels), len(names)), chart.whole, ("panels", "settings"), strict=True)
    cuts = [f"{shown} of {whole:,} {noun}" for shown, whole, noun in counts if shown < whole]
    notes = [f"There is room for only {' and '.join(cuts)}."] if cuts else []
    caption = wrapped(" ".join([method, *notes, *chart.notes]).strip(), room / _SMALL_PRINT)

    key, gap = (_KEY + _KEY_GAP) * em(), _COLUMN_GAP * em()
    listed = chart.keys if chart.panel_size else names
    legend = {name: shortened(name, room - key) for name in listed if name}
    widest = key + max(map(width_of, legend.values()), default=0)
    rows = ceil(len(legend) / max(1, (room + gap) // (widest + gap)))
    return _Frame(wrapped(heading, room), panels, legend, rows, caption)


def _add_panels(figure: Figure, chart: Chart, frame: _Frame, styles: Styles) -> list[Axes]:
    grid, panels, font = figure.add_gridspec(frame.rows, frame.columns), [], font_size()
    for index, (title, curves) in enumerate(frame.panels.items()):
        axes = figure.add_subplot(grid[index])
        axes.tick_params(length=0.3 * font, pad=0.25 * font)
        axes.set_title(short(title), pad=0.4 * font, y=1)  # Finding y takes long.
        is_lowest = index >= len(frame.panels) - frame.columns
        axes.set_xlabel(chart.x_label if is_lowest else "", labelpad=0.3 * font)
        axes.set_ylabel(chart.y_label if index % frame.columns == 0 else "")
        chart.draw(axes, curves, styles)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.isDefault_majloc:  # The chart has chosen no ticks of its own.
                plain_numbers(axis)
        panels.append(axes)
    return panels


def _wrap_labels(axes: Axes) -> bool:
    """Breaks those that are longer than their side of the panel. Returns whether any was."""
    width, height = size_of(axes)
    changed = False
    for label, room in ((axes.title, width), (axes.xaxis.label, width), (axes.yaxis.label, height)):
        if width_of(text := label.get_text()) > room:
            first, *rest = wrapped(text, room)
            label.set_text(f"{first}\n{shortened(' '.join(rest), room)}".strip())
            changed = True
    return changed


def _add_text(figure: Figure, frame: _Frame, styles: Styles) -> None:
    height, small = figure.get_figheight(), _SMALL_PRINT * font_size()
    write = partial(figure.text, 0.5, ha="center", linespacing=_LINE)
    write(1 - _MARGIN / height, "\n".join(frame.heading), va="top")
    write(_MARGIN / 2 / height, "\n".join(frame.caption), va="bottom", size=small, color="0.25")
    if frame.legend:
        figure.legend(
            [Line2D([], [], **pen(styles[name])) for name in frame.legend],
            list(frame.legend.values()),
            loc="upper center",
            bbox_to_anchor=(0.5, frame.below / height),
            ncols=ceil(len(frame.legend) / frame.legend_rows),
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.25,
            handlelength=_KEY,
            handletextpad=_KEY_GAP,
            columnspacing=_COLUMN_GAP,
        )
