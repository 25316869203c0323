"""The engine for a search by swaps alone, on a quadratic assignment problem.

There, two variables cost their *flow* times the *distance* between their values, which is the same
both ways. The engine keeps each value's distances in the order of the variables, so pricing a swap
reads four rows from end to end, and making one exchanges two columns.
"""

from typing import NamedTuple

import numpy as np

from csplab.algorithms.specialists.swaps import swap_form
from csplab.engines.driver.anytime import AnytimeSearch
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.prices import Costs, price
from csplab.jit.compiler import Tally, step
from csplab.jit.random import Stream, new_stream
from csplab.jit.vectors import WIDTH, aligned_zeros, filled, load, total
from csplab.model.budget import Budget
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers
from csplab.toolkit.compiled.basics import Workspace

_LANES = (0,) * WIDTH


class FlowLayout(NamedTuple):
    variables: int
    size: int  # of the domain
    row: int  # the length of each row below, in whole vectors
    unary_costs: Costs  # [variable][value]
    flows: Costs  # [variable][variable]
    distances: Costs  # [value][value]


@packed_once
def flow_form(network: Network) -> FlowLayout | None:
    """For variables with one domain. None unless all the tables are multiples of one."""
    if (form := swap_form(network)) is None:
        return None
    variables, slots, row, unary_costs, table_start, flat = form.layout
    tables = flat.reshape(-1, slots * row)
    distances = tables[-1] // max(1, np.gcd.reduce(tables[-1]))
    multiples = tables[:, distances.argmax()] // max(1, distances.max())
    square = distances.reshape(slots, row)[:, :slots]
    if (square != square.T).any() or (tables != np.outer(multiples, distances)).any():
        return None
    flows = aligned_zeros(slots * row, flat.dtype)
    flows.reshape(slots, row)[:, :slots] = multiples[table_start // len(distances)].reshape(
        slots, -1
    )
    return FlowLayout(variables, slots, row, unary_costs, flows, distances)


class FlowTally(Tally):
    cost: int = 0
    priced: int = -1  # the cell of `flows` whose swap was priced last, since the last move
    change: int = 0  # of that swap


class Flows(NamedTuple):
    stream: Stream
    tally: FlowTally
    values: Numbers
    best_values: Numbers
    away: Costs  # [value][variable]: the distance from that value to the variable's


class FlowEngine(NamedTuple):
    layout: FlowLayout
    state: Flows


class FlowSetup(AnytimeSearch):
    """What Python does with the engine, before and after the search."""

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        super().__init__(price(network), budget, "moves")
        layout = flow_form(network)
        assert layout is not None
        self.cells = layout.variables * layout.row
        self.first_cell = np.arange(layout.variables) * layout.row
        self.values, self.best_values = np.zeros((2, layout.variables), np.int64)
        away = aligned_zeros(len(layout.distances), layout.flows.dtype)
        state = Flows(new_stream(seed), FlowTally(), self.values, self.best_values, away)
        self.engine = FlowEngine(layout, state)

    def start(self) -> None:
        layout, state = self.engine
        state.values[:] = state.best_values[:] = self.given or 0
        away = state.away.reshape(-1, layout.row)
        away[:, : layout.variables] = layout.distances.reshape(away.shape)[:, state.values]
        twice = layout.flows[: self.cells].astype(np.int64) @ away[state.values].ravel()
        state.tally.cost = twice // 2 + layout.unary_costs[self.first_cell + state.values].sum()
        self.progress.tally.best = state.tally.cost


@step
def swap_delta(engine: FlowEngine, workspace: Workspace, x: int, y: int) -> int:
    layout, state, unary = engine.layout, engine.state, engine.layout.unary_costs
    a, b = state.values[x], state.values[y]
    of_x, of_y, of_a, of_b = x * layout.row, y * layout.row, a * layout.row, b * layout.row
    changes = filled(load(layout.flows, 0, _LANES), 0)
    for z in range(0, layout.row, WIDTH):
        more_flow = load(layout.flows, of_x + z, _LANES) - load(layout.flows, of_y + z, _LANES)
        farther = load(state.away, of_b + z, _LANES) - load(state.away, of_a + z, _LANES)
        changes = changes + more_flow * farther
    # The two keep their distance, but the loop has taken it off for each.
    kept = 2 * layout.flows[of_x + y] * state.away[of_a + y]
    own = unary[of_x + b] - unary[of_x + a] + unary[of_y + a] - unary[of_y + b]
    state.tally.priced, state.tally.change = of_x + y, total(changes) + kept + own
    return int(state.tally.change)


@step
def swap(engine: FlowEngine, workspace: Workspace, x: int, y: int) -> None:
    row, tally = engine.layout.row, engine.state.tally
    values, away = engine.state.values, engine.state.away
    is_priced = tally.priced == x * row + y
    tally.cost += tally.change if is_priced else swap_delta(engine, workspace, x, y)
    tally.priced, values[x], values[y] = -1, values[y], values[x]
    for value in range(engine.layout.size):
        start = value * row
        away[start + x], away[start + y] = away[start + y], away[start + x]


@step
def keep_as_best(engine: FlowEngine) -> None:
    for x in range(engine.layout.variables):
        engine.state.best_values[x] = engine.state.values[x]
