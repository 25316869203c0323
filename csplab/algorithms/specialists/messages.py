"""Large neighborhood search by message passing, one variable's update at a time.

An *episode* draws an assignment by passing messages over the whole network, and repairs regions of
it until that stops gaining. Its result is crossed with that of the episodes before it.

The variables on which two assignments differ fall into components that share no constraint, so each
component can come from the parent in which it is cheaper.

A variable's *belief* is what each of its values seems to cost. Its *message* to a neighbor is the
least that each of the neighbor's values would cost on this side of their arc. On a tree that is
exact. On a graph with cycles it may never settle, so beliefs are sharpened until it does.

Messages only propose values, so 32-bit floats are precise enough.

A function of three or more variables sends no messages. It takes the others' proposals as given.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.specialists.listing import MessageSettings
from csplab.engines.driver.anytime import NEVER, AnytimeSearch, Progress, may_continue, record_best
from csplab.engines.moves.solution import (
    Solution,
    move_in_order,
    new_solution,
    set_up_solution,
    update_costs,
)
from csplab.engines.packing.constraints import Constraints, cost_of, stated_form
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.graph import LANES, WIDTH, Arcs, tree_form
from csplab.engines.packing.neighbors import Neighbors, neighbors_of, new_neighbors
from csplab.jit.compiler import Kernel, Tally, copy_items, step, subroutine
from csplab.jit.index_set import IndexSet, contains, empty, include, item_at, new_index_set
from csplab.jit.random import Stream, below, fraction, new_stream
from csplab.jit.vectors import (
    aligned_zeros,
    filled,
    lanes_below,
    load,
    lowest_bit,
    minimum,
    smallest,
    spread,
    store,
)
from csplab.model.budget import Budget
from csplab.model.network import ragged
from csplab.model.network.network import Network
from csplab.model.network.ragged import Numbers
from csplab.system.machine import require_memory

Floats = NDArray[np.float32]


class Messages(NamedTuple):
    arcs: Arcs  # with floats for costs, and infinity for padding
    largest: Floats  # by arc: its table's greatest cost
    first_sent: Numbers  # by arc
    sent: Floats  # each arc's latest message, over its target's values
    inner: Numbers  # each variable's arcs within the region, from its `first_arc` on
    inner_end: Numbers  # by variable: where those end
    own_costs: Floats  # by cell: the unary costs, those with fixed neighbors, and noise
    proposal: Numbers  # by variable: the value that it believes in, or is fixed at

    # Scratch space for the variable that is being updated, by value.
    belief: Floats
    cavity: Floats  # the belief without one neighbor's message
    contender: Numbers  # the values that can matter to one message


def new_messages(network: Network) -> Messages:
    arcs, largest = _in_floats(network)
    cells = np.diff(arcs.first_cell)
    first_sent, widest = ragged.starts(cells[arcs.target]), int(cells.max(initial=0))
    require_memory(4 * int(first_sent[-1]), "Message passing on this instance")
    return Messages(
        arcs=arcs,
        largest=largest,
        first_sent=first_sent,
        sent=aligned_zeros(first_sent[-1], np.float32),
        inner=np.zeros_like(arcs.target),
        inner_end=np.zeros_like(cells),
        own_costs=aligned_zeros(arcs.first_cell[-1], np.float32),
        proposal=np.zeros_like(cells),
        belief=aligned_zeros(widest, np.float32),
        cavity=aligned_zeros(widest, np.float32),
        contender=np.zeros(widest, np.int64),
    )


@packed_once
def _in_floats(network: Network) -> tuple[Arcs, Floats]:
    """The arcs with floats for costs, and the greatest cost of each arc's table."""
    arcs, _, _ = tree_form(network)
    require_memory(4 * len(arcs.tables), "Message passing on this instance")
    tables = aligned_zeros(len(arcs.tables), np.float32)
    unary_costs = aligned_zeros(len(arcs.unary_costs), np.float32)
    tables[:] = arcs.tables
    unary_costs[:] = np.where(arcs.unary_costs == arcs.dead, np.inf, arcs.unary_costs)
    table_starts, table_of = np.unique(arcs.table_start, return_inverse=True)
    largest = np.maximum.reduceat(tables, table_starts)[table_of]
    return arcs._replace(dead=np.float32(np.inf), unary_costs=unary_costs, tables=tables), largest


@step
def _cells(arcs: Arcs, x: int) -> int:
    return arcs.first_cell[x + 1] - arcs.first_cell[x]


@step
def reset(messages: Messages, region: IndexSet, x: int, noise: float, stream: Stream) -> None:
    """Prepares one variable of a new region. The noise breaks symmetry, and varies the outcome."""
    arcs, own = messages.arcs, messages.own_costs
    first, cells, end = arcs.first_cell[x], _cells(arcs, x), arcs.first_arc[x]
    for cell in range(first, first + cells):
        own[cell] = arcs.unary_costs[cell] + noise * fraction(stream)
    for arc in range(arcs.first_arc[x], arcs.first_arc[x + 1]):
        y, back = arcs.target[arc], arcs.back[arc]
        if contains(region, y):
            messages.inner[end], end = arc, end + 1
            for cell in range(0, cells, WIDTH):
                store(messages.sent, messages.first_sent[back] + cell, spread(np.float32(0), LANES))
        else:
            row = arcs.table_start[back] + messages.proposal[y] * cells
            for cell in range(0, cells, WIDTH):
                costs = load(own, first + cell, LANES) + load(arcs.tables, row + cell, LANES)
                store(own, first + cell, costs)
    messages.inner_end[x] = end


@step
def update(messages: Messages, constraints: Constraints, x: int, sharpness: float) -> None:
    """Makes a variable propose its cheapest value, and tell its free neighbors what it believes."""
    _gather_belief(messages, x)
    _add_wide_costs(messages, constraints, x)
    belief, best = messages.belief, 0
    for value in range(1, constraints.domain_size[x]):
        if belief[value] < belief[best]:
            best = value
    messages.proposal[x] = best
    least, factor = spread(belief[best], LANES), spread(np.float32(sharpness), LANES)
    for cell in range(0, _cells(messages.arcs, x), WIDTH):
        store(belief, cell, (load(belief, cell, LANES) - least) * factor)
    for index in range(messages.arcs.first_arc[x], messages.inner_end[x]):
        _send(messages, x, messages.inner[index])


@step
def _gather_belief(messages: Messages, x: int) -> None:
    """A value's belief is its own cost, plus what each free neighbor's message says of it."""
    arcs = messages.arcs
    for cell in range(0, _cells(arcs, x), WIDTH):
        total = load(messages.own_costs, arcs.first_cell[x] + cell, LANES)
        for index in range(arcs.first_arc[x], messages.inner_end[x]):
            received = messages.first_sent[arcs.back[messages.inner[index]]]
            total = total + load(messages.sent, received + cell, LANES)
        store(messages.belief, cell, total)


@step
def _add_wide_costs(messages: Messages, constraints: Constraints, x: int) -> None:
    """Functions of three or more variables send no messages, and take the proposals as given."""
    for use in range(constraints.first_wide_use[x], constraints.first_use[x + 1]):
        for value in range(constraints.domain_size[x]):
            messages.proposal[x] = value
            messages.belief[value] += cost_of(constraints, constraints.use[use], messages.proposal)


@step
def _send(messages: Messages, x: int, arc: int) -> None:
    """Sends message[b] = the least over a of cavity[a] + table[a][b], less the least cavity."""
    arcs, cavity, largest = messages.arcs, messages.cavity, messages.largest[arc]
    cells, received = _cells(arcs, x), messages.first_sent[arcs.back[arc]]
    lowest = spread(arcs.dead, LANES)
    for cell in range(0, cells, WIDTH):
        costs = load(messages.belief, cell, LANES) - load(messages.sent, received + cell, LANES)
        store(cavity, cell, costs)
        lowest = minimum(lowest, costs)

    # The cheapest value never costs more than `limit`, so dearer ones can be skipped.
    least = filled(lowest, smallest(lowest))
    limit, contenders = least + filled(least, largest), 0
    for cell in range(0, cells, WIDTH):
        lanes = lanes_below(load(cavity, cell, LANES), limit)
        while lanes:
            messages.contender[contenders] = cell + lowest_bit(lanes)
            contenders, lanes = contenders + 1, lanes & (lanes - 1)

    length = _cells(arcs, arcs.target[arc])
    for cell in range(0, length, WIDTH):
        message, column = limit, arcs.table_start[arc] + cell
        for index in range(contenders):
            value = messages.contender[index]
            row = load(arcs.tables, column + value * length, LANES)
            message = minimum(message, row + spread(cavity[value], LANES))
        store(messages.sent, messages.first_sent[arc] + cell, message - least)


_GREEDY_SWEEPS = 2  # They follow a region's other sweeps, and make the proposals agree.
_GREEDY = 2.0**20  # So sharp a belief that only the proposed value counts.
_LONGEST_EPISODE = 2**10  # In multiples of a region's sweeps.


class EpisodeTally(Tally):
    episodes: int = 0  # how many have begun
    in_vain: int = -1  # variables repaired since the last gain, or -1 before an episode
    sweeps: int = 0  # how many the present region gets
    sweep: int = 0  # how many it has had
    position: int = 0  # in the region, of the next variable to update


class Episodes(NamedTuple):
    constraints: Constraints
    solution: Solution
    messages: Messages
    stream: Stream
    tally: EpisodeTally
    elite: Numbers  # by variable: the values that the earlier episodes came to
    best_values: Numbers

    sweeps: int  # over a region that is being repaired
    reinforcement: float
    noise: float
    largest_region: int
    typical_cost: float  # of an arc
    patience: int  # how many variables in a row may be repaired without a gain
    crosses: bool  # whether an episode's result is crossed with the elite

    region: IndexSet  # the free variables, in the order of a sweep
    neighbors: Neighbors
    frontier: Numbers  # a neighbor stands here once for each of its neighbors in the region
    component: Numbers  # the variables that crossover has just changed
    replaced: Numbers  # by variable: its value before that


@Kernel
def message_passing(run: Episodes, progress: Progress, work: int) -> None:
    """Updates up to `work` variables, and opens and closes regions as their sweeps end."""
    tally, region, solution = run.tally, run.region, run.solution
    for _ in range(work):
        if not may_continue(progress):
            break
        if region.tally.count == 0:
            _open_region(run)
        progress.tally.effort += 1
        update(run.messages, run.constraints, item_at(region, tally.position), _sharpness(run))
        tally.position += 1
        if tally.position == region.tally.count:
            tally.position, tally.sweep = 0, tally.sweep + 1
        if tally.sweep == tally.sweeps + _GREEDY_SWEEPS:
            _close_region(run)
            if solution.tally.cost < progress.tally.best:
                record_best(progress, solution.tally.cost)
                copy_items(solution.values, run.best_values, run.constraints.variables)


@step
def _sharpness(run: Episodes) -> float:
    """The factor on beliefs. It rises from 1 in a line, and less far if the sweeps are many."""
    tally = run.tally
    final = run.reinforcement * run.sweeps / tally.sweeps
    return 1 + final * tally.sweep / tally.sweeps if tally.sweep < tally.sweeps else _GREEDY


@step
def _log_uniform(most: float, octaves: int, stream: Stream) -> float:
    """A number below `most`, about log-uniform over so many halvings.

    It does without `exp`, which differs between systems.
    """
    return most * (1 + fraction(stream)) / (2 << below(stream, octaves))


@step
def _open_region(run: Episodes) -> None:
    """Frees every variable to begin an episode, or else a random region around a conflict."""
    constraints, solution, tally, stream = run.constraints, run.solution, run.tally, run.stream
    if tally.in_vain < 0:
        tally.episodes += 1
        # 1, 2, 1, 4, 1, 2, 1, 8, ...: every length gets the same share of the time.
        tally.sweeps = run.sweeps * min(tally.episodes & -tally.episodes, _LONGEST_EPISODE)
        scale = run.typical_cost
        _free_all(run)
    else:
        tally.sweeps, scale = run.sweeps, 0.0
        center = solution.order[below(stream, solution.tally.conflicts)]
        for use in range(constraints.first_use[center], constraints.first_use[center + 1]):
            scale += solution.costs[constraints.use[use]]
        _grow(run, center, 1 + int(_log_uniform(run.largest_region, 4, stream)))
    noise = _log_uniform(run.noise * scale, 7, stream)
    for index in range(run.region.tally.count):
        reset(run.messages, run.region, item_at(run.region, index), noise, stream)
    tally.sweep = 0


@step
def _free_all(run: Episodes) -> None:
    """Puts every variable in the region, in a random order."""
    for x in range(run.constraints.variables):
        include(run.region, x)
        move_in_order(run.region.items, run.region.place, x, below(run.stream, x + 1))


@step
def _grow(run: Episodes, center: int, size: int) -> None:
    """Grows the region from a center, by random neighbors, until it has `size` variables.

    A variable's chance is in proportion to how many neighbors it has in the region.
    """
    region, frontier, waiting = run.region, run.frontier, 1
    frontier[0] = center
    while waiting and region.tally.count < size:
        index = below(run.stream, waiting)
        x, waiting = frontier[index], waiting - 1
        frontier[index] = frontier[waiting]
        if not contains(region, x):
            include(region, x)
            neighbor, start, end = neighbors_of(run.constraints, run.neighbors, x)
            for entry in range(start, end):
                frontier[waiting] = neighbor[entry]
                # Each neighbor is written, and kept only if it is outside: that needs no branch.
                waiting += not contains(region, frontier[waiting])


@step
def _close_region(run: Episodes) -> None:
    """Takes the proposals: all of them at an episode's start, and later those that do no harm."""
    solution, tally, before = run.solution, run.tally, run.solution.tally.cost
    if tally.in_vain < 0:
        copy_items(run.messages.proposal, solution.values, run.constraints.variables)
        for x in range(run.constraints.variables):
            update_costs(run.constraints, solution, x)
        tally.in_vain = 0
    else:
        _take_better_components(run, run.messages.proposal)
        has_gained = solution.tally.cost < before
        tally.in_vain = 0 if has_gained else tally.in_vain + run.region.tally.count
    empty(run.region)
    if tally.in_vain >= run.patience:
        tally.in_vain = -1
        if run.crosses:
            _free_all(run)
            _take_better_components(run, run.elite)
            empty(run.region)


@subroutine
def _take_better_components(run: Episodes, other: Numbers) -> None:
    """Takes each component of `other` that is no worse. `other` then equals the solution.

    The two may differ only in the region.
    """
    solution, component = run.solution, run.component
    for index in range(run.region.tally.count):
        x = item_at(run.region, index)
        if other[x] == solution.values[x]:
            continue
        size, before = _take_component(run, other, x), solution.tally.cost
        # The second round undoes one that did harm. As a loop, it inlines update_costs once.
        for is_undoing in range(2):
            for i in range(size):
                update_costs(run.constraints, solution, component[i])
            if is_undoing or solution.tally.cost <= before:
                break
            for i in range(size):
                solution.values[component[i]] = other[component[i]] = run.replaced[component[i]]


@step
def _take_component(run: Episodes, other: Numbers, first: int) -> int:
    """Gives the solution the other's values on one component, and lists it. Returns its size."""
    component, values, done, size = run.component, run.solution.values, 0, 1
    component[0], run.replaced[first], values[first] = first, values[first], other[first]
    while done < size:
        neighbor, start, end = neighbors_of(run.constraints, run.neighbors, component[done])
        for entry in range(start, end):
            y = neighbor[entry]
            if values[y] != other[y]:
                component[size], run.replaced[y], values[y] = y, values[y], other[y]
                size += 1
        done += 1
    return size


class MessagePassingSearch(AnytimeSearch):
    def __init__(
        self, network: Network, params: MessageSettings, budget: Budget, seed: int
    ) -> None:
        constraints, prices = stated_form(network)
        super().__init__(prices, budget, "moves")
        solution, neighbors = new_solution(constraints), new_neighbors(network)
        variables = constraints.variables
        elite, self.best_values, component, replaced = np.zeros((4, variables), np.int64)
        patience = NEVER if "restarts" in params.without else params.patience * variables
        self.episodes = run = Episodes(
            constraints=constraints,
            solution=solution,
            messages=new_messages(network),
            stream=new_stream(seed),
            tally=EpisodeTally(),
            elite=elite,
            best_values=self.best_values,
            sweeps=params.sweeps,
            reinforcement=float(params.reinforcement),
            noise=float(params.noise),
            largest_region=params.region,
            typical_cost=_order_of_magnitude(constraints.largest),
            patience=0 if "regions" in params.without else patience,
            crosses="crossover" not in params.without,
            region=new_index_set(variables),
            neighbors=neighbors,
            frontier=_new_frontier(neighbors, params.region + 1),  # A region's size is rounded up.
            component=component,
            replaced=replaced,
        )
        draws = self.draws_unless_given(solution.values)
        self._start = set_up_solution.bound(constraints, solution, run.stream, draws)
        self.use(message_passing, run, self.progress)

    def start(self) -> None:
        self._start()
        run = self.episodes
        run.messages.proposal[:] = run.elite[:] = run.best_values[:] = run.solution.values
        self.progress.tally.best = run.solution.tally.cost


def _new_frontier(neighbors: Neighbors, largest_region: int) -> Numbers:
    room = 1 + int(np.sort(neighbors.most)[::-1][:largest_region].sum())
    require_memory(8 * room, f"A region of {largest_region:,} variables")
    return np.zeros(room, np.int64)


def _order_of_magnitude(costs: np.ndarray) -> float:
    """The geometric mean of the costs above 0, as a power of two, the same on any system."""
    exponents = np.frexp(costs[costs > 0])[1]
    return 2.0 ** (int(exponents.sum()) // max(1, len(exponents)))
