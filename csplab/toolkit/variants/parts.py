"""How each part is called, and how what it gives back is tested, since hosts test no index.

These steps are compiled with the user's function, so a loop over variables costs no calls.
"""

from typing import Any

import numpy as np

from csplab.jit.compiler import step
from csplab.jit.handles import held_by
from csplab.jit.sorting import sort_by
from csplab.jit.user_code.members import as_float, bind_members, window
from csplab.jit.user_code.mistakes import MisuseError
from csplab.toolkit.compiled.basics import call_plainly, note_details
from csplab.toolkit.compiled.program import Role
from csplab.toolkit.variants.views import (
    NeighborhoodView,
    PopulationView,
    TreeView,
    ViewState,
    count_live,
)


@step
def _cross(function: Any, view: PopulationView, params: Any) -> None:
    """The child begins as a copy of the first parent."""
    state = held_by(view)
    genes, length = state.host.genes, state.basics.variables
    for place, row in ((0, state.hook.second), (1, state.hook.second), (2, state.hook.third)):
        _copy_out(state, row, place * length)
    first, second = window(genes, length, 2 * length), window(genes, 2 * length, 3 * length)
    function(view, first, second, window(genes, 0, length), params)
    _take_child(state, state.hook.first)


@step
def _mutate(function: Any, view: PopulationView, params: Any) -> None:
    state = held_by(view)
    _copy_out(state, state.hook.first, 0)
    function(view, window(state.host.genes, 0, state.basics.variables), params)
    _take_child(state, state.hook.first)


@step
def _copy_out(state: ViewState, row: int, start: int) -> None:
    length = state.basics.variables
    for x in range(length):
        state.host.genes[start + x] = state.host.population.genes[row * length + x]


@step
def _take_child(state: ViewState, row: int) -> None:
    child, size, length = state.host.genes, state.basics.size, state.basics.variables
    faults = 0
    for x in range(length):  # Without a branch, so that it takes vectors.
        faults += (child[x] < 0) | (child[x] >= size[x])
        state.host.population.genes[row * length + x] = child[x]
    for x in range(length if faults else 0):
        if not 0 <= child[x] < size[x]:
            note_details(state.basics, x, child[x], size[x] - 1)
            raise MisuseError("this leaves {1} in child[{0}]. That variable's values are 0 to {2}.")


@step
def _select(function: Any, view: PopulationView, params: Any) -> None:
    state = held_by(view)
    size = state.host.population.size
    position = as_float(function(view, window(state.host.fitnesses, 0, size), params))
    if not (0 <= position < size and position == int(position)):
        note_details(state.basics, size - 1, 0)
        raise MisuseError("a selection has to return a position in `fitnesses`, from 0 to {0}.")
    state.hook.result = int(position)


@step
def _choose_variable(function: Any, view: TreeView, params: Any) -> None:
    state = held_by(view)
    node, best, least = state.host, state.host.static[state.hook.first], np.inf
    for position in range(state.hook.first, state.hook.second):
        x = node.static[position]
        if not (node.weights.assigned[x] or (node.settles and count_live(node.domains, x) == 1)):
            key = _as_key(function(view, int(x), params)) + node.delay[x]
            if key < least:
                best, least = x, key
    state.hook.result = best


@step
def _sort_values(function: Any, view: TreeView, params: Any) -> None:
    hook, values = held_by(view).hook, held_by(view).host.values
    for cell in range(hook.second, hook.third):
        value = values.listed[cell]
        values.keys[value] = _as_key(function(view, int(hook.first), int(value), params))
    sort_by(values.listed, hook.second, hook.third, values.keys, 1, True)


@step
def _as_key(result: Any) -> float:
    key = as_float(result)
    if np.isnan(key):
        raise MisuseError(
            "an order has to return one number on every path, and never NaN. To break ties, add a "
            "second criterion with a small factor."
        )
    return key


ROLES = {
    name: Role(name, view, bind_members(view), call, no_result)
    for name, view, call, no_result in (
        ("heuristic", NeighborhoodView, call_plainly, "it calls view.free(variable)"),
        ("crossover", PopulationView, _cross, "it fills the array `child`"),
        ("mutation", PopulationView, _mutate, "it changes the array `child` in place"),
        ("selection", PopulationView, _select, None),
        ("variable_order", TreeView, _choose_variable, None),
        ("value_order", TreeView, _sort_values, None),
    )
}
