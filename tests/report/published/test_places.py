"""Where a source's figures stand in its table."""

import random

import pytest
import yaml

from csplab.config.published import Figure
from csplab.report.published.side_by_side import arrange


def grid_of(*entries):
    given = [{"algorithm": "a", "mean": 1} | yaml.safe_load(f"{{{entry}}}") for entry in entries]
    figures = [Figure(**entry) for entry in given]
    return arrange([(figure, statistic) for figure in figures for statistic in figure.statistics])


@pytest.mark.parametrize(
    ("entries", "corner", "places"),
    [
        ([""], "algorithm", ["a|mean cost"]),
        (["", "algorithm: b"], "algorithm", ["a|mean cost", "b|mean cost"]),
        (
            ["instance: x, min: 0", "instance: y, algorithm: b"],
            "class",
            ["x|a, min", "x|a, mean", "y|b, mean"],
        ),
        (
            ["where: {n: 5}", "where: {n: 6}", "where: {n: 5}, metric: solved"],
            "",
            ["n=5|mean cost", "n=6|mean cost", "n=5|% solved"],
        ),
        (
            [f"where: {{n: {n}, d: {d}}}" for n, d in ((1, 7), (2, 7), (3, 8))],
            "",
            ["n=1, d=7|mean cost", "n=2, d=7|mean cost", "n=3, d=8|mean cost"],
        ),
        (
            ["where: {tenure: 5}", "algorithm: b, where: {t0: 2}"],
            "algorithm",
            ["a|mean cost", "b|mean cost"],
        ),
        (
            [
                "instance: x, where: {tenure: 5}",
                "instance: y, where: {tenure: 9}",
                "instance: x, algorithm: b",
            ],
            "class",
            ["x|a", "y|a", "x|b"],
        ),
        (
            ["where: {n: 30}", "worst: true"],
            "class",
            ["n=30|mean cost", "the worst class|mean cost"],
        ),
        (["", "", "algorithm: b", "algorithm: b"], "", ["1|a", "2|a", "1|b", "2|b"]),
        (["row: R, column: C", "row: R, column: C"], "", ["R|C", "R (2)|C"]),
        (["row: R, column: C, max: 2"], "", ["R|C mean", "R|C max"]),
        (
            ["row: A, instance: x", "row: A, instance: y", "row: B, algorithm: b, instance: x"],
            "",
            ["A|x", "A|y", "B|x"],
        ),
        (
            ["column: X, instance: x", "column: X, instance: x, algorithm: b"],
            "algorithm",
            ["a|X", "b|X"],
        ),
    ],
)
def test_places_follow_from_what_varies(entries, corner, places):
    grid = grid_of(*entries)
    assert (grid.corner, ["|".join(place) for place in grid.places]) == (corner, places)


def test_what_no_heading_says_is_said_once():
    grid = grid_of("instance: x, where: {n: 5}", "instance: y, where: {n: 5}, max: 2")
    assert grid.in_common == "n=5, a, cost"


def test_no_two_figures_ever_share_a_place():
    choices = [
        ["algorithm: a", "algorithm: '1'"],
        ["instance: x", "instance: 'x (1)'", "instance: null"],
        ["where: {}", "where: {n: 1}", "where: {n: 2, class: 1}", "where: {n: [1, 2]}"],
        ["row: null", "row: null", "row: x", "row: '1'", "row: ''"],
        ["column: null", "column: null", "column: a", "column: a mean"],
        ["metric: cost", "metric: solved", "worst: true", "min: 0"],
    ]
    for seed in range(300):
        draw = random.Random(seed)
        allowed = [draw.sample(options, draw.randint(1, 2)) for options in choices]
        entries = [", ".join(map(draw.choice, allowed)) for _ in range(draw.randint(1, 9))]
        places = grid_of(*entries).places
        assert len(set(places)) == len(entries) + sum("min" in entry for entry in entries)
        assert all(place.row and place.column for place in places), entries
