import numpy as np
import pytest

from csplab.engines.moves import row_layout as packing
from csplab.engines.packing.prices import price
from csplab.system import machine
from csplab.system.errors import InputError
from tests.networks import network_of


@pytest.mark.parametrize(
    ("load", "kind"),
    [(126, np.int8), (127, np.int16), (32766, np.int16), (32767, np.int32), (2**31, np.int64)],
)
def test_the_type_is_the_narrowest_that_holds_a_variables_cost(load, kind):
    network = network_of([2, 2], [((0, 1), [[0, 0], [0, load - 1]]), ((1,), [0, 1])])
    assert packing.narrowest_type(price(network)) is kind


def test_a_hard_cost_is_priced_just_above_all_the_soft_ones():
    network = network_of([2, 2], [((0,), [5, 10**18]), ((1,), [0, 7])], top=10**18)
    assert price(network).penalty == 13


def test_costs_that_could_overflow_are_refused():
    with pytest.raises(InputError, match="too large to search"):
        price(network_of([2], [((0,), [0, 2**62])] * 3))


def test_tables_too_large_for_memory_are_refused_with_their_size(monkeypatch):
    monkeypatch.setattr(machine, "total_memory", lambda: 10)
    with pytest.raises(InputError, match="GB of memory"):
        packing.row_form(network_of([2, 2], [((0, 1), [[0, 1], [1, 0]])]))
