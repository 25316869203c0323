"""The figures that a table shows for a setting's runs."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf, isfinite, nan
from statistics import fmean, median

from csplab.config.report_options import GAPS, SUMMARIES
from csplab.model.numeric.problem import PAVING_MEASURES
from csplab.model.outcome import TIMES as SECONDS
from csplab.report.draws import independent_draws
from csplab.report.results import Sample, group_by, has_answer, is_cut_off
from csplab.report.statistics.criteria import HIGHER_IS_BETTER
from csplab.report.statistics.intervals import deviation, mean, share_interval
from csplab.report.tables.layout import Measures
from csplab.report.tables.table import BY_ROW, Cell, Column, Marked
from csplab.store.records import Record

_MOST_CHOSEN_COLUMNS = 24  # Side by side.


def _of_some(value: float | Fraction, used: int, made: Sequence[Record]) -> Cell:
    """A figure of so many of the runs. Proofs that there is no cost are not a lack of one."""
    others = len(made) - used if used else sum(not has_answer(record) for record in made)
    return Marked(value, others=others) if others else value


def _mean_of(sample: Sample, metric: str) -> Cell:
    values = [value for record in sample.finished if (value := record.measure(metric)) != inf]
    return _of_some(mean(values) if values else inf, len(values), sample.made)


def _cost_cells(sample: Sample) -> list[Cell]:
    """The best, the mean and the worst."""
    costs = sample.values(sample.finished)
    if not costs:
        extreme = Marked(inf, len(sample.made))
        return [extreme, _of_some(inf, 0, sample.made), extreme]
    ends = sorted([min(costs), max(costs)], reverse=sample.sense == "maximize")
    best, worst = (Marked(cost, costs.count(cost)) for cost in ends)
    return [best, _of_some(mean(costs), len(costs), sample.made), worst]


def mean_gap(samples: Iterable[Sample]) -> Cell:
    """Each instance weighs the same. One whose best is 0 is in no mean with others."""
    instances = [
        (sample.reference(instance), records)
        for sample in samples
        for instance, records in group_by(sample.made, lambda record: record.instance).items()
    ]
    defined = [(reference, records) for reference, records in instances if not reference.is_zero]
    means, used, made = [], 0, []
    for reference, records in defined or instances:
        made += records
        if gaps := [reference.gap(record.cost) for record in records if record.cost is not None]:
            means.append(fmean(gaps))
            used += len(gaps)
    if not means:
        return _of_some(inf, 0, made) if made else None
    return _of_some(nan if inf in means else fmean(means), used, made)


def solved_measures(counters: list[str]) -> Measures:
    def cells(sample: Sample) -> list[Cell]:
        draws = list(independent_draws([sample], "solved").values())
        own = sample.arm.setting.counters
        efforts = (_mean_of(sample, name) if name in own else None for name in counters)
        return [mean(draws), *share_interval(draws), *efforts]

    columns = [Column(name, decimals=1) for name in ("% solved", "from", "to", *counters)]
    return Measures(columns, cells, (0,), most_side_by_side=2, signs={0: -1})


def cost_measures(has_objective: bool, with_gap: bool) -> Measures:
    def cells(sample: Sample) -> list[Cell]:
        return [*_cost_cells(sample), mean_gap([sample])] if with_gap else _cost_cells(sample)

    columns = [Column("min"), Column("mean", decimals=2), Column("max")]
    if has_objective:  # These headings suit either sense.
        columns = [Column("best"), Column("mean", decimals=BY_ROW), Column("worst")]
    if with_gap:
        columns += GAP.columns
    return Measures(columns, cells, (0, 1), marked=1, signs={1: None}, has_sense=has_objective)


def chosen_measures(names: Sequence[str], objective: str) -> Measures:
    """Only figures of results are bold, if it has any: a poor answer may be quick or steady."""
    names = list(dict.fromkeys(names))
    in_own_units = (*SUMMARIES, "cost", objective)
    decimals = dict[str, int | None](dict.fromkeys(in_own_units, BY_ROW), best=None, worst=None)
    decimals |= dict.fromkeys(("solved", *GAPS), 1)
    columns = [
        Column(name, decimals=decimals[name])
        if name in decimals
        else Column(name, digits=2 if name in SECONDS else 3)
        for name in names
    ]
    signs = dict[str, int | None](dict.fromkeys(GAPS, 1), solved=-1)
    signs |= dict.fromkeys({*in_own_units} - {"sd"})
    judged = {place: signs[name] for place, name in enumerate(names) if name in signs}
    marked = names.index("mean") if "mean" in names else min(judged, default=0)
    shown = ["mean" if name in ("cost", objective) else name for name in names]
    return Measures(
        columns,
        lambda sample: [_chosen_cell(sample, name) for name in shown],
        compared=(),
        most_side_by_side=max(3, _MOST_CHOSEN_COLUMNS // len(names)),
        marked=marked,
        signs=judged or {0: -1 if names[0] in HIGHER_IS_BETTER else 1},
        is_chosen=True,
    )


def _chosen_cell(sample: Sample, name: str) -> Cell:
    if name == "gap":
        return mean_gap([sample])
    if name in ("solved", "primal_gap"):  # A run that failed has these too.
        return mean([sample.measure(record, name) for record in sample.made])
    if name not in SUMMARIES:
        values = [sample.measure(record, name) for record in sample.finished]
        known = [value for value in values if isfinite(value)]
        return _of_some(mean(known), len(known), sample.made) if known else None
    costs = sorted(sample.values(sample.finished), reverse=sample.sense == "maximize")
    if name == "sd":
        return deviation(costs) if len(costs) > 1 else None  # type: ignore[arg-type]
    if not costs or name in ("best", "worst"):
        return costs[0 if name == "best" else -1] if costs else inf
    center = mean(costs) if name == "mean" else median(map(Fraction, costs))
    return _of_some(center, len(costs), sample.made)


def _time_cells(sample: Sample) -> list[Cell]:
    metrics = ("seconds", "seconds_to_best", sample.arm.setting.effort)
    cells = [_mean_of(sample, metric) for metric in metrics]
    return [cells[0], None, None] if sample.is_quoted else cells


def _paving_cells(sample: Sample) -> list[Cell]:
    means = (_mean_of(sample, metric) for metric in (*PAVING_MEASURES, "seconds"))
    return [*means, sum(map(is_cut_off, sample.made)) or None]


TIMES = Measures(
    [Column("seconds", decimals=4), Column("to best", decimals=4), Column("effort", decimals=0)],
    _time_cells,
    (0,),
    signs={0: 1},
)
GAP = Measures([Column("gap %", decimals=1)], lambda s: [mean_gap([s])], (), signs={0: 1})
PAVINGS = Measures(
    [
        *(Column(name, digits=4) for name in PAVING_MEASURES[:-1]),
        *(Column("boxes", decimals=0), Column("seconds", decimals=4), Column("cut off")),
    ],
    _paving_cells,
    (),
    most_side_by_side=1,
)
