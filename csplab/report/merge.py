"""Joins the results of several experiments, so that one report compares them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from csplab.config.reader import Options, override_report
from csplab.plan.instance_files import distinct_ends
from csplab.plan.runs import InstanceClass
from csplab.report.results import Results, with_references
from csplab.store.database import read_store
from csplab.system.errors import InputError
from csplab.system.folders import folder_name


@contextmanager
def open_results(directories: Sequence[Path], overrides: Sequence[str] = ()) -> Iterator[Results]:
    """`overrides` change the `report:` section, which is that of the first experiment."""
    if len({directory.resolve() for directory in directories}) < len(directories):
        raise InputError("a directory is named twice. Name each experiment once.")
    with ExitStack() as stack:
        stores = [stack.enter_context(read_store(directory)) for directory in directories]
        for store in stores:
            store.rivals = stores
        parts = [Results.load(store) for store in stores]
        named = dict(zip(_names(directories), parts, strict=True))
        results = combined(named) if len(parts) > 1 else parts[0]
        yield _overridden(results, overrides) if overrides else results


def _overridden(results: Results, overrides: Sequence[str]) -> Results:
    arms = [sample.arm for sample in results.samples]
    sources = [s for part in (results, *results.parts.values()) for s in part.options.published]
    report = override_report(results.options.report, arms, sources, overrides)
    # The page shows the config, which should be one that gives this report.
    first, *others = results.origins
    config = first.config | {"report": report.model_dump(mode="json", exclude_defaults=True)}
    options = results.options.model_copy(update={"report": report})
    return replace(results, options=options, origins=[first._replace(config=config), *others])


def folder_for(directories: Sequence[Path]) -> Path:
    """A comparison goes inside the first one's report."""
    others = "-".join(_names(directories)[1:])
    return directories[0] / "report" / (others and folder_name(f"vs-{others}"))


def _names(directories: Sequence[Path]) -> list[str]:
    return distinct_ends([directory.resolve() for directory in directories])


def combined(parts: Mapping[str, Results]) -> Results:
    """Where labels or the names of different instances clash, the experiment's goes in front."""
    labels = [{sample.arm.label for sample in part.samples} for part in parts.values()]
    uses = Counter(label for own in labels for label in own)
    classes: dict[str, InstanceClass] = {}
    samples = []
    for name, part in parts.items():
        taken = {drawn.name for drawn in classes.values()}
        for sample in part.samples:
            drawn, label = sample.arm.instances, sample.arm.label
            if drawn.name in taken:
                drawn = replace(drawn, name=f"{name}: {drawn.name}")
            arm = sample.arm._replace(
                instances=classes.setdefault(drawn.problem_key, drawn),
                label=f"{name}: {label}" if uses[label] > 1 else label,
            )
            samples.append(sample._replace(arm=arm))
    first = next(iter(parts.values())).options
    origins = [part.origins[0]._replace(name=name) for name, part in parts.items()]
    runs = max(part.options.runs for part in parts.values())
    options = Options(name=" vs ".join(parts), runs=runs, report=first.report)
    return Results(options, with_references(samples), origins, parts)
