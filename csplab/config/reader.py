"""Reads a config, and expands it into an experiment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from csplab.config.best_known import BestKnownFile, keep_all_digits, warn_of_targets
from csplab.config.diagnostics import Diagnostics
from csplab.config.entries import InstanceEntry, read_algorithms, read_budget, read_instances
from csplab.config.overrides import apply_override
from csplab.config.published import Source, verify_published, with_default_metrics
from csplab.config.quoted import with_quoted_runs
from csplab.config.report_options import ReportOptions, verify_report
from csplab.config.resources import BatchSystem, Limits
from csplab.config.tune_options import TuneOptions, verify_tune
from csplab.formats.text import read_text
from csplab.formats.yaml.document import Document, parse
from csplab.model.parameters import Count, Integer, Parameters, Texts, listed
from csplab.plan.instance_files import tell_files_apart
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.runs import Arm, distinct
from csplab.system.errors import InputError, printable

MAX_RUNS = 10_000_000
MAX_ARMS = 250_000

_SECTIONS = ("budget", "instances", "algorithms")
_OPTIONAL_SECTIONS = ("report", "published", "plugins", "limits", "cluster", "tune")
_TEXT_KEYS = (
    *("name", "label", "file", "source", "instance", "algorithm", "claim", "reason", "note"),
    *("plugins", "args", "walltime", "queue", "account", "row", "column", "variant", "results"),
)


class Options(Parameters):
    """A config's top level, apart from the sections that make the runs."""

    name: Annotated[str, Field(min_length=1)]
    seed: Integer = 1
    runs: Count = 10
    preprocess: bool = True
    unsupported: Literal["refuse", "skip"] = "refuse"
    report: ReportOptions = ReportOptions()
    published: list[Source] = Field(default_factory=list)
    plugins: Texts = Field(default_factory=list)
    limits: Limits = Limits()
    cluster: BatchSystem | None = None
    tune: TuneOptions | None = None


@dataclass(frozen=True)
class Experiment:
    """A valid config, expanded into its arms."""

    options: Options
    arms: list[Arm]
    config: dict[str, Any]
    """As it was written, with its anchors and overrides applied."""
    catalog: Catalog = field(default_factory=Catalog, compare=False)
    path: Path = field(default=Path("experiment"), compare=False)
    """The config's file. The files that it names are looked for beside it."""

    @property
    def is_timed(self) -> bool:
        return any("seconds" in arm.setting.budget for arm in self.arms)


def load_config(path: Path, overrides: Sequence[str] = (), to_train: bool = False) -> Experiment:
    """Raises an InputError that lists every mistake found."""
    return read_config(parse(read_text(path), str(path), _TEXT_KEYS), path, overrides, to_train)


def read_config(
    document: Document, path: Path, overrides: Sequence[str] = (), to_train: bool = False
) -> Experiment:
    """`path` gives the default name, and the folder in which files are looked for.

    `to_train` takes the instances of `tune.train`, if any, and leaves out what is about the others.
    """
    if not isinstance(document.data, dict):
        problem = "is empty" if document.data is None else "is not a mapping of keys to values"
        raise InputError(
            f"{document.source}:1: the config {problem}. It needs instances, algorithms and a "
            "budget: `csplab list quickstart` prints an example."
        )
    if "variables" in document.data:
        raise InputError(
            f"{document.source}:1: this is a problem, not a config. Use `csplab solve`."
        )
    for override in overrides:
        apply_override(document, override, _TEXT_KEYS)
    keep_all_digits(document)
    config, diagnostics = document.data, Diagnostics(document)
    for location, typed in document.typed.items():
        if typed.in_thousands:
            diagnostics.add(location, typed.misread_thousands())
    catalog = _load_plugins(config.get("plugins"), path.parent, diagnostics)
    diagnostics.raise_if_any()  # These would cause others, such as a plug-in's names being unknown.

    name = printable(path.stem)
    given = {key: value for key, value in config.items() if key not in _SECTIONS}
    for section in _OPTIONAL_SECTIONS:
        if given.get(section) is None:
            given.pop(section, None)
    options = diagnostics.validate(Options, {"name": name} | given, (), other_keys=_SECTIONS)
    # Defaults stand in for bad options, so that the other sections are still examined.
    options = options or Options(name=name, runs=1)

    budget_place = ("budget",) if "budget" in config else ()
    budget = read_budget(config.get("budget"), budget_place, diagnostics)
    algorithms = read_algorithms(
        _entries(config, "algorithms", diagnostics), path, budget, catalog, diagnostics
    )
    entries, place = _entries(config, "instances", diagnostics), ("instances",)
    if to_train and options.tune and options.tune.train:
        entries, place = config["tune"]["train"], ("tune", "train")  # type: ignore[assignment]
    instances = read_instances(entries, path, algorithms, catalog, diagnostics, place)
    _require_small_enough(instances, options, diagnostics)
    arms = _expand(instances, options)
    diagnostics.raise_if_any()
    if to_train:
        return Experiment(options, arms, config, catalog, path.absolute())
    arms = with_quoted_runs(arms, path.parent)

    published = with_default_metrics(options.published, arms)
    options = options.model_copy(update={"published": published})
    _verify_report(options.report, arms, published, diagnostics)
    verify_published(options.published, arms, diagnostics)
    if options.tune:
        verify_tune(options.tune, arms, catalog, diagnostics)
    diagnostics.raise_if_any()
    warn_of_targets(arms)
    return Experiment(options, arms, config, catalog, path.absolute())


def override_report(
    options: ReportOptions, arms: list[Arm], sources: list[Source], overrides: Sequence[str]
) -> ReportOptions:
    """A stored `report:` section after `report --set`. It needs no config file and no plug-in."""
    flags = " ".join(f"--set {override}" for override in overrides)
    # A mistake in a value that no flag gave, such as an axis that a plot lacks, names them all.
    document = Document({"report": options.model_dump(mode="json")}, flags)
    document.places[()] = flags, 0
    for override in overrides:
        if re.split("[.=]", override)[0].strip() != "report":
            raise InputError(
                f"--set {override}: a report can change only the keys under `report.`, as in "
                "report.table=classes. For any other, use `csplab run CONFIG --set`."
            )
        apply_override(document, override, _TEXT_KEYS)
    keep_all_digits(document)
    diagnostics, written = Diagnostics(document), document.data["report"]
    section = {} if written is None else written
    changed = diagnostics.require_valid(ReportOptions, section, ("report",))
    _verify_report(changed, arms, sources, diagnostics)
    diagnostics.raise_if_any()
    return changed


def _load_plugins(written: Any, folder: Path, diagnostics: Diagnostics) -> Catalog:
    catalog = Catalog.with_plugins()
    for index, name in enumerate(listed(written)):
        if isinstance(name, str):
            with diagnostics.catching(("plugins", index)):
                catalog.add_file(folder / Path(name).expanduser())
    return catalog


def _entries(config: dict[str, Any], section: str, diagnostics: Diagnostics) -> list[Any]:
    entries = config.get(section)
    if isinstance(entries, list) and entries:
        return entries
    if section in config:
        diagnostics.wrong((section,), "a list of entries that each start with a dash", entries)
    else:
        diagnostics.add((), f"'{section}' is missing. `csplab list quickstart` prints an example.")
    return []


def _require_small_enough(
    instances: list[InstanceEntry], options: Options, diagnostics: Diagnostics
) -> None:
    arms = sum(entry.size() for entry in instances)
    runs = sum(entry.size() * entry.count for entry in instances) * options.runs
    sizes = (runs, MAX_RUNS, "runs"), (arms, MAX_ARMS, "combinations of parameters")
    for size, limit, unit in sizes:
        if size > limit:
            diagnostics.add(
                max(instances, key=lambda entry: entry.size() * entry.count).parameters.location,
                f"the experiment has {size:,} {unit}, and the limit is {limit:,}. "
                "Shorten a sweep, or split the experiment.",
            )
            diagnostics.raise_if_any()


def _expand(instances: list[InstanceEntry], options: Options) -> list[Arm]:
    arms: list[Arm] = []
    for entry in instances:
        classes = entry.classes(options.seed, options.preprocess, options.unsupported == "skip")
        # If a mistake has left no class, the settings are still checked for mistakes of their own.
        kinds = [(drawn.best_known, drawn.may_have_sums) for drawn in classes] or [(0, False)]
        settings = {kind: entry.settings(*kind) for kind in dict.fromkeys(kinds)}
        if plain := next((drawn for drawn in classes if not drawn.may_have_objective), None):
            for algorithm in entry.algorithms:
                algorithm.check_target_suits(plain)
        for drawn in classes:
            own = settings[drawn.best_known, drawn.may_have_sums]
            arms += (Arm(drawn, *labeled, entry.count, options.runs) for labeled in own)
    for known in dict.fromkeys(entry.best_known for entry in instances):
        if isinstance(known, BestKnownFile):
            known.warn_of_lacking()
    return distinct(tell_files_apart(arms), by_label=True)


def _verify_report(
    report: ReportOptions, arms: list[Arm], sources: list[Source], diagnostics: Diagnostics
) -> None:
    verify_report(report, arms, diagnostics)
    if report.table == "published" and not any(s.figures or s.claims for s in sources):
        diagnostics.add(
            ("report", "table"),
            "the published table needs a `published:` section with figures or claims. "
            "Add one, or choose another table.",
        )
