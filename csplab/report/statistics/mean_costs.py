"""Each class's mean cost, with its interval."""

from statistics import median

from csplab.report.draws import by_instance
from csplab.report.results import Results, Sample
from csplab.report.statistics.intervals import CONFIDENCE, confidence_interval, mean
from csplab.report.tables.table import BY_ROW, Cell, Column, Table


def draws_of(sample: Sample, metric: str) -> list[float]:
    """Independent values: the runs on a class's only instance, or else each instance's mean."""
    if sample.arm.instance_count == 1:
        return [sample.measure(record, metric) for record in sample.counted_in(metric)]
    return list(by_instance([sample], metric, "mean").values())


def interval_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    decimals = [max(2, sample.decimals) for sample in results.samples if sample.made]
    for sample in results.samples:
        if made := sample.made:
            with_cost = [record for record in sample.finished if record.cost is not None]
            values = draws_of(sample._replace(finished=with_cost), results.main_metric)
            low, high = confidence_interval(values) if len(values) > 1 else (None, None)
            centers = [median(values), mean(values)] if values else [None, None]
            rows.append([sample.arm.instances.name, sample.name, len(values), *centers])
            rows[-1] += [
                low if sample.sense else low and max(0, low),
                high,
                len(made) - len(with_cost),
            ]
    interval = f"{CONFIDENCE:.0%} interval"
    columns = [Column("class", is_text=True), Column("algorithm", is_text=True), Column("n")]
    one = "an objective" if results.has_objective else "a cost"
    columns += [Column(name, decimals=BY_ROW) for name in ("median", "mean")]
    columns += [Column(name, interval, decimals=BY_ROW) for name in ("from", "to")]
    columns.append(Column(f"runs without {one}"))
    method = (
        "Student's interval, from the means of n instances, or the n runs on a single one. Only "
        f"runs with {one} count, which flatters a setting that has others."
    )
    title = f"{results.options.name}: mean {results.noun}, with its interval"
    return Table(title, columns, rows, [method], decimals=decimals)
