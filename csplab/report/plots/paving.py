"""Pictures of pavings, like Figure 3 of Christie, Normand and Truchet."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from csplab.config.report_options import Appearance
from csplab.formats.yaml.document import parse
from csplab.formats.yaml.numeric import NumericReader
from csplab.model.numeric.problem import NumericProblem
from csplab.model.stated.expressions import Call, Expression, Reference
from csplab.report.plots.canvas import Chart, Counts, Style, Styles, font_size
from csplab.report.plots.layout import draw_chart
from csplab.report.results import Results, group_by
from csplab.report.tables.table import one_line
from csplab.store.paving_thumbnail import THUMBNAIL, PavingThumbnail

_COLORS = ("#00000000", "#0072B2", "#F0A878", "#D55E00")  # As the thumbnail numbers its pixels.
_KEYS = {
    "inner boxes": Style(_COLORS[2], marker="s"),
    "boundary boxes": Style(_COLORS[1], marker="s"),
    "a constraint's border": Style("gray", marker=""),
}
_GRID = 160
_VOLUME = "boundary_volume"
_MOST_OUTLINES = 300
_MOST_PANELS = 6
_UFUNCS: dict[str, Any] = {
    **{"add": np.add, "sub": np.subtract, "mul": np.multiply, "/": np.divide, "pow": np.power},
    **{"min": np.minimum, "max": np.maximum, "neg": np.negative},
}


def stored_thumbnails(results: Results) -> dict[str, PavingThumbnail]:
    """By title: the first run on each class, of the setting that came closest to the region."""
    thumbnails = {}
    numeric = (s for s in results.samples if s.finished and s.arm.instances.is_numeric)
    for samples in list(group_by(numeric, lambda s: s.arm.instances.key).values())[:_MOST_PANELS]:
        best = min(samples, key=lambda s: (s.finished[0].cost, s.finished[0].measure(_VOLUME)))
        record = best.finished[0]
        run = best.run_of(record)
        if content := best.store.attachment(run.id, THUMBNAIL):
            name = best.arm.instances.instance_name(run.instance)
            satisfied = record.counters.get("satisfied")
            title = f"{name}, {best.name}: {satisfied} satisfied"
            thumbnails[title] = PavingThumbnail.decode(content)
    return thumbnails


def paving_figure(
    thumbnails: dict[str, PavingThumbnail], appearance: Appearance | None = None
) -> Figure:
    panels = {title: {"": thumbnail} for title, thumbnail in thumbnails.items()}
    chart = Chart("", "", "", panels, _draw_pair, Counts(len(panels), 1), (7.6, 3.9), keys=_KEYS)
    return draw_chart(chart, {}, appearance or Appearance())


def _draw_pair(axes: Axes, thumbnails: Mapping[str, PavingThumbnail], _: Styles) -> None:
    """The whole domain beside a close view of the boxes."""
    thumbnail = thumbnails[""]
    problem = NumericReader(parse(thumbnail.problem, THUMBNAIL)).read()
    if len(problem.variables) > 2:
        axes.title.set_text(f"{axes.get_title()}, projected")
    axes.set_axis_off()
    whole, close = (axes.inset_axes((left, 0, 0.37, 1)) for left in (0, 0.63))
    domain = [[low, high] for _, low, high in problem.variables[:2]]
    _draw(whole, thumbnail, problem, domain + thumbnail.frame[len(domain) :])
    _draw(close, thumbnail, problem, thumbnail.frame)
    (left, right), (bottom, top) = thumbnail.frame
    whole.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, lw=0.8))


def _draw(
    axes: Axes, thumbnail: PavingThumbnail, problem: NumericProblem, view: list[list[float]]
) -> None:
    view = [np.clip(ends, -1e300, 1e300).tolist() for ends in view]
    (left, right), (bottom, top) = np.clip(thumbnail.frame, -1e300, 1e300)
    axes.imshow(
        thumbnail.pixels.T,
        cmap=ListedColormap(_COLORS),
        vmin=0,
        vmax=len(_COLORS) - 1,
        origin="lower",
        extent=(left, right, bottom, top),
        aspect="auto",
        zorder=3,
    )
    if len(problem.variables) == 2 and len(problem.constraints) <= _MOST_OUTLINES:
        _outline(axes, problem, view)
    axes.set(**{k: v for k, v in zip(("xlim", "ylim"), view, strict=True) if v[0] < v[1]})
    axes.set_box_aspect(1)
    axes.grid(False)
    axes.locator_params(nbins=5 if font_size() >= 10 else 3)
    axes.set_xlabel(one_line(problem.variables[0].name))
    if len(problem.variables) > 1:
        axes.set_ylabel(one_line(problem.variables[1].name))
    else:
        axes.set_yticks([])


def _outline(axes: Axes, problem: NumericProblem, view: list[list[float]]) -> None:
    grid = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in view))
    with np.errstate(all="ignore"):
        for constraint in problem.constraints:
            excesses = (_on_grid(a, grid) - _on_grid(b, grid) for a, b, _ in constraint)
            excess = np.ma.masked_invalid(reduce(np.maximum, excesses) + 0 * grid[0])
            if excess.count() and excess.min() < 0 < excess.max():
                axes.contour(*grid, excess, levels=[0], colors="gray", linewidths=0.5)


def _on_grid(expression: Expression, grid: Any) -> Any:
    if isinstance(expression, Reference):
        return grid[expression.variable]
    if not isinstance(expression, Call):
        return float(np.clip(expression, -1e308, 1e308))  # type: ignore[arg-type]
    if expression.operator == "pi":
        return np.pi
    function: Any = _UFUNCS.get(expression.operator) or getattr(np, expression.operator)
    operands = [_on_grid(operand, grid) for operand in expression.operands]
    return reduce(function, operands) if len(operands) > 1 else function(*operands)
