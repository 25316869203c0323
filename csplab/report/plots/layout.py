"""Lays a chart out: its title on top, then the panels, the legend and the notes."""

from collections.abc import Mapping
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
    POINTS_PER_INCH,
    UNNAMED,
    Chart,
    Counts,
    Styles,
    limited,
    names_in,
    short,
    shortened,
    width_of,
    wrapped,
)

_MARGIN = 0.04  # In inches, as all sizes are. Those of fonts are in points.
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

    panels: dict[str, dict[str, object]]
    columns: int
    width: float
    font: float
    heading: list[str]
    method: list[str]
    legend: dict[str, str]
    """Each curve's name, and that name as it is shown."""
    legend_columns: int
    notes: list[str]

    @property
    def rows(self) -> int:
        return ceil(len(self.panels) / self.columns)

    def height_of(self, lines: float, spacing: float = _LINE * _SMALL_PRINT) -> float:
        return lines * spacing * self.font / POINTS_PER_INCH

    @property
    def above(self) -> float:
        title = self.height_of(len(self.heading), _LINE) + self.height_of(len(self.method))
        return title + _MARGIN + self.height_of(0.4) if title else 0

    @property
    def below(self) -> float:
        legend = self.height_of(ceil(len(self.legend) / self.legend_columns), _LEGEND_ROW)
        return _MARGIN + legend + self.height_of(len(self.notes))


def draw_chart(chart: Chart, styles: Styles, appearance: Appearance) -> Figure:
    if appearance.size:
        frame, height = _fitted(chart, appearance, *appearance.size), appearance.size[1]
    else:
        frame, height = _roomy(chart, appearance)
    styles = {name: styles.get(name, UNNAMED) for name in names_in(frame.panels)} | {**chart.keys}
    with mpl.rc_context({"font.size": frame.font}):
        dpi = min(_PRINT_DPI, _MOST_PIXELS // max(appearance.size)) if appearance.size else None
        figure = Figure((frame.width, height), dpi)
        rect = 0, frame.below / height, 1, 1 - (frame.above + frame.below) / height
        figure.set_layout_engine(engine := ConstrainedLayoutEngine(rect=rect))
        panels = _add_panels(figure, chart, frame, styles)
        engine.execute(figure)
        if [axes for axes in panels if _wrap_labels(axes, frame)]:
            engine.execute(figure)
        figure.set_layout_engine(None)
        _add_text(figure, frame, styles)
    return figure


def _roomy(chart: Chart, appearance: Appearance) -> tuple[_Frame, float]:
    """As large as its contents need. Returns the height too."""
    count = len(chart.panels)
    columns = count if count <= 3 else min(4, ceil(count**0.5))
    width, height = chart.panel_size or ((7.2, 4.0) if count == 1 else (3.8, 2.9))
    frame = _frame(chart, appearance, Counts(), max(6, width * columns), 10)
    frame = frame._replace(columns=columns)
    return frame, frame.above + frame.rows * height + frame.below


def _fitted(chart: Chart, appearance: Appearance, width: float, height: float) -> _Frame:
    """Text never shrinks to fit. Panels give way first, then the method, and then curves."""
    font = 7 if width < 5 or height < 3 else 8
    least_width = _SMALLEST_PANEL[0] * (2 if chart.panel_size else 1)
    most_columns = max(1, int(width / least_width))

    def has_room(frame: _Frame) -> bool:
        needed = _SMALLEST_PANEL[1]
        if chart.panel_size:  # Each curve has a row.
            rows = max(map(len, frame.panels.values()))
            needed = max(needed, 0.55 + frame.height_of(rows, _LINE))
        return frame.above + frame.rows * needed + frame.below <= height

    for count in range(len(chart.panels), 0, -1):
        frame = _frame(chart, appearance, Counts(count), width, font)
        squarest = max(1, round((count * width / height / 1.3) ** 0.5))
        for columns in range(min(squarest, most_columns, count), min(most_columns, count) + 1):
            if has_room(candidate := frame._replace(columns=columns)):
                return candidate
    for count in range(len(names_in(frame.panels)), 0, -1):
        frame = _frame(chart, appearance, Counts(1, count), width, font)
        if has_room(frame := frame._replace(method=[])):
            return frame
    # Even one curve is cramped, so the text is cut to a line at each end.
    return frame._replace(heading=_first_line(frame.heading), notes=_first_line(frame.notes))


def _first_line(lines: list[str]) -> list[str]:
    return lines if len(lines) <= 1 else [f"{lines[0][:-2]}…"]


def _frame(chart: Chart, look: Appearance, most: Counts, width: float, font: float) -> _Frame:
    panels = limited(chart.panels, *most)[0]
    room, letter = width - 2 * _MARGIN, font / POINTS_PER_INCH
    heading, _, method = chart.title.partition("\n")
    if isinstance(look.title, str) or look.title is False:
        heading, method = look.title or "", ""

    names = names_in(panels)
    key = (_KEY + _KEY_GAP) * letter
    listed = chart.keys if chart.panel_size else names
    legend = {name: shortened(name, room - key, font) for name in listed if name}
    widths = [key + width_of(label, font) + _COLUMN_GAP * letter for label in legend.values()]

    cuts = [f"{len(panels)} of {chart.whole.panels:,} panels"] * (len(panels) < chart.whole.panels)
    if len(names) < min(chart.whole.curves, _curves_on(panels, chart)):
        cuts.append(f"{len(names)} of {chart.whole.curves:,} settings")
    notes = [f"There is room for only {' and '.join(cuts)}."] if cuts else []
    return _Frame(
        panels,
        1,
        width,
        font,
        wrapped(heading, room, font),
        wrapped(method, room, _SMALL_PRINT * font),
        legend,
        _legend_columns(widths, room + _COLUMN_GAP * letter),
        wrapped(" ".join([*notes, *chart.notes]), room, _SMALL_PRINT * font),
    )


def _curves_on(panels: Mapping[str, object], chart: Chart) -> int:
    """How many curves these panels had before any was cut."""
    if len(names_in(chart.panels)) < chart.whole.curves:
        return chart.whole.curves
    return len(names_in({title: chart.panels[title] for title in panels}))


def _legend_columns(widths: list[float], room: float) -> int:
    """Enough for the fewest rows. Matplotlib fills the columns in order, the longer ones first."""
    for rows in range(1, len(widths)):
        columns = ceil(len(widths) / rows)
        size, longer = divmod(len(widths), columns)
        starts = [column * size + min(column, longer) for column in range(columns + 1)]
        if sum(max(widths[starts[c] : starts[c + 1]]) for c in range(columns)) <= room:
            return columns
    return 1


def _add_panels(figure: Figure, chart: Chart, frame: _Frame, styles: Styles) -> list[Axes]:
    grid, panels = figure.add_gridspec(frame.rows, frame.columns), []
    for index, (title, curves) in enumerate(frame.panels.items()):
        axes = figure.add_subplot(grid[index])
        axes.tick_params(labelsize=frame.font, length=0.3 * frame.font, pad=0.25 * frame.font)
        axes.set_title(short(title), pad=0.4 * frame.font, y=1)  # Finding y takes long.
        is_lowest = index >= len(frame.panels) - frame.columns
        axes.set_xlabel(chart.x_label if is_lowest else "", labelpad=0.3 * frame.font)
        axes.set_ylabel(chart.y_label if index % frame.columns == 0 else "")
        chart.draw(axes, curves, styles)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.isDefault_majloc:  # The chart has chosen no ticks of its own.
                plain_numbers(axis)
        panels.append(axes)
    return panels


def _wrap_labels(axes: Axes, frame: _Frame) -> bool:
    """Breaks those that are longer than their side of the panel. Returns whether any was."""
    width, height = (pixels / axes.figure.dpi for pixels in axes.bbox.size)
    changed = False
    for label, room in ((axes.title, width), (axes.xaxis.label, width), (axes.yaxis.label, height)):
        if width_of(text := label.get_text(), frame.font) > room:
            first, *rest = wrapped(text, room, frame.font)
            label.set_text(f"{first}\n{shortened(' '.join(rest), room, frame.font)}".strip())
            changed = True
    return changed


def _add_text(figure: Figure, frame: _Frame, styles: Styles) -> None:
    height, small = figure.get_figheight(), _SMALL_PRINT * frame.font

    def write(lines: list[str], top: float, font: float, color: str) -> float:
        """Returns where the next line would start."""
        for line in lines:
            baseline = (top - font / POINTS_PER_INCH * 0.9) / height
            figure.text(0.5, baseline, line, size=font, color=color, ha="center", va="baseline")
            top -= _LINE * font / POINTS_PER_INCH
        return top

    write(frame.method, write(frame.heading, height - _MARGIN, frame.font, "black"), small, "0.25")
    write(frame.notes, frame.height_of(len(frame.notes)) + _MARGIN / 2, small, "0.25")
    if frame.legend:
        figure.legend(
            [Line2D([], [], **pen(styles[name])) for name in frame.legend],
            list(frame.legend.values()),
            loc="upper center",
            bbox_to_anchor=(0.5, frame.below / height),
            ncols=frame.legend_columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.25,
            handlelength=_KEY,
            handletextpad=_KEY_GAP,
            columnspacing=_COLUMN_GAP,
        )
