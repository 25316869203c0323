"""Charts and figures of a made-up store, without the rest of a report."""

import random

from csplab.config.report_options import Plot
from csplab.model.outcome import Improvement, Outcome, Status, StopReason
from csplab.report.analysis import analyze
from csplab.report.plots import canvas
from csplab.report.plots.charts import chart_of, drawing
from csplab.report.plots.selection import chosen_plots
from csplab.report.results import Results
from csplab.store.database import read_store

MOVES = 200


def chart(lab, folder="out", **plot):
    with read_store(lab.folder / folder) as store:
        return chart_of(analyze(Results.load(store)), Plot(**plot))


def drawings(analysis):
    made = ((stem, drawing(analysis, plot)) for stem, plot in chosen_plots(analysis))
    return [(stem, draw) for stem, draw in made if draw]


def stems(lab):
    with read_store(lab.folder / "out") as store:
        return [stem for stem, _ in drawings(analyze(Results.load(store)))]


def figures(lab):
    """By stem, drawn as they would be for a file."""
    found = {}
    with read_store(lab.folder / "out") as store:
        for stem, draw in drawings(analyze(Results.load(store))):
            canvas.save(lambda stem=stem, draw=draw: found.setdefault(stem, draw()), [])
    return found


def traced(*steps):
    """A run that improves to each (move, cost), at a hundred moves a second."""
    trace = [Improvement(move, move / 100, cost) for move, cost in steps]
    cost = steps[-1][1] if steps else None
    assignment = [] if steps else None
    counters = {"moves": MOVES}
    return Outcome(Status.STOPPED, StopReason.BUDGET, cost, assignment, 2.0, counters, trace)


def random_outcome(seed, scale=1):
    """Some fail, some are killed, and some find nothing."""
    rng = random.Random(seed)
    fate = rng.random()
    if fate < 0.1:
        return Outcome.failure("It broke.")
    if fate < 0.15:
        return Outcome(Status.FAILED, StopReason.LIMIT, seconds=1.0, error="Killed.")
    count = rng.randrange(5)
    moves = sorted(rng.sample(range(0, MOVES, 7), count))
    costs = sorted(rng.sample(range(rng.choice([0, 8, 8, 8]), 15), count), reverse=True)
    return traced(*((move, scale * cost) for move, cost in zip(moves, costs, strict=True)))
