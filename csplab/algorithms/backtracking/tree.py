"""The tree search, one node at a time and without recursion.

A *pass* goes from the root until the tree, the discrepancies or a restart's backtracks run out.
Only a pass that nothing cut short proves anything.
"""

from typing import NamedTuple, get_args

import numpy as np

from csplab.algorithms.backtracking.backtracking import Backtracking, Restarts
from csplab.algorithms.backtracking.orders import (
    OrderHooks,
    ValueLists,
    VariableOrder,
    choose_variable,
    list_values,
    skip_done,
)
from csplab.engines.driver.anytime import Progress, may_continue, record_best
from csplab.engines.propagation import engine as ask
from csplab.engines.propagation.engine import Engine
from csplab.engines.propagation.weights import blame, set_assigned
from csplab.jit.compiler import Kernel, Tally, step
from csplab.jit.random import Stream
from csplab.model.network.ragged import Numbers

_NONE, _GEOMETRIC, _LUBY = range(3)


class RestartSchedule(Tally):
    kind: int
    unit: float
    factor: float
    begins_anew: int  # whether the sequence does, after each solution
    term: float = 1.0  # the present term of the sequence, in units
    run: int = 1  # Luby's sequence is runs of doublings, and this is the present one's number


def new_schedule(params: Backtracking, begins_anew: bool = False) -> RestartSchedule:
    kind = get_args(Restarts).index(params.restarts)
    unit, factor = params.restart_unit, params.restart_factor
    return RestartSchedule(kind=kind, unit=unit, factor=factor, begins_anew=begins_anew)


@step
def cutoff(schedule: RestartSchedule) -> float:
    """How many backtracks the present pass may make."""
    return np.inf if schedule.kind == _NONE else schedule.unit * schedule.term


@step
def note_solution(schedule: RestartSchedule) -> None:
    if schedule.begins_anew:
        schedule.term, schedule.run = 1.0, 1


@step
def next_term(schedule: RestartSchedule) -> None:
    """Moves on along the geometric sequence, or along Luby's: 1, 1, 2, 1, 1, 2, 4, ...

    Each run of Luby's doubles up to the largest power of two that divides the run's number, which
    is `run & -run`.
    """
    if schedule.kind == _GEOMETRIC:
        schedule.term *= schedule.factor
    elif schedule.term < schedule.run & -schedule.run:
        schedule.term *= 2
    else:
        schedule.term, schedule.run = 1.0, schedule.run + 1


class TreeTally(Tally):
    backtracks: int = 0  # the dead ends so far
    restarts: int = 0
    solutions: int = 0  # the leaves reached or, in a count, the most different ones
    depth: int = 0  # how many variables are on the branch
    finished: int = 0  # whether this phase of the run is over
    dive: int = 0  # whether to finish at the first leaf or dead end, with no proof
    probes: int = 0  # how many random dives are left
    allowance: int = 0  # how many discrepancies this pass may make
    cut: int = 0  # whether that limit has cut anything off
    counted: int = 0  # the solutions that are known to be different
    restarted_at: int = 0  # `backtracks` at the last restart


class Tree(NamedTuple):
    """The branch from the root to the present node, and the rules of this search."""

    counts: bool  # whether to go on after a solution of cost 0
    exact_passes: bool  # whether a pass of LDS skips the leaves with fewer discrepancies
    order: VariableOrder
    values: ValueLists
    schedule: RestartSchedule
    stream: Stream
    tally: TreeTally
    best_values: Numbers

    # By depth.
    variable: Numbers
    static_position: Numbers  # all the variables before it in the static order are done
    next_cell: Numbers  # the next to try, among the variable's listed values
    end_cell: Numbers  # where those end
    discrepancies: Numbers  # made above that depth


@Kernel
def backtracking(
    engine: Engine, hooks: OrderHooks, tree: Tree, progress: Progress, work: int
) -> None:
    """Visits up to `work` nodes: assigns a value, propagates, and then descends or backs up."""
    tally, order, values = tree.tally, tree.order, tree.values
    for _ in range(work):
        if tally.finished or not may_continue(progress) or ask.must_pause(engine):
            break
        progress.tally.effort += 1
        depth, x, position, discrepancies = tally.depth, -1, 0, 0
        if depth:
            x, position = tree.variable[depth - 1], tree.static_position[depth - 1]
            cell = tree.next_cell[depth - 1]
            discrepancies = tree.discrepancies[depth - 1]
            if cell > values.first_cell[x]:  # Any value but the first is a discrepancy.
                discrepancies += 1
            tree.next_cell[depth - 1] += 1
            is_open = ask.assign(engine, x, values.listed[cell])
        else:
            is_open = ask.open_root(engine)
        is_open = is_open and ask.propagate(engine, order.weights)

        position = skip_done(engine, order, position) if is_open else 0
        is_leaf = is_open and position == order.variables
        if is_leaf:
            _reach_leaf(engine, tree, progress, discrepancies)
            note_solution(tree.schedule)
        elif is_open:
            _descend(engine, hooks, tree, position, discrepancies)
        elif depth:
            tally.backtracks += 1
            blame(engine.constraints, order.weights, ask.culprit(engine, x))
        if depth == 0 and (is_leaf or not is_open):
            tally.finished = 1
        else:
            gives_up = (is_leaf or not is_open) and _ends_with_this_branch(tree)
            if not _back_up(engine, tree, gives_up):
                _end_pass(tree, gives_up)


@step
def _reach_leaf(engine: Engine, tree: Tree, progress: Progress, discrepancies: int) -> None:
    tally = tree.tally
    if not tree.counts or progress.tally.best > 0:
        record_best(progress, ask.take_solution(engine, tree.best_values))
    if not tree.exact_passes or discrepancies == tally.allowance:
        tally.counted += 1
    tally.solutions = max(tally.solutions, tally.counted) if tree.counts else tally.solutions + 1


@step
def _descend(
    engine: Engine, hooks: OrderHooks, tree: Tree, position: int, discrepancies: int
) -> None:
    """Chooses the next variable, lists its values, and puts it on the branch."""
    tally, depth, is_probe = tree.tally, tree.tally.depth, tree.tally.probes > 0
    order, values = tree.order, tree.values
    x = choose_variable(engine, order, hooks.variable, position, is_probe, tree.stream)
    tree.variable[depth], tree.static_position[depth] = x, position
    tree.discrepancies[depth], tree.next_cell[depth] = discrepancies, values.first_cell[x]
    tree.end_cell[depth] = list_values(engine, values, hooks.value, x, is_probe, tree.stream)
    if tree.exact_passes and tally.allowance - discrepancies >= order.variables - depth:
        tree.next_cell[depth] += 1  # Below the first choice, too few variables would be left.
    set_assigned(engine.constraints, order.weights, x, 1)
    ask.save(engine, depth, x)
    tally.depth += 1


@step
def _ends_with_this_branch(tree: Tree) -> bool:
    """Whether the pass is a dive or a probe, or a restart is due."""
    tally = tree.tally
    is_due = tally.backtracks - tally.restarted_at >= cutoff(tree.schedule)
    return bool(is_due or tally.probes > 0 or tally.dive != 0)


@step
def _back_up(engine: Engine, tree: Tree, gives_up: bool) -> bool:
    """Undoes the branch up to a variable with a value left to try. Returns whether there is one."""
    while tree.tally.depth:
        depth = tree.tally.depth - 1
        x = tree.variable[depth]
        ask.restore(engine, depth)
        is_open = not gives_up and ask.refute(engine, tree.order.weights, depth, x)
        if is_open and _has_next_value(engine, tree, depth, x):
            return True
        ask.leave(engine, x)
        set_assigned(engine.constraints, tree.order.weights, x, 0)
        tree.tally.depth = depth
    return False


@step
def _end_pass(tree: Tree, was_given_up: bool) -> None:
    """Back at the root, it finishes the phase, or sets up the next pass of its strategy."""
    tally = tree.tally
    has_seen_everything = not (was_given_up or tally.cut)
    if tally.dive or has_seen_everything:
        tally.finished = 1
    elif not was_given_up:
        _allow_another_discrepancy(tree)
    elif tally.probes:
        _count_probe(tree)
    else:
        _restart(tree)
    tally.cut = 0
    if not tree.exact_passes:  # The next pass will meet the same solutions again.
        tally.counted = 0


@step
def _allow_another_discrepancy(tree: Tree) -> None:
    tree.tally.allowance += 1


@step
def _count_probe(tree: Tree) -> None:
    tree.tally.probes -= 1
    tree.tally.restarted_at = tree.tally.backtracks


@step
def _restart(tree: Tree) -> None:
    tree.tally.restarts += 1
    tree.tally.restarted_at = tree.tally.backtracks
    next_term(tree.schedule)


@step
def _has_next_value(engine: Engine, tree: Tree, depth: int, x: int) -> bool:
    """Skips the values that a better solution has pruned since. Is one left within allowance?"""
    while tree.next_cell[depth] < tree.end_cell[depth]:
        if ask.has_value(engine, x, tree.values.listed[tree.next_cell[depth]]):
            added = 1 if tree.next_cell[depth] > tree.values.first_cell[x] else 0
            if tree.discrepancies[depth] + added <= tree.tally.allowance:
                return True
            tree.tally.cut = 1
            return False
        tree.next_cell[depth] += 1
    return False
