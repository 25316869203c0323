"""Tabu search by swaps, for variables that must all differ. Each episode begins with random swaps.

A *slot* is a value of any variable. Slots go by the values themselves, and not by their positions,
since domains may differ. Each slot has one *holder*: a variable or, if there are more slots than
variables, a dummy that costs nothing anywhere.

Taillard, "Robust taboo search for the quadratic assignment problem", here on general tables.
Swapping the holders of slots a and b changes the cost by

    costs[a][b] - costs[a][a] + costs[b][a] - costs[b][b] + mutual[a][b]

so a matrix and its transpose price every swap, a vector at a time.
"""

from typing import Any, NamedTuple

import numpy as np

from csplab.engines.driver.anytime import NEVER, MeteredSearch, Progress, may_continue, record_best
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import Graph, add_unary_costs, binary_graph
from csplab.engines.packing.prices import Costs, price
from csplab.jit.compiler import Kernel, Tally, copy_items, step
from csplab.jit.random import Stream, below, new_stream
from csplab.jit.vectors import (
    WIDTH,
    aligned_zeros,
    filled,
    lanes_below,
    load,
    lowest_bit,
    store,
    transpose_block,
)
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Assignment, Network, NetworkArrays, arrays_of
from csplab.model.network.ragged import Numbers

_MOST_SLOTS = 512
_MOST_CELLS = 2**24  # In all the distinct tables.
_HEADROOM = 16  # The integer type has to hold so many times the most that one holder can cost.


class SwapLayout(NamedTuple):
    variables: int
    slots: int
    row: int  # the slots, padded to whole vectors
    unary_costs: Costs  # [holder][slot]: the penalty outside a domain
    table_start: Numbers  # [holder][holder]
    tables: Costs  # each [first holder's slot][second holder's slot], and 0 where they are equal


class SwapForm(NamedTuple):
    layout: SwapLayout
    position: Numbers  # [variable, slot]: in the variable's domain, or -1


def suits_swaps(network: Network) -> bool:
    """Whether hard constraints make all the variables differ, and no function has three."""
    return swap_form(network) is not None


@packed_once
def swap_form(network: Network) -> SwapForm | None:
    """None if the network is not of this kind, or is too large."""
    arrays = arrays_of(network)
    variables, arity = len(arrays.sizes), arrays.table_functions.arity
    if len(arrays.sum_functions) or (arity > 2).any() or not 2 <= variables <= _MOST_SLOTS:
        return None
    position = _positions(arrays)
    if position is None:
        return None
    slots, graph, prices = position.shape[1], binary_graph(network), price(network)
    is_inside = position >= 0
    may_clash = is_inside.astype(np.float32) @ is_inside.T.astype(np.float32) > 0
    may_clash[graph.source, graph.target] = False
    if np.triu(may_clash, 1).any():
        return None
    row = -(-slots // WIDTH) * WIDTH
    found = _distinct_tables(arrays, graph, position, prices.penalty, row)
    if found is None:
        return None
    tables, table_of_arc = found
    table_of = np.zeros((slots, slots), np.int64)
    table_of[graph.source, graph.target] = table_of_arc

    stated, first = np.zeros(arrays.sizes.sum(), np.int64), ragged.starts(arrays.sizes)
    add_unary_costs(arrays, prices.penalty, first, stated)
    unary = np.zeros((slots, row), np.int64)
    unary[:variables, :slots] = np.where(
        is_inside, stated[first[:-1, None] + position], prices.penalty
    )
    # In Python's integers, which cannot overflow.
    loads = tables.max(axis=(1, 2))[table_of].sum(axis=1).astype(object) + unary.max(axis=1)
    if max(_HEADROOM * loads.max(), loads.sum()) >= 2**63:
        return None
    kind = np.int32 if _HEADROOM * loads.max() < 2**31 else np.int64
    flat = aligned_zeros(tables.size, kind)
    flat[:] = tables.ravel()
    starts = table_of.ravel() * slots * row
    layout = SwapLayout(variables, slots, row, unary.ravel().astype(kind), starts, flat)
    return SwapForm(layout, position)


def _positions(arrays: NetworkArrays) -> Numbers | None:
    """None if the values are too many, or fewer than the variables."""
    used = np.unique(arrays.domain_of).tolist()
    values = dict.fromkeys(value for domain in used for value in arrays.domains[domain])
    if not len(arrays.sizes) <= len(values) <= _MOST_SLOTS:
        return None
    slot_of = {value: slot for slot, value in enumerate(values)}
    position = np.full((len(used), len(values)), -1, np.int64)
    for index, domain in enumerate(used):
        slots = [slot_of[value] for value in arrays.domains[domain]]
        position[index, slots] = np.arange(len(slots))
    return position[np.searchsorted(used, arrays.domain_of)]


def _distinct_tables(
    arrays: NetworkArrays, graph: Graph, position: Numbers, penalty: int, row: int
) -> tuple[Numbers, Numbers] | None:
    """The tables by slots, of which the first is all 0, and the number of each arc's.

    None if an arc allows equal values, or the tables are too many.
    """
    slots, domain = position.shape[1], arrays.domain_of
    example, kind_of, needed = graph.distinct_arcs(domain[graph.source], domain[graph.target])
    if len(example) * slots * row > _MOST_CELLS:
        return None
    tables = np.zeros((1 + len(example), slots, row), np.int64)
    is_forbidden, diagonal = np.zeros((len(example), slots), np.bool_), np.arange(slots)
    for places, block in needed.blocks(arrays.table_functions.tables):
        for arc, stated in zip(needed.arc[places].tolist(), block, strict=True):
            ours, theirs = position[graph.source[arc]], position[graph.target[arc]]
            is_inside = (ours >= 0)[:, None] & (theirs >= 0)
            costs = stated[ours][:, theirs] * is_inside
            is_forbidden[kind_of[arc]] |= (costs.diagonal() >= arrays.top) | ~is_inside.diagonal()
            tables[1 + kind_of[arc], :, :slots] += np.minimum(costs, penalty)
    if not is_forbidden.all():
        return None
    tables[:, diagonal, diagonal] = 0
    # A symmetric table is its own reverse, and keeping it once spares the processor's cache.
    example, number = ragged.distinct(np.arange(len(tables) + 1) * slots * row, tables.ravel())
    return tables[example], number[1 + kind_of]


_LANES = (0,) * WIDTH


class SwapTally(Tally):
    cost: int  # of the present assignment
    episode_best: int
    longest_tenure: int = 1
    random_swaps: int = 0  # how many of the next moves are random


class SwapState(NamedTuple):
    stream: Stream
    tally: SwapTally
    forbidden_from: int  # only costs below it are recorded
    shut: Any  # above any change of cost
    holder: Numbers  # by slot
    best_holder: Numbers
    episode_holder: Numbers  # at the episode's best cost
    costs: Costs  # [a][b]: what a's holder would cost in b, if all the others stayed
    own_costs: Costs  # by slot: the diagonal of `costs`
    mutual: Costs  # [a][b]: the holders' table, both ways round. Twice `shut` rules a swap out.
    released_at: Numbers  # [holder][slot]: the move from which it may return there
    block: Costs  # scratch space


@Kernel
def swap_search(layout: SwapLayout, state: SwapState, progress: Progress, work: int) -> None:
    """Makes up to `work` swaps, each the best that is not tabu, and makes the way back tabu."""
    tally = state.tally
    for _ in range(work):
        if not may_continue(progress):
            break
        a = b = -1
        if tally.random_swaps:
            tally.random_swaps -= 1
        else:
            a, b = _best_swap(layout, state, progress.tally.effort)
        if a < 0:
            a, b = _random_swap(layout, state)
        progress.tally.effort += 1
        for slot in (a, b):
            if state.holder[slot] < layout.variables:
                release = progress.tally.effort + 1 + below(state.stream, tally.longest_tenure)
                state.released_at[state.holder[slot] * layout.slots + slot] = release
        _swap(layout, state, a, b)
        if tally.cost < tally.episode_best or tally.random_swaps:
            tally.episode_best = tally.cost
            copy_items(state.holder, state.episode_holder, layout.slots)
        if tally.cost < min(progress.tally.best, state.forbidden_from):
            record_best(progress, tally.cost)
            copy_items(state.holder, state.best_holder, layout.slots)


@step
def _change_of(layout: SwapLayout, state: SwapState, a: int, b: int) -> int:
    there, back = a * layout.row + b, b * layout.row + a
    staying = state.own_costs[a] + state.own_costs[b]
    return int(state.costs[there] + state.costs[back] - staying + state.mutual[there])


@step
def _best_swap(layout: SwapLayout, state: SwapState, move: int) -> tuple[int, int]:
    """Two slots, or -1 if all swaps are tabu. One that gives the episode's best cost never is."""
    row, slots, holder = layout.row, layout.slots, state.holder
    record_change = state.tally.episode_best - state.tally.cost
    least, best_a, best_b = int(np.int64(state.shut)), -1, -1
    for top in range(0, row, WIDTH):
        for left in range(top, row, WIDTH):
            better = _swaps_below(layout, state, top, left, least)
            while better:
                down, across = divmod(lowest_bit(better), WIDTH)
                a, b, better = top + down, left + across, better & (better - 1)
                change = _change_of(layout, state, a, b)
                there, back = holder[a] * slots + b, holder[b] * slots + a
                is_open = min(state.released_at[there], state.released_at[back]) <= move
                # These tests are hard to predict, so they are joined without branches.
                if (change < least) & (is_open | (change < record_change)):
                    least, best_a, best_b = change, a, b
    return best_a, best_b


@step
def _swaps_below(layout: SwapLayout, state: SwapState, top: int, left: int, bound: int) -> int:
    """A bit for each swap of one block whose change of cost is below the bound."""
    transpose_block(state.costs, left * layout.row + top, layout.row, state.block)
    staying = load(state.own_costs, left, _LANES)
    limit, bits = staying + filled(staying, bound), 0
    for down in range(WIDTH):
        start = (top + down) * layout.row + left
        moving = load(state.costs, start, _LANES) + load(state.block, down * WIDTH, _LANES)
        rest = load(state.mutual, start, _LANES) - filled(staying, state.own_costs[top + down])
        bits |= lanes_below(moving + rest, limit) << (down * WIDTH)
    return bits


@step
def _random_swap(layout: SwapLayout, state: SwapState) -> tuple[int, int]:
    a = below(state.stream, layout.slots)
    while state.holder[a] >= layout.variables:
        a = below(state.stream, layout.slots)
    b = (a + 1 + below(state.stream, layout.slots - 1)) % layout.slots
    return min(a, b), max(a, b)


@step
def _swap(layout: SwapLayout, state: SwapState, a: int, b: int) -> None:
    """Exchanges the holders of two slots, of which a is the lower."""
    row, tables, costs, holder = layout.row, layout.tables, state.costs, state.holder
    state.tally.cost += _change_of(layout, state, a, b)
    x, y = holder[a], holder[b]
    holder[a], holder[b] = y, x
    for lane in range(0, row, WIDTH):
        was_in_a = load(costs, a * row + lane, _LANES)
        store(costs, a * row + lane, load(costs, b * row + lane, _LANES))
        store(costs, b * row + lane, was_in_a)
    for slot in range(layout.slots):
        z = holder[slot]
        of_x = layout.table_start[x * layout.slots + z]
        of_y = layout.table_start[y * layout.slots + z]
        if of_x != of_y:
            for lane in range(0, row, WIDTH):
                in_a, in_b = a * row + lane, b * row + lane
                gain = load(tables, of_x + in_b, _LANES) + load(tables, of_y + in_a, _LANES)
                loss = load(tables, of_x + in_a, _LANES) + load(tables, of_y + in_b, _LANES)
                start = slot * row + lane
                store(costs, start, load(costs, start, _LANES) + gain - loss)
        _set_mutual(layout, state, a, slot, of_y)
        _set_mutual(layout, state, b, slot, of_x)
    for slot in range(layout.slots):
        state.own_costs[slot] = costs[slot * row + slot]


@step
def _set_mutual(layout: SwapLayout, state: SwapState, a: int, b: int, table: int) -> None:
    """Only entries above the diagonal stand for swaps, and two dummies make none."""
    there, back = a * layout.row + b, b * layout.row + a
    both_ways = layout.tables[table + there] + layout.tables[table + back]
    is_swap = (a != b) & (min(state.holder[a], state.holder[b]) < layout.variables)
    state.mutual[min(there, back)] = both_ways if is_swap else 2 * state.shut


_MOVES_PER_VARIABLE = 100  # In an episode.
# Episodes take these in turn. Both are shares of the number of variables.
_LONGEST_TENURES = (0.3, 1.0, 0.5)
_RANDOM_SWAPS = (0.15, 0.6, 0.3, 0.45)
_PATIENCE = 30  # After so many episodes without a gain, the last one's best is the new origin.


class SwapSearch(MeteredSearch):
    """For a network that `suits_swaps`.

    Until it has an allowed assignment, its best cost is one that no assignment exceeds.
    """

    def __init__(self, network: Network, budget: Budget, seed: int) -> None:
        form = swap_form(network)
        if form is None:
            raise ValueError("Swaps need variables that must all differ.")
        super().__init__(price(network), budget, "moves")
        self.layout, self._position = form
        self.state = _new_state(self.layout, self.prices.forbidden_from, seed)
        self.use(swap_search, self.layout, self.state, self.progress)
        row_bytes = self.layout.row * self.layout.tables.itemsize
        self._move_nanoseconds = 150 + self.layout.slots * (7 + row_bytes // 16)
        self._episodes = self._episode_end = self._failures = 0
        self._origin, self._origin_cost = self.state.holder.copy(), NEVER

    @property
    def nanoseconds(self) -> int:
        return self._move_nanoseconds * int(self.progress.tally.effort)

    def start(self) -> None:
        state, prices = self.state, self.prices
        _set_holders(self.layout, state, self._origin)
        state.best_holder[:] = state.holder
        is_allowed = state.tally.cost < prices.forbidden_from
        worst = max(prices.heaviest_total, prices.forbidden_from)
        self.progress.tally.best = state.tally.cost if is_allowed else worst
        self._begin_episode(random_swaps=2 * self.layout.variables)

    def advance(self, work: int, until: int = NEVER) -> None:
        tally = self.progress.tally
        last_in_time = -(-until // self._move_nanoseconds)  # Rounded up.
        for left in self.steps_left(work, until):
            if tally.effort == self._episode_end:
                self._next_episode()
            self._advance(min(left, min(last_in_time, self._episode_end) - int(tally.effort)))

    def best_assignment(self) -> Assignment:
        slots = np.argsort(self.state.best_holder)[: self.layout.variables]
        return list(self._position[np.arange(len(slots)), slots].clip(0).tolist())

    def _next_episode(self) -> None:
        cost = int(self.state.tally.episode_best)
        self._failures = 0 if cost < self._origin_cost else self._failures + 1
        if cost <= self._origin_cost or self._failures >= _PATIENCE:
            self._origin, self._origin_cost = self.state.episode_holder.copy(), cost
            self._failures %= _PATIENCE
        _set_holders(self.layout, self.state, self._origin)
        self._episodes += 1
        share = _RANDOM_SWAPS[self._episodes % len(_RANDOM_SWAPS)]
        self._begin_episode(random_swaps=2 + int(share * self.layout.variables))

    def _begin_episode(self, random_swaps: int) -> None:
        tally, variables = self.state.tally, self.layout.variables
        share = _LONGEST_TENURES[self._episodes % len(_LONGEST_TENURES)]
        tally.longest_tenure, tally.random_swaps = 2 + int(share * variables), random_swaps
        self._episode_end += _MOVES_PER_VARIABLE * variables


def _new_state(layout: SwapLayout, forbidden_from: int, seed: int) -> SwapState:
    kind, slots, row = layout.tables.dtype, layout.slots, layout.row
    return SwapState(
        stream=new_stream(seed),
        tally=SwapTally(cost=0, episode_best=0),
        forbidden_from=forbidden_from,
        shut=kind.type(np.iinfo(kind).max // 4),
        holder=np.arange(slots),
        best_holder=np.arange(slots),
        episode_holder=np.arange(slots),
        costs=aligned_zeros(row * row, kind),
        own_costs=aligned_zeros(row, kind),
        mutual=aligned_zeros(row * row, kind),
        # A dummy is never released, so a move to a free slot depends on its variable alone.
        released_at=np.where(np.arange(slots) < layout.variables, 0, NEVER).repeat(slots),
        block=aligned_zeros(WIDTH * WIDTH, kind),
    )


def _set_holders(layout: SwapLayout, state: SwapState, holder: Numbers) -> None:
    """Counts every cost afresh."""
    slots, row = layout.slots, layout.row
    rows, every = layout.tables.reshape(-1, row), np.arange(slots)
    first_row = layout.table_start.reshape(slots, slots)[holder][:, holder] // row
    unary = layout.unary_costs.reshape(slots, row)[holder]
    costs = state.costs.reshape(row, row)[:slots]
    costs[:] = unary
    for slot in np.flatnonzero(holder < layout.variables).tolist():
        costs += rows[first_row[slot] + slot]
    state.holder[:], state.own_costs[:slots] = holder, costs.diagonal()

    held = rows[first_row + every[:, None], every]
    is_swap = (every[:, None] < every) & (np.minimum.outer(holder, holder) < layout.variables)
    both_ways = held + rows[first_row + every, every[:, None]]
    state.mutual[:] = 2 * state.shut
    state.mutual.reshape(row, row)[:slots, :slots][is_swap] = both_ways[is_swap]
    state.tally.cost = unary.diagonal().sum(dtype=np.int64) + held[is_swap].sum(dtype=np.int64)
