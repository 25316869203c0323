"""The independent values of a metric, which plots and tests rest on, and their means' table."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, median

from csplab.config.report_options import Statistic
from csplab.report.results import Instance, Results, Sample
from csplab.report.statistics.intervals import CONFIDENCE, confidence_interval, mean, summarize
from csplab.report.tables.table import BY_ROW, Cell, Column, Table


def by_instance(samples: list[Sample], metric: str, statistic: Statistic) -> dict[Instance, float]:
    """A statistic of each instance's runs, by the instance's class and number."""
    measured: dict[Instance, list[float]] = {}
    for sample in samples:
        for record in sample.counted_in(metric):
            instance = sample.arm.instances.key, record.instance
            measured.setdefault(instance, []).append(sample.measure(record, metric))
    return {instance: summarize(statistic, values) for instance, values in measured.items()}


def are_files(samples: Iterable[Sample]) -> bool:
    return all(sample.arm.instances.file for sample in samples)


def draws_are(samples: list[Sample]) -> tuple[str, str]:
    """What the independent draws are, and the config's key for how many."""
    return ("runs", "runs") if are_files(samples) else ("instances", "count")


def independent_draws(
    samples: list[Sample], metric: str, statistic: Statistic = "mean"
) -> dict[Instance, float]:
    """A statistic of each instance or, if they are all files, of each repetition over them."""
    if not are_files(samples):
        return by_instance(samples, metric, statistic)
    by_file: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for sample in samples:
        for record in sample.counted_in(metric):
            value = sample.measure(record, metric)
            by_file[record.repetition][sample.arm.instances.key].append(value)
    return {
        ("run", repetition): fmean(summarize(statistic, values) for values in files.values())
        for repetition, files in by_file.items()
    }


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
            low = low if sample.sense else low and max(0, low)
            rows[-1] += [low, high, len(made) - len(with_cost)]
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
