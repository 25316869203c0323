import pytest

from csplab.config.diagnostics import Diagnostics
from csplab.config.reader import load_config
from csplab.config.sweeps import Sweep
from csplab.formats.yaml.document import parse
from csplab.model.parameters import Parameters


def settings(experiment, name):
    return [arm.setting.values.get(name) for arm in experiment.arms]


def test_sweeps_multiply_and_with_overrides_by_label(lab):
    text = """
        budget: {moves: 2e5}
        instances:
          - &base {generator: random, n: 10, d: 3, p1: 0.1, p2: [0.3, 0.45]}
          - {<<: *base, p2: 0.5, count: 6, with: {SA: {t0: 9, budget: {seconds: 2}}}}
        algorithms:
          - tabu
          - {name: annealing, label: SA, t0: {from: 0.1, to: 0.3, step: 0.1}, budget: {moves: 7}}
    """
    experiment = load_config(lab.config(text))
    assert settings(experiment, "t0") == [None, 0.1, 0.2, 0.3] * 2 + [None, 9]
    assert [arm.instance_count for arm in experiment.arms] == [1] * 8 + [6] * 2
    budgets = [arm.setting.budget for arm in experiment.arms[-3:]]
    assert budgets == [{"moves": 7}, {"moves": 200_000}, {"seconds": 2}]
    assert experiment.options.name == "small"


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("{from: 1, to: 3}", [1, 2, 3]),
        ("{from: 9, to: 0, step: -4}", [9, 5, 1]),
        ("[auto, 5, 5.0]", ["auto", 5]),
    ],
)
def test_ranges_and_lists(lab, written, values):
    experiment = load_config(lab.config(), [f"algorithms=[{{name: tabu, tenure: {written}}}]"])
    assert settings(experiment, "tenure") == values


@pytest.mark.parametrize(("written", "values"), [("[1, 2]", [[1, 2]]), ("[[1], [2]]", [[1], [2]])])
def test_a_list_parameter_sweeps_with_a_list_of_lists(written, values):
    class Ordered(Parameters):
        order: list[int]

    document = parse(f"order: {written}", "f")
    sweep = Sweep(Ordered, (), Diagnostics(document)).overridden_by(document.data, ())
    assert [params.order for params in sweep.combinations] == values
