"""Gives each of a source's figures a row and a column, and no two the same place."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from csplab.config.published import Figure
from csplab.config.report_options import Statistic
from csplab.model.parameters import name_with, spell
from csplab.report.published.sentences import metric_name

# A parameter's facet ends in "=", which keeps it apart from these.
_CLASS, _ALGORITHM, _STATISTIC, _METRIC = "class", "algorithm", "statistic", "metric"
_OF_COLUMNS = (_ALGORITHM, _STATISTIC, _METRIC)

Facets = dict[str, str]
"""All that says which figure this is, in the words that a heading would have."""


class Place(NamedTuple):
    row: str
    column: str


class Grid(NamedTuple):
    places: list[Place]
    """In the order of the figures."""
    corner: str
    """The heading over the rows' names."""
    in_common: str
    """What is the same for every figure, and so is in no heading."""


def arrange(values: Sequence[tuple[Figure, Statistic]]) -> Grid:
    """A figure's own `row` and `column` come first. The rest follows from what varies."""
    figures = [figure for figure, _ in values]
    facets = _facets_of(values)
    of_rows, of_columns = _axes(figures, facets)
    columns = _columns(values, facets, of_columns)
    if all(figure.column for figure in figures):
        of_rows = _varying(facets, within=columns)
    rows = [f.row or _heading(own, of_rows) for f, own in zip(figures, facets, strict=True)]
    if any(rows):
        named = zip(rows, figures, strict=True)
        rows = [row or name_with("", figure.where) or figure.algorithm for row, figure in named]

    corner = ""
    if len(of_rows) == 1 and rows == [own[of_rows[0]] for own in facets]:
        corner = of_rows[0].removesuffix("=")
        if of_rows[0].endswith("="):
            rows = [row.removeprefix(of_rows[0]) for row in rows]
    said = {*_varying(facets), *([corner] if corner == _ALGORITHM else [])}
    if set(columns) == {_heading(facets[0], [_STATISTIC, _METRIC])}:
        said |= {_STATISTIC, _METRIC}
    in_common = _heading(facets[0], [key for key in facets[0] if key not in said])
    return Grid(_told_apart(list(map(Place, rows, columns))), corner, in_common)


def _facets_of(values: Sequence[tuple[Figure, Statistic]]) -> list[Facets]:
    parameters = list(dict.fromkeys(name for figure, _ in values for name in figure.where))
    facets = [
        {
            _CLASS: "the worst class" if figure.worst else figure.instance or "",
            **{
                f"{name}=": f"{name}={spell(figure.where[name])}" if name in figure.where else ""
                for name in parameters
            },
            _ALGORITHM: figure.algorithm + (f" per {figure.per.algorithm}" if figure.per else ""),
            _STATISTIC: "" if (figure.metric, statistic) == ("solved", "mean") else statistic,
            _METRIC: metric_name(figure.metric),
        }
        for figure, statistic in values
    ]
    # A value that goes with an algorithm, as a tenure with tabu search, is part of its name.
    swept = _varying(facets, within=[figure.algorithm for figure, _ in values])
    for key in _varying(facets):
        if key.endswith("=") and key not in swept:
            for own in facets:
                own[_ALGORITHM] = f"{own[_ALGORITHM]} {own.pop(key)}".strip()
    return facets


def _varying(facets: list[Facets], within: Sequence[Hashable] | None = None) -> list[str]:
    """The facets that differ among all the figures, or within one of the groups given."""
    groups = within or [None] * len(facets)
    return [
        key
        for key in facets[0]
        if len(set(zip(groups, (own[key] for own in facets), strict=True))) > len(set(groups))
    ]


def _axes(figures: list[Figure], facets: list[Facets]) -> tuple[list[str], list[str]]:
    """Classes and swept values go down, and algorithms and what is measured go across."""
    if all(figure.row for figure in figures):
        return [_CLASS], _varying(facets, within=[figure.row for figure in figures])
    varying = _varying(facets)
    across = [key for key in varying if key in _OF_COLUMNS]
    # A value that was tuned for each class would put the algorithms on different rows.
    swept = _varying(facets, within=[(own[_CLASS], own[_ALGORITHM]) for own in facets])
    down = [key for key in varying if key == _CLASS or (key in swept and key not in across)]
    if len(down) > 1 and not across:
        across = [min(reversed(down), key=lambda key: len({own[key] for own in facets}))]
        down.remove(across[0])
    repeats = len({tuple(own.values()) for own in facets}) < len(facets)
    if not down and not repeats:
        return [_ALGORITHM], [key for key in across if key != _ALGORITHM]
    return down, across


def _columns(
    values: Sequence[tuple[Figure, Statistic]], facets: list[Facets], keys: list[str]
) -> list[str]:
    """A named column becomes several if a figure in it has a min, a mean and a max."""
    divided = {figure.column for figure, _ in values if len(figure.statistics) > 1}
    columns = []
    for (figure, statistic), own in zip(values, facets, strict=True):
        if not figure.column:
            columns.append(_heading(own, keys) or _heading(own, [_STATISTIC, _METRIC]))
        elif figure.column in divided:
            columns.append(f"{figure.column} {statistic}")
        else:
            columns.append(figure.column)
    return columns


def _heading(facets: Facets, keys: list[str]) -> str:
    """As in "100.15.10.45, tenure=20" or "tabu, mean cost"."""
    measure = " ".join(facets[key] for key in keys if key in (_STATISTIC, _METRIC)).strip()
    others = [facets[key] for key in keys if key not in (_STATISTIC, _METRIC)]
    return ", ".join(filter(None, [*others, measure]))


def _told_apart(places: list[Place]) -> list[Place]:
    """Figures with one place take successive rows, which are numbered, as nameless ones are."""
    numbered = {"", *(place.row for place, count in Counter(places).items() if count > 1)}
    named = {place.row for place in places}
    taken: set[Place] = set()
    apart = []
    for place in places:
        free, number = place, 0
        while place.row in numbered and (free.row in named or free in taken):
            number += 1
            free = place._replace(row=f"{place.row} ({number})" if place.row else str(number))
        taken.add(free)
        apart.append(free)
    return apart
