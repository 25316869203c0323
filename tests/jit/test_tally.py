import numpy as np
import pytest

from csplab.jit.compiler import Tally


class Cooling(Tally):
    temperature: float
    proposals: int = 3


def test_a_tally_is_a_record_of_its_declared_types():
    tally = Cooling(temperature=2)
    assert tally.dtype.fields == {"temperature": (np.float64, 0), "proposals": (np.int64, 8)}
    tally.proposals += 2**62
    assert (tally.temperature, tally.proposals) == (2, 2**62 + 3)
    assert Cooling(temperature=1).proposals == 3


@pytest.mark.parametrize("given", [{}, {"temperature": 1, "proposal": 2}])
def test_a_missing_or_misspelled_field_is_refused(given):
    with pytest.raises(TypeError, match="Cooling takes temperature, proposals"):
        Cooling(**given)


def test_a_field_that_python_could_not_read_is_refused():
    with pytest.raises(TypeError, match="`size` would hide"):

        class Region(Tally):
            size: int = 0
