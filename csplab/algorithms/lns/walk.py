"""Simulated annealing on a model's graph, with a weight for each constraint that rises as it fails.

A move writes to the cells through a trail, by which it is taken back if it is refused.
"""

from collections.abc import Callable, Iterator, Sequence
from math import exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.lns import graph
from csplab.algorithms.lns.graph import NO_EQUALS, NONE, Graph, Nodes
from csplab.jit.compiler import Kernel, Tally, step, subroutine
from csplab.jit.random import Stream, below, fraction, new_stream
from csplab.model.network.ragged import Numbers

ANY_VALUE, SHIFT, SWAP, TRANSFER, REVERSE, INSERT, REPAIR = MOVES = range(7)
LONGEST_REPAIR = 4

_LIGHTEST, _HEAVIEST = 1e-6, 1e30


class WalkTally(Tally):
    temperature: float = 1.0
    growth: float = 0.1  # by what share a failing constraint's weight rises
    slope: float = 1.0  # what a unit of cost adds to the energy
    best: int = 2**61
    violation: int = 0  # the total of the constraints' nodes
    penalty: float = 0.0  # what the move under way has added to their weighted total
    broken: int = NONE  # a constraint that it has made worse
    written: int = 0  # the length of the trail
    queued: int = 0
    failing: int = 0  # how many constraints failed at the last weighing
    until_weighing: int = 0
    changes: int = 0  # how many moves have changed the cost
    log_changes: float = 0.0  # the total of the logarithms of by how much


class State(NamedTuple):
    nodes: Nodes
    node_count: int
    cost: int  # These three are nodes.
    guide: int
    bound: int
    tally: WalkTally
    stream: Stream
    cells: Numbers
    best_values: Numbers
    trail: Numbers  # a cell, and what it held, in turn
    weight: NDArray[np.float64]  # by node, and 0 unless it is a constraint
    constraints: Numbers
    constraint_count: int
    failing: Numbers
    choices: Numbers
    choice_count: int
    place: Numbers  # by node: where it is among the choices, or NONE
    next_queued: Numbers  # by node: the next one of its level in the queue, NONE, or itself if out
    first_queued: Numbers  # by level
    wheel: Numbers  # 64 kinds of move to draw from
    tried: Numbers  # by kind of move
    taken: Numbers


@step
def _write(state: State, cell: int, value: int) -> None:
    written = state.tally.written
    state.trail[written], state.trail[written + 1] = cell, state.cells[cell]
    state.cells[cell], state.tally.written = value, written + 2


@step
def _enqueue(state: State, node: int) -> None:
    if state.next_queued[node] == node:
        level = state.nodes.level[node]
        state.next_queued[node], state.first_queued[level] = state.first_queued[level], node
        state.tally.queued += 1


@step
def _from_total(state: State, node: int) -> int:
    nodes, total = state.nodes, state.cells[state.node_count + node]
    kind, clipped = nodes.kind[node], min(max(total, nodes.low[node]), nodes.high[node])
    if kind == graph.CLIPPED:
        return int(clipped)
    if kind == graph.INSIDE:
        return int(clipped == total)
    if kind == graph.OUTSIDE:
        return int(abs(total - clipped))
    return int(nodes.numbers[clipped] if kind == graph.LOOKUP else abs(total))


@step
def _from_children(state: State, node: int) -> int:
    nodes, cells = state.nodes, state.cells
    kind, first, end = nodes.kind[node], nodes.first_child[node], nodes.first_child[node + 1]
    value = int(cells[nodes.child[first]])
    if kind == graph.EQUALS:
        return int(value == nodes.low[node])
    if kind == graph.PICKED:
        return int(cells[nodes.child[first + 1 + min(max(value, 0), end - first - 2)]])
    if kind == graph.GREATEST or kind == graph.LEAST:
        sign = 1 if kind == graph.GREATEST else -1
        for edge in range(first + 1, end):
            value = sign * max(sign * value, sign * cells[nodes.child[edge]])
        return value
    other = int(cells[nodes.child[first + 1]])
    if kind == graph.PRODUCT:
        return value * other
    quotient = abs(value) // max(other, 1) * (1 if value > 0 else -1)
    return quotient if kind == graph.QUOTIENT else value - quotient * other


@step
def _set(state: State, node: int, new: int) -> None:
    """Tells its parents, and queues those whose values may change."""
    nodes, cells, tally, old = state.nodes, state.cells, state.tally, state.cells[node]
    if new == old:
        return
    _write(state, node, new)
    if state.weight[node]:
        tally.violation += new - old
        tally.penalty += state.weight[node] * (new - old)
        tally.broken = node if new > old else tally.broken
    if nodes.first_equal[node] != NO_EQUALS:
        for value in (old, new):
            if nodes.equals[nodes.first_equal[node] + value] != NONE:
                _enqueue(state, nodes.equals[nodes.first_equal[node] + value])
    for edge in range(nodes.first_parent[node], nodes.first_parent[node + 1]):
        parent = nodes.parent[edge]
        kind, total = nodes.kind[parent], state.node_count + parent
        if kind == graph.CLASHES:
            left, joined = nodes.low[parent] + old, nodes.low[parent] + new
            _write(state, left, cells[left] - 1)
            _write(state, total, cells[total] - cells[left] + cells[joined])
            _write(state, joined, cells[joined] + 1)
        elif kind < graph.CLASHES:
            _write(state, total, cells[total] + nodes.parent_factor[edge] * (new - old))
            if _from_total(state, parent) == cells[parent]:
                continue
        elif kind == graph.GREATEST:
            if old < cells[parent] and new <= cells[parent]:
                continue
        elif kind == graph.LEAST and old > cells[parent] and new >= cells[parent]:
            continue
        _enqueue(state, parent)


@subroutine
def _spread(state: State) -> None:
    """Brings the queued nodes up to date, level by level."""
    level = 0
    while state.tally.queued:
        while state.first_queued[level] != NONE:
            node = state.first_queued[level]
            state.first_queued[level], state.next_queued[node] = state.next_queued[node], node
            state.tally.queued -= 1
            is_total = state.nodes.kind[node] <= graph.CLASHES
            _set(state, node, _from_total(state, node) if is_total else _from_children(state, node))
        level += 1


@subroutine
def _choose(state: State, x: int, value: int) -> None:
    _set(state, x, min(max(value, state.nodes.low[x]), state.nodes.high[x]))


@subroutine
def _choice_below(state: State, node: int) -> int:
    """A random one that the node depends on, or any if the way down ends at a constant."""
    nodes = state.nodes
    while nodes.first_child[node + 1] > nodes.first_child[node]:
        first = nodes.first_child[node]
        children = nodes.first_child[node + 1] - first
        offset = below(state.stream, children)
        if nodes.kind[node] == graph.PICKED:  # The other items make no difference.
            picked = min(max(state.cells[nodes.child[first]], 0), children - 2)
            offset = (1 + picked) * below(state.stream, 2)
        elif nodes.kind[node] == graph.CLASHES and state.cells[node]:
            while state.cells[nodes.low[node] + state.cells[nodes.child[first + offset]]] < 2:
                offset = offset + 1 if offset + 1 < children else 0
        node = nodes.child[first + offset]
    if state.place[node] == NONE:
        return int(state.choices[below(state.stream, state.choice_count)])
    return node


@step
def _partner(state: State, x: int) -> int:
    """One that shares a sum or another operation with it, and differs from it if that is easy."""
    nodes, other = state.nodes, x
    for _ in range(3):
        node = x
        for _ in range(1 + below(state.stream, 3)):
            parents = nodes.first_parent[node + 1] - nodes.first_parent[node]
            test = NONE
            if node == x and nodes.first_equal[node] != NO_EQUALS:
                test = nodes.equals[nodes.first_equal[node] + _any_other(state, node)]
            if test != NONE and (not parents or below(state.stream, 2)):
                node = test
            elif parents:
                node = nodes.parent[nodes.first_parent[node] + below(state.stream, parents)]
        other = _choice_below(state, node)
        if state.cells[other] != state.cells[x]:
            break
    return other


@step
def _any_other(state: State, x: int) -> int:
    low, width = state.nodes.low[x], state.nodes.high[x] - state.nodes.low[x]
    value = low + below(state.stream, width)
    return int(value + (value >= state.cells[x]))


@step
def _stride(state: State, width: int) -> int:
    """Each order of magnitude up to the width is as likely, and so is each sign."""
    size = int(exp(fraction(state.stream) * log(1.0 + width)))
    return size if below(state.stream, 2) else -size


@step
def _shift_for(state: State, x: int) -> int:
    low, high = state.nodes.low[x], state.nodes.high[x]
    shift = _stride(state, high - low)
    return shift if low <= state.cells[x] + shift <= high else -shift


@step
def _repair(state: State, x: int) -> None:
    """Changes one choice after another, each to mend what the one before it has broken."""
    nodes, tally = state.nodes, state.tally
    _choose(state, x, state.cells[x] + _shift_for(state, x))
    for _ in range(LONGEST_REPAIR - 1):
        _spread(state)
        node, tally.broken = tally.broken, NONE
        if node == NONE or not state.cells[node]:
            return
        first, end = nodes.first_child[node], nodes.first_child[node + 1]
        edge = first + below(state.stream, end - first)
        y = nodes.child[edge]
        if y == x:
            edge = edge + 1 if edge + 1 < end else first
            y = nodes.child[edge]
        if nodes.kind[node] == graph.OUTSIDE and state.place[y] != NONE:
            factor, is_over = nodes.child_factor[edge], state.cells[state.node_count + node] > 0
            steps = -(-state.cells[node] // abs(factor))
            _choose(state, y, state.cells[y] + (-steps if is_over == (factor > 0) else steps))
        else:
            y = _choice_below(state, node)
            _choose(state, y, _any_other(state, y))
        x = y


@step
def _reorder(state: State, x: int, reverses: bool) -> None:
    """Among the choices that are declared from x on, or up to x."""
    here, cells = state.place[x], state.cells
    there = min(max(here + _stride(state, min(state.choice_count, 60)), 0), state.choice_count - 1)
    direction = 1 if there > here else -1
    while direction * (there - here) > 0:
        one, other = state.choices[here], state.choices[there if reverses else here + direction]
        value = cells[one]
        _choose(state, one, cells[other])
        _choose(state, other, value)
        here, there = here + direction, there - direction * reverses


@step
def _move(state: State, kind: int) -> None:
    tally, cells = state.tally, state.cells
    x = state.choices[below(state.stream, state.choice_count)]
    if tally.failing and below(state.stream, 2):
        x = _choice_below(state, state.failing[below(state.stream, tally.failing)])
    value = cells[x]
    if kind == ANY_VALUE:
        _choose(state, x, _any_other(state, x))
    elif kind == SHIFT:
        _choose(state, x, value + _shift_for(state, x))
    elif kind == SWAP:
        other = _partner(state, x)
        _choose(state, x, cells[other])
        _choose(state, other, value)
    elif kind == TRANSFER:
        other, shift = _partner(state, x), _shift_for(state, x)
        _choose(state, x, value + shift)
        _choose(state, other, cells[other] + (shift if below(state.stream, 2) else -shift))
    elif kind == REPAIR:
        _repair(state, x)
    else:
        _reorder(state, x, kind == REVERSE)
    _spread(state)


@step
def _weigh(state: State) -> None:
    """Failing constraints gain weight. The others lose less in all, until none fails."""
    tally = state.tally
    share = min(0.5, (0.7 + 0.3 * tally.failing) / state.constraint_count)
    fading = 1 - tally.growth * (share if tally.violation else 0.1)
    tally.failing, tally.until_weighing = 0, 20 + state.constraint_count // 4
    for index in range(state.constraint_count):
        node = state.constraints[index]
        if state.cells[node]:
            state.weight[node] = min(state.weight[node] * (1 + tally.growth), _HEAVIEST)
            state.failing[tally.failing] = node
            tally.failing += 1
        else:
            state.weight[node] = max(state.weight[node] * fading, _LIGHTEST)


@step
def _keep_if_best(state: State) -> None:
    tally = state.tally
    if not tally.violation and state.cells[state.cost] < tally.best:
        tally.best, tally.written = state.cells[state.cost], 0
        for node in range(state.node_count):
            state.best_values[node] = state.cells[node]
        _choose(state, state.bound, tally.best - 1)
        _spread(state)


@Kernel
def walk(state: State, moves: int) -> None:
    """Its weights count in units of the temperature."""
    tally, cells = state.tally, state.cells
    for _ in range(moves):
        if tally.until_weighing <= 0:
            _weigh(state)
        tally.until_weighing -= 1
        cost, violation, kind = cells[state.guide], tally.violation, below(state.stream, 64)
        tally.written, tally.penalty, tally.broken = 0, 0.0, NONE
        _move(state, state.wheel[kind])
        change = cells[state.guide] - cost
        if change:
            tally.changes += 1
            tally.log_changes += log(abs(change))
        state.tried[state.wheel[kind]] += 20 + tally.written
        rise = change * tally.slope / tally.temperature + tally.penalty
        if rise <= 0 or (rise < 20 and fraction(state.stream) < exp(-rise)):
            state.taken[state.wheel[kind]] += rise != 0
            _keep_if_best(state)
        else:
            for entry in range(tally.written - 2, -1, -2):
                cells[state.trail[entry]] = state.trail[entry + 1]
            tally.violation = violation


@Kernel
def settle(state: State, values: Numbers) -> None:
    """Gives the choices these values, and works out every other node anew."""
    state.tally.written = 0
    for index in range(state.choice_count):
        _choose(state, state.choices[index], values[index])
    _choose(state, state.bound, state.tally.best - 1)
    for node in range(state.node_count):
        if state.nodes.kind[node] != graph.CHOICE:
            _enqueue(state, node)
    _spread(state)
    _keep_if_best(state)


_NO_COST = WalkTally().best
_SLICE_SECONDS = 0.01
_HOTTEST, _COLDEST = 1.0, 0.003  # In typical changes of the cost.
_FIRST_GROWTH, _LAST_GROWTH = 0.3, 0.003  # Fast weights settle sooner, and slow ones search better.
_HEAVIEST_KEPT = 10.0  # Of the weights, from one cooling to the next.
_LEAST_SHARE = 0.2  # Of the moves, to spread evenly over their kinds.


class Walk:
    def __init__(self, graph: Graph, seed: int) -> None:
        nodes, cells = graph.arrays()
        count, declared = len(nodes.kind), np.array(list(graph.choices), np.int64)
        self._graph, self._moves = graph, 1
        self._is_open = nodes.low[declared] < nodes.high[declared]
        choices, constraints = declared[self._is_open], np.unique(graph.constraints).astype(int)
        weight, place = np.zeros(count), np.full(count, NONE)
        weight[constraints], place[choices] = 1.0, np.arange(len(choices))
        self._state = state = State(
            nodes=nodes,
            node_count=count,
            cost=graph.cost,
            guide=graph.guide,
            bound=graph.bound,
            tally=WalkTally(violation=cells[constraints].sum()),
            stream=new_stream(seed),
            cells=cells,
            best_values=np.zeros(count, np.int64),
            # A choice changes at most twice before the change spreads, and any other node once.
            trail=np.empty(4 * LONGEST_REPAIR * (count + 3 * len(nodes.child)), np.int64),
            weight=weight,
            constraints=constraints,
            constraint_count=len(constraints),
            failing=constraints.copy(),
            choices=choices,
            choice_count=len(choices),
            place=place,
            next_queued=np.arange(count),
            first_queued=np.full(nodes.level.max() + 1, NONE),
            wheel=np.arange(64) % len(MOVES),
            tried=np.ones(len(MOVES), np.int64),
            taken=np.ones(len(MOVES), np.int64),
        )
        self._walk = walk.compiled_for(state, 0)
        draw = np.random.default_rng(seed)
        settle(state, draw.integers(nodes.low[choices], nodes.high[choices], endpoint=True))
        self._told, self._has_cooled = _NO_COST, False
        self._fruitful: float | None = None  # The temperature of the last gain.

    def start_from(self, assignment: Sequence[int]) -> None:
        settle(self._state, np.array(self._graph.chosen(assignment))[self._is_open])
        self._told = self._state.tally.best

    def present(self) -> list[int]:
        """Raises a `ValueError` if a variable that follows from others is outside its domain."""
        return self._graph.assignment(self._state.cells)

    def cool(
        self, seconds: float, clock: Callable[[], float]
    ) -> Iterator[tuple[int, list[int]] | None]:
        """After each slice, it yields a better cost with its assignment, or else None."""
        tally, fruitful, now = self._state.tally, self._fruitful, (began := clock())
        self._fruitful = None  # After a cooling without a gain, the next one spans all.
        np.minimum(self._state.weight, _HEAVIEST_KEPT, out=self._state.weight)
        seeks_any, self._has_cooled = self._has_cooled and self._told == _NO_COST, True
        while self._state.choice_count and (share := (now - began) / seconds) < 1:
            typical = exp(tally.log_changes / max(1, tally.changes))
            hot, cold = typical * _HOTTEST, typical * _COLDEST
            if fruitful:
                hot, cold = min(hot, 6 * fruitful), fruitful / 2
            tally.temperature = hot * (cold / hot) ** share
            tally.slope = self._graph.has_slope and not (seeks_any and self._told == _NO_COST)
            tally.growth = _FIRST_GROWTH * (_LAST_GROWTH / _FIRST_GROWTH) ** share
            self._walk(self._state, self._moves)
            took, now = clock() - now, clock()
            wanted = min(_SLICE_SECONDS, seconds / 50) / max(took, 1e-6)
            self._moves = 1 + int(self._moves * min(4, wanted))
            self._favor_moves_that_are_taken()
            if tally.best < self._told:
                self._told, self._fruitful = tally.best, float(tally.temperature)
                yield int(tally.best), self._graph.assignment(self._state.best_values)
            else:
                yield None

    def _favor_moves_that_are_taken(self) -> None:
        state = self._state
        rates = np.sqrt((state.taken + 1e-3) / (state.tried + 1))
        shares = (1 - _LEAST_SHARE) * rates / rates.sum() + _LEAST_SHARE / len(MOVES)
        state.wheel[:] = shares.cumsum().searchsorted((np.arange(64) + 0.5) / 64)
        for counts in (state.tried, state.taken):
            counts -= counts // 8
