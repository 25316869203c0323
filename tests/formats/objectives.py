"""What the tests of the formats with an objective share."""

import shutil

import pytest

from csplab.model.network.network import arrays_of
from tests.sums import allowed_costs

needs_toulbar2 = pytest.mark.skipif(not shutil.which("toulbar2"), reason="toulbar2 is missing")


def objectives(network):
    """The exact objective of each allowed assignment."""
    objective = arrays_of(network).objective
    return {values: objective.exact(cost) for values, cost in allowed_costs(network).items()}
