"""The `report:` section of a config."""

from typing import Literal

from pydantic import Field

from csplab.experiment.mistakes import Mistakes
from csplab.experiment.plan import Arm
from csplab.formats.yaml_document import Location
from csplab.model.parameters import Parameters

Statistic = Literal["min", "mean", "max"]

GAPS = ("gap", "primal_gap")


class Plot(Parameters):
    kind: Literal["convergence", "sweep"] = Field(description="Add convergence or sweep.")
    x: str = Field(description="Add what the horizontal axis shows.")
    y: str = "cost"
    statistic: Statistic = "mean"
    scale: Literal["linear", "log"] = "linear"
    band: Literal["range", "interval"] = "range"


class ReportOptions(Parameters):
    table: Literal["instances", "classes", "times", "gaps", "solved", "pavings"] | None = None
    plots: list[Plot] = Field(default_factory=list)
    default_plots: bool = True


def verify_report(options: ReportOptions, arms: list[Arm], mistakes: Mistakes) -> None:
    """Finds the names that this experiment does not have."""
    if options.table == "gaps" and not any("best_known" in a.instances.properties for a in arms):
        mistakes.add(
            ("report", "table"), "the table of gaps needs best_known in an instance entry."
        )
    if options.table == "pavings" and not any(arm.instances.is_numeric for arm in arms):
        mistakes.add(("report", "table"), "the table of pavings needs a numeric problem.")
    for index, plot in enumerate(options.plots):
        location = ("report", "plots", index)
        if plot.kind == "convergence":
            axes = {"seconds", *(arm.setting.effort for arm in arms)}
            if plot.y != "cost":
                mistakes.wrong((*location, "y"), "cost in a convergence plot", plot.y)
        else:
            axes = {name for arm in arms for name in parameter_values(arm)}
            verify_metric(plot.y, arms, (*location, "y"), mistakes)
        if plot.x not in axes:
            mistakes.unknown((*location, "x"), "axis", plot.x, sorted(axes))


def parameter_values(arm: Arm) -> dict[str, object]:
    """Everything that a sweep plot can have on its horizontal axis."""
    return {**arm.instances.parameters, **arm.instances.properties, **arm.setting.values}


def verify_metric(metric: str, arms: list[Arm], location: Location, mistakes: Mistakes) -> None:
    """A metric is a figure of a run or of its class, or a ratio such as proposals/moves."""
    known = {"cost", "seconds", "seconds_to_best"}.union(*(arm.setting.counters for arm in arms))
    if metric in GAPS:
        for arm in arms:
            if "best_known" not in arm.instances.properties:
                mistakes.add(location, f"a gap needs best_known, which {arm.instances.name} lacks.")
        return
    whole = {"solved", *GAPS}.union(*(arm.instances.properties for arm in arms))
    for name in [] if metric in whole else metric.split("/", 1):
        if name not in known:
            mistakes.unknown(location, "metric", name, sorted(known | whole))
