"""Which parameters an experiment sweeps, and the panels that their plots have."""

from collections.abc import Iterable

from csplab.config.report_options import parameter_values
from csplab.model.parameters import name_with
from csplab.report.results import Results, Sample, group_by
from csplab.report.tables.table import as_cell

_FEWEST_VALUES = 3


def swept_numbers(results: Results) -> list[str]:
    """The parameters, of algorithms and of generators, that a sweep gives several numbers."""
    values = group_by(
        (item for sample in results.samples for item in sample.swept.items()), lambda item: item[0]
    )
    names = [
        name for name, items in values.items() if len({v for _, v in items if is_number(v)}) > 1
    ]
    classes = {sample.arm.instances.key: sample for sample in results.samples}.values()
    for name in dict.fromkeys(name for s in classes for name in s.arm.instances.parameters):
        having = [s for s in classes if is_number(s.arm.instances.parameters.get(name))]
        sizes = [len(line) for line in _lines(having, name)]
        # Two classes in a long list may differ in one parameter by chance.
        if sizes and (min(sizes) > 1 or max(sizes) > 2):
            names.append(name)
    return names


def _lines(samples: list[Sample], x: str) -> Iterable[list[Sample]]:
    return group_by(samples, lambda sample: panel_of(sample, x)).values()


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def panel_of(sample: Sample, *axes: str) -> str:
    """The class's name, without the parameters that are on the axes."""
    drawn = sample.arm.instances
    if drawn.parameters.keys() & axes:
        # A name that lists parameters leaves out the defaults, and so does the title.
        is_listed = drawn.name.startswith(f"{drawn.family} ")
        shown = (k for k in drawn.parameters if f" {k}=" in drawn.name or not is_listed)
        return name_with(drawn.family, {k: drawn.parameters[k] for k in shown if k not in axes})
    return drawn.family if drawn.properties.keys() & axes else drawn.name


def is_grid_search(results: Results, x: str, by: str) -> bool:
    """Whether the study is all about these two: each panel crosses three or more values of each."""
    panels = grid_panels(results.samples, (x, by)).values()
    return sum(map(len, panels)) == len(results.samples) and all(
        len({as_cell(parameter_values(sample.arm)[name]) for sample in samples}) >= _FEWEST_VALUES
        for samples in panels
        for name in (x, by)
    )


def grid_panels(samples: list[Sample], axes: tuple[str, str]) -> dict[str, list[Sample]]:
    panels: dict[str, list[Sample]] = {}
    for sample in samples:
        if None not in map(parameter_values(sample.arm).get, axes):
            others = {name: value for name, value in sample.swept.items() if name not in axes}
            parts = name_with(sample.arm.label, others), panel_of(sample, *axes)
            panels.setdefault(" on ".join(filter(None, parts)), []).append(sample)
    return panels
