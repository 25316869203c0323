"""The critical-difference diagram, whose lines come from the tests of the pairs.

One critical difference would depend on which other settings take part. See Benavoli, Corani and
Mangili, "Should we really use post-hoc tests based on mean-ranks?".
"""

from collections.abc import Mapping, Set
from functools import partial
from itertools import combinations
from math import ceil
from typing import NamedTuple

from matplotlib.axes import Axes

from csplab.report.analysis import Analysis
from csplab.report.plots.axes import plain_numbers
from csplab.report.plots.canvas import (
    Chart,
    Styles,
    font_size,
    limited,
    shortened,
    size_of,
    width_of,
)
from csplab.report.plots.wording import axis_label, in_prose
from csplab.report.statistics.comparisons import has_ranking, overall_contest, standings
from csplab.report.statistics.contest import Contest
from csplab.report.statistics.criteria import Criterion

_LEAST_INCHES = 1.4  # For the axis and the ranks beside it. The names get the rest.


class Join(NamedTuple):
    """Settings of which none beats another, best first."""

    names: list[str]
    is_bar: bool
    """A bar joins all that it spans. Any other line joins only its dots."""


def critical_difference_chart(analysis: Analysis, metric: str, chosen: Set[str]) -> Chart | None:
    """The ranks and tests are those among all the settings, whichever are chosen to be shown."""
    criterion = Criterion(metric)
    held = overall_contest(analysis.results, criterion, analysis.judged)
    placed = {name: rank for name, (rank, _) in standings(held).items() if name in chosen}
    if not has_ranking(held) or not placed:
        return None
    shown, whole = limited({"": placed})
    ranks = shown[""]
    joins = joins_of(held, list(ranks))
    if not held.is_tested:
        key = "there are too few instances to tell the settings apart"
    elif not held.pairs_all:
        key = "a line joins the settings that no leader beats"
    elif all(join.is_bar for join in joins):
        key = "a bar joins settings that the tests cannot tell apart"
    else:
        key = "a bar, or the dots of a dotted line, join settings that the tests cannot tell apart"
    quantity = in_prose(axis_label(metric, analysis.results))
    instances = held.scores.shared_instances()
    title = f"Mean rank by {quantity} over {instances:,} instances\n1 is best, and {key}."
    width = 5 + min(10, 0.16 * max(map(len, ranks)))
    size = width, 1.2 + 0.25 * ceil(len(ranks) / 2) + 0.12 * len(joins)
    return Chart(title, "", "", shown, partial(_draw, held), whole, size)


def joins_of(held: Contest, names: list[str]) -> list[Join]:
    """Lines that join two of these settings exactly if neither beats the other.

    Bars alone cannot always do that: a setting may beat its neighbor, and not one further behind.
    """

    def is_bar(group: list[str]) -> bool:
        first, last = held.ranks[group[0]], held.ranks[group[-1]]
        return group == [name for name in names if first <= held.ranks[name] <= last]

    unbeaten = held.unbeaten
    groups = _level_groups(held, names) if held.pairs_all else [[n for n in names if n in unbeaten]]
    return [Join(group, is_bar(group)) for group in groups if len(group) > 1]


def _level_groups(held: Contest, names: list[str]) -> list[list[str]]:
    """Each grows from a pair that none has yet, as far as it can, so that there are few."""
    apart = {(victory.ahead, victory.behind) for victory in held.victories}
    groups: list[list[str]] = []
    for pair in combinations(names, 2):
        if pair not in apart and not any(set(pair) <= set(group) for group in groups):
            group = list(pair)
            for name in names:
                larger = [other for other in names if other == name or other in group]
                if apart.isdisjoint(combinations(larger, 2)):
                    group = larger
            groups.append(group)
    return groups


def _draw(held: Contest, axes: Axes, ranks: Mapping[str, float], styles: Styles) -> None:
    joins, last = joins_of(held, list(ranks)), len(held.names)  # A small figure has only some.
    font, colors = font_size(), {name: styles[name].color for name in ranks}
    half, top = ceil(len(ranks) / 2), 0.5 * len(joins) + 1
    for row, (names, is_bar) in enumerate(joins):
        x, depth = [ranks[name] for name in names], [0.5 * (row + 1)] * len(names)
        if is_bar:
            axes.plot(x, depth, "k", linewidth=0.3 * font, solid_capstyle="butt", zorder=3)
        else:
            axes.plot(x, depth, "k:", linewidth=1, zorder=3)
        # Where ranks are close, only the color of its dot shows at which setting a line ends.
        fills = [colors[name] for name in names]
        axes.scatter(x, depth, 0.4 * font**2, fills, edgecolors="k", linewidths=0.6, zorder=4)
    room = min((size_of(axes)[0] - _LEAST_INCHES) / 2, max(map(width_of, ranks)))  # For a name.
    for place, (name, rank) in enumerate(ranks.items()):
        on_left = place < half
        depth_of_name = top + (place if on_left else len(ranks) - 1 - place)
        edge = 1 if on_left else last
        depths = [0, depth_of_name, depth_of_name]
        axes.plot([rank, rank, edge], depths, color=colors[name], linewidth=0.15 * font)
        shown = shortened(name, room)
        axes.annotate(
            f"{shown}  {rank:.2f}" if on_left else f"{rank:.2f}  {shown}",
            (edge, depth_of_name),
            (-5 if on_left else 5, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
        )
    axes.set(xlim=(1 - last / 100, last * 1.01), ylim=(top + half - 0.5, 0), yticks=[])
    axes.xaxis.tick_top()
    plain_numbers(axes.xaxis, whole=True, taken=2 * (room + width_of("  00.00 ")))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
