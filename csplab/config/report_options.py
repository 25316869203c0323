"""The `report:` section of a config."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from csplab.config.best_known import require_costs
from csplab.config.diagnostics import Diagnostics
from csplab.formats.yaml.document import Location
from csplab.model.network.objective import Amount
from csplab.model.outcome import (
    LOWER_BOUND,
    OBJECTIVE,
    OBJECTIVE_BOUND,
    TIMES,
    USAGE,
    free_name,
    has_bound,
)
from csplab.model.parameters import Parameters, Real, Texts, described_as, listed
from csplab.plan.runs import Arm, setting_names

Statistic = Literal["min", "mean", "max"]

GAPS = ("gap", "primal_gap")
PRIMAL_INTEGRAL = "primal_integral"
SUMMARIES = ("best", "mean", "median", "worst", "sd")
"""Of the runs' costs. They can be columns of the main table, as any metric can."""

AGAINST_EFFORT = ("convergence", "time-to-target", "cactus", "profile", "ecdf")

_TableName = Literal[
    "instances",
    "classes",
    "times",
    "gaps",
    "solved",
    "pavings",
    "targets",
    "summary",
    "published",
    "decisions",
]
_Format = Literal["png", "svg", "pdf"]
_Inches = Annotated[Real, Field(ge=1.5, le=40)]
_Size = Annotated[
    tuple[_Inches, _Inches],
    described_as("a width and a height from 1.5 to 40 inches, as in [3.3, 2.5]"),
]
_Title = Annotated[
    StrictBool | Annotated[str, Field(max_length=300)],
    described_as("false, true or a text of up to 300 characters"),
]


def _as_names(value: object) -> object:
    """YAML reads a label such as 2024 as a number."""
    return [str(name) if isinstance(name, int | float) else name for name in listed(value)]


_Names = Annotated[
    tuple[str, ...],
    Field(min_length=1),
    BeforeValidator(_as_names),
    described_as("one or more names"),
]


class Appearance(Parameters):
    """What any kind of plot can be given. None leaves it to the report."""

    size: _Size | None = None
    title: _Title | None = None
    settings: _Names | None = None


class Plot(Appearance):
    kind: Literal[
        "convergence",
        "sweep",
        "heat-map",
        "box",
        "time-to-target",
        "cactus",
        "profile",
        "ecdf",
        "critical-difference",
        "scatter",
    ] = Field(description="Add the kind of plot, such as convergence, sweep or box.")
    x: str | None = None
    by: str | None = None
    y: str = "cost"
    statistic: Statistic = "mean"
    scale: Literal["linear", "log"] = "linear"
    band: Literal["range", "interval"] = "range"
    instances: _Names | None = None

    @classmethod
    def unsuited_keys(cls, written: dict[str, object]) -> set[str]:
        """The axes that its kind of plot does not have."""
        if "kind" not in written:
            return set()
        return {"x", "by"} - {*_axes_of(str(written["kind"]))[1]}

    @model_validator(mode="after")
    def _have_its_axes(self) -> Self:
        needed, allowed = _axes_of(self.kind)
        for name in ("x", "by"):
            if name in needed and getattr(self, name) is None:
                raise ValueError(
                    f"'{name}' is missing. Add what that axis of the {self.kind} shows"
                )
            if name not in allowed and getattr(self, name) is not None:
                raise ValueError(f"a {self.kind} plot has no '{name}'. Remove it")
        if self.kind == "convergence" and self.y == "primal_gap" and self.statistic != "mean":
            raise ValueError("the primal gap is drawn as a mean. Remove 'statistic'")
        if self.kind == "scatter" and len({*(self.settings or ())}) != 2:
            raise ValueError("a scatter plot needs two settings, as in settings: [tabu, annealing]")
        return self

    def unstyled(self) -> Self:
        return self.model_copy(update=dict.fromkeys(Appearance.model_fields))


def _axes_of(kind: str) -> tuple[list[str], list[str]]:
    """Those that a kind of plot needs, and those that it may have."""
    needed = {"convergence": ["x"], "sweep": ["x"], "heat-map": ["x", "by"]}.get(kind, [])
    return needed, ["x"] if kind in AGAINST_EFFORT else needed


class ReportOptions(Parameters):
    table: _TableName | None = None
    columns: _Names | None = None
    settings: _Names | None = None
    plots: list[Plot] = Field(default_factory=list)
    default_plots: bool = True
    compare: Texts = Field(default_factory=list)
    target: Amount | None = None
    plot_formats: Annotated[tuple[_Format, ...], BeforeValidator(listed)] = ("png", "svg")
    plot_size: _Size | None = None
    plot_title: _Title | None = None
    plot_settings: _Names | None = None

    def appearance_of(self, plot: Appearance) -> Appearance:
        """A plot's own choices, and the report's for the rest."""
        return Appearance(
            size=plot.size or self.plot_size,
            title=self.plot_title if plot.title is None else plot.title,
            settings=plot.settings or self.plot_settings,
        )


def verify_report(options: ReportOptions, arms: list[Arm], diagnostics: Diagnostics) -> None:
    """Finds the names that this experiment does not have."""
    if options.table == "pavings" and not any(arm.instances.is_numeric for arm in arms):
        diagnostics.add(("report", "table"), "the table of pavings needs a numeric problem.")
    if options.table == "decisions" and any(arm.instances.objective for arm in arms):
        diagnostics.add(("report", "table"), "the table of decisions is not for objectives.")
    require_costs(options.target, arms, ("report", "target"), diagnostics)
    for metric in options.compare:
        verify_metric(metric, arms, ("report", "compare"), diagnostics)
    for name in options.columns or ():
        verify_metric(name, arms, ("report", "columns"), diagnostics, others=SUMMARIES)
    if options.columns and options.table not in (None, "instances", "classes"):
        diagnostics.add(
            ("report", "columns"), "only the tables instances and classes take columns."
        )
    _verify_settings(options.settings, arms, ("report", "settings"), diagnostics)
    _verify_settings(options.plot_settings, arms, ("report", "plot_settings"), diagnostics)
    for index, plot in enumerate(options.plots):
        location = ("report", "plots", index)
        _verify_settings(plot.settings, arms, (*location, "settings"), diagnostics)
        classes = dict.fromkeys(name for arm in arms for name in arm.instances.known_as)
        for name in (name for name in plot.instances or () if name not in classes):
            diagnostics.unknown((*location, "instances"), "class or file", name, classes)
        if plot.kind == "scatter":
            _verify_sides(plot, options, arms, (*location, "settings"), diagnostics)
        if plot.kind in AGAINST_EFFORT:
            axes = {"seconds", *(arm.setting.effort for arm in arms)}
            metrics = ["cost", "primal_gap"] if plot.kind == "convergence" else ["cost"]
            if any(arm.instances.may_have_objective for arm in arms):
                metrics.insert(1, objective_name(arms))
            if plot.y not in metrics:
                expected = f"{' or '.join(metrics)} in a {plot.kind} plot"
                diagnostics.wrong((*location, "y"), expected, plot.y)
        else:
            axes = {name for arm in arms for name in parameter_values(arm)}
            verify_metric(plot.y, arms, (*location, "y"), diagnostics)
        for key, axis in (("x", plot.x), ("by", plot.by)):
            if axis is not None and axis not in axes:
                diagnostics.unknown((*location, key), "axis", axis, sorted(axes))


def _verify_sides(
    plot: Plot, report: ReportOptions, arms: list[Arm], location: Location, diagnostics: Diagnostics
) -> None:
    labels = dict(zip(setting_names(arms), (arm.label for arm in arms), strict=True))
    for side in plot.settings or ():
        names = [name for name, label in labels.items() if side in (name, label)]
        if len(names) > 1:
            diagnostics.add(location, f"{side} is a sweep. Name one setting, as in '{names[0]}'.")
        elif names and report.settings and {names[0], labels[names[0]]}.isdisjoint(report.settings):
            diagnostics.add(location, f"the report's own settings leave out {side}.")


def _verify_settings(
    chosen: tuple[str, ...] | None, arms: list[Arm], location: Location, diagnostics: Diagnostics
) -> None:
    if chosen:
        known = dict.fromkeys([*(arm.label for arm in arms), *setting_names(arms)])
        for name in chosen:
            if name not in known:
                diagnostics.unknown(location, "setting", name, known)


def parameter_values(arm: Arm) -> dict[str, object]:
    """Everything that a sweep plot can have on its horizontal axis."""
    return {**arm.instances.parameters, **arm.instances.properties, **arm.setting.values}


def objective_name(arms: Iterable[Arm]) -> str:
    """The objective's name as a metric. A user's counter or property keeps the plain one."""
    taken = {name for arm in arms for name in (*arm.setting.counters, *arm.instances.properties)}
    return free_name(OBJECTIVE, taken)


def verify_metric(
    metric: str,
    arms: list[Arm],
    location: Location,
    diagnostics: Diagnostics,
    every_arm: list[Arm] | None = None,
    others: Iterable[str] = (),
) -> None:
    """A metric is a figure of a run or of its class, or a ratio such as proposals/moves."""
    known = {"cost", *TIMES, *USAGE}.union(*(arm.setting.counters for arm in arms))
    if any(arm.instances.may_have_objective for arm in arms):
        known.add(objective_name(every_arm or arms))
        if has_bound(known):
            known.add(OBJECTIVE_BOUND)
            if metric == LOWER_BOUND and any(arm.instances.objective for arm in arms):
                diagnostics.add(
                    location, f"{metric} is not in an objective's units. Use {OBJECTIVE_BOUND}."
                )
    whole = {"solved", *GAPS, PRIMAL_INTEGRAL, *others}.union(
        *(a.instances.properties for a in arms)
    )
    for name in [] if metric in whole else metric.split("/", 1):
        if name not in known:
            if "/" in metric:
                diagnostics.unknown(location, "metric of a ratio", name, sorted(known))
            else:
                diagnostics.unknown(location, "metric", name, sorted(known | whole))
