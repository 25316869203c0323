"""What the tree search asks of an engine. Each step is chosen by its type, when it is compiled."""

from collections.abc import Callable
from typing import Any

from csplab.engines.propagation import bounds, domains
from csplab.engines.propagation.subproblem import Subproblem, go_back
from csplab.engines.propagation.totals import steps as totals
from csplab.engines.propagation.totals.state import Totals
from csplab.jit.compiler import step_by_type
from csplab.jit.compiling.steps import always

Engine = domains.Domains | Subproblem | Totals
_Step = Callable[..., Any]

NO_CHOICE = -1


def _one_of(hard: _Step, soft: _Step, summed: _Step) -> _Step:
    return step_by_type({domains.Domains: hard, Subproblem: soft, Totals: summed})


# These three return whether the node may still lead to a solution.
open_root = _one_of(domains.open_root, bounds.open_root, totals.open_root)
assign = _one_of(domains.assign, bounds.assign, totals.assign)
propagate = _one_of(domains.propagate, bounds.propagate, totals.propagate)

# At a dead end: the constraint to blame. At a leaf: copies the values, and returns their cost.
culprit = _one_of(domains.culprit, bounds.culprit, totals.culprit)
take_solution = _one_of(domains.take_solution, bounds.take_solution, totals.take_solution)

# These undo a branch. They come before a variable's first value, before each, and after its last.
save = _one_of(domains.save, bounds.save, totals.save)
restore = _one_of(domains.restore, go_back, totals.restore)
leave = _one_of(always(None), bounds.leave, totals.leave)

# For the variable order: how many values are left, and whether the variable needs no branch.
size_of = _one_of(domains.size_of, bounds.size_of, totals.size_of)
is_settled = _one_of(domains.is_settled, always(False), totals.is_settled)

# For the value order: whether a value is left. Then, for each, what it rules out and what it costs.
has_value = _one_of(domains.has_value, bounds.has_value, totals.has_value)
rate_values = _one_of(domains.rate_values, bounds.rate_values, totals.rate_values)


def _only_of(summed: _Step, otherwise: object) -> _Step:
    return _one_of(always(otherwise), always(otherwise), summed)


# Whether to hand control back before the next node.
must_pause = _only_of(totals.must_pause, False)
# Removes the value that was tried last. Returns whether any of the others may lead to a solution.
refute = _only_of(totals.refute, True)
# What comes first whatever the order says, or NO_CHOICE.
urgent_variable = _only_of(totals.urgent_variable, NO_CHOICE)
suggested_value = _only_of(totals.suggested_value, NO_CHOICE)
