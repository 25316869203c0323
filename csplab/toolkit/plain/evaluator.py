"""An incremental evaluator, for users' own algorithms in plain Python. It keeps a ledger.

The kernels keep soft costs and hard violations apart, and Python joins them, since `top` times the
violations can pass 64 bits.
"""

from collections.abc import Callable, Sequence
from operator import index
from typing import Any, NamedTuple

import numpy as np

from csplab.engines.moves.ledger import Ledger, apply_move, new_ledger, recount
from csplab.engines.moves.ledger_layout import LedgerLayout, new_ledger_layout
from csplab.engines.moves.scores import soft_and_hard_change
from csplab.engines.packing.forms import packed_once
from csplab.engines.packing.neighbors import Incidence, incidence_of
from csplab.jit.compiler import Kernel, step
from csplab.jit.compiling.batch import compile_gathered, gathering
from csplab.jit.handles import Handle, held_by, new_handle
from csplab.model.network.evaluate import require_complete
from csplab.model.network.network import Network, arrays_of
from csplab.model.network.ragged import Array, Numbers
from csplab.system.clock import counted_as_compiling
from csplab.system.errors import InputError

_WIDE_CHANGE = 2**62
"""If one variable's functions can cost this much, arrays of changes hold Python's integers."""

_MOST_PRICED_TOGETHER = 64
"""Up to this many values, pricing them all takes a kernel little longer than pricing one."""


class _Books(NamedTuple):
    ledger: Ledger
    incidence: Incidence
    is_violated: Numbers  # by constraint, as the events so far have it
    violations: Numbers  # by variable

    # What a kernel hands back.
    soft: Numbers  # by value: the change of the soft costs
    hard: Numbers  # by value: that of the number of violated hard constraints
    events: Numbers  # x if that variable came into conflict, and ~x if it left


@Kernel
def _open(handle: Handle) -> int:
    """Returns the number of events that lead to the first conflicts."""
    books, events = held_by(handle), 0
    for constraint in range(books.ledger.layout.constraints):
        events = _note_events(books, constraint, events)
    return events


@Kernel
def _move(handle: Handle, x: int, value: int) -> int:
    """Returns the number of events. The change comes first in `soft` and `hard`."""
    books, events = held_by(handle), 0
    books.soft[0], books.hard[0] = soft_and_hard_change(books.ledger, x, value)
    apply_move(books.ledger, x, value)
    for use in range(books.incidence.first_use[x], books.incidence.first_use[x + 1]):
        events = _note_events(books, books.incidence.use[use], events)
    return events


@Kernel
def _price(handle: Handle, x: int, first: int, count: int) -> bool:
    """Fills `soft` and `hard` for so many values. Returns whether `hard` has anything but 0."""
    books, has_hard = held_by(handle), False
    for place in range(count):
        soft, hard = soft_and_hard_change(books.ledger, x, first + place)
        books.soft[place], books.hard[place] = soft, hard
        has_hard |= hard != 0
    return has_hard


@step
def _note_events(books: _Books, constraint: int, events: int) -> int:
    """Adds to the events if a constraint has broken or mended. Returns their new count."""
    layout, is_violated = books.ledger.layout, int(books.ledger.costs[constraint] > 0)
    if is_violated != books.is_violated[constraint]:
        books.is_violated[constraint] = is_violated
        for member in range(layout.first_member[constraint], layout.first_member[constraint + 1]):
            x = layout.member[member]
            books.violations[x] += 1 if is_violated else -1
            if books.violations[x] == is_violated:
                books.events[events] = x if is_violated else ~x
                events += 1
    return events


class _Form(NamedTuple):
    layout: LedgerLayout
    constant: int
    dtype: type  # of an array of changes
    kernels: list[Callable[..., Any]]  # Empty until the first evaluator has them.


@packed_once
def _form_of(network: Network) -> _Form:
    arrays, top, incidence = arrays_of(network), network.top, incidence_of(network)
    functions, weights = arrays.table_functions, arrays.sum_functions.weight

    def heaviest_variable(*costs: Numbers) -> float:
        by_member = np.concatenate(costs, dtype=float).repeat(np.diff(incidence.first_member))
        return float(np.bincount(incidence.member, by_member).max(initial=0))

    soft = functions.tables.largest_below(top)[functions.table_of]
    if heaviest_variable(soft, weights * (weights < top)) >= 2**63:
        raise InputError("A variable's soft costs pass 64 bits. Divide them by a common factor.")
    largest = np.minimum(functions.largest, top)
    fits = heaviest_variable(largest, np.minimum(weights, top)) < _WIDE_CHANGE
    constant = sum(largest[functions.arity == 0].tolist())
    return _Form(new_ledger_layout(arrays, top), constant, np.int64 if fits else object, [])


def _new_handle(network: Network) -> Handle:
    layout = _form_of(network).layout
    ledger = new_ledger(layout, 0, follows_conflicts=False)
    lengths = layout.constraints, layout.variables, *[len(ledger.scores)] * 2, len(layout.member)
    arrays = (np.zeros(length, np.int64) for length in lengths)
    return new_handle(_Books(ledger, incidence_of(network), *arrays))


def request_kernels(network: Network) -> list[Callable[..., Any]]:
    handle = _new_handle(network)
    books = _Books._make(handle.held)
    return [
        recount.compiled_for(books.ledger, False),
        _open.compiled_for(handle),
        _move.compiled_for(handle, 0, 0),
        _price.compiled_for(handle, 0, 0, 0),
    ]


class Evaluator:
    """The cost of an assignment, kept up to date as it changes.

    Variables and values are positions, from 0. Each violated hard constraint counts as the
    problem's `top`, so a search can work its way out of forbidden assignments. Costs are exact
    integers, however large. `copy.deepcopy` gives an evaluator that moves by itself.

    Args:
        problem: The network that `solve` was given.
        assignment: A value for each variable, in their order. It is copied.

    Raises:
        ValueError: If the assignment has the wrong length, or a value outside its domain.
        TypeError: If a value is not an integer.
        InputError: If the soft costs on one variable can add up to 2^63.
    """

    def __init__(self, problem: Network, assignment: Sequence[int]) -> None:
        self._values = list(map(index, assignment))
        values = require_complete(problem, self._values)
        self._sizes = problem.domain_sizes
        self._problem, self._top, form = problem, problem.top, _form_of(problem)
        if not form.kernels:
            with counted_as_compiling(), gathering():
                request_kernels(problem)
                compile_gathered()
                form.kernels[:] = request_kernels(problem)
        count_anew, open_books, self._move, self._price = form.kernels
        self._handle, self._dtype = _new_handle(problem), form.dtype
        self._books = books = _Books._make(self._handle.held)
        books.ledger.values[:] = values
        count_anew(books.ledger, False)
        costs, entered = books.ledger.costs, books.events[: open_books(self._handle)]
        self._cost: int = form.constant + sum(costs[costs > 0].tolist())
        # A memoryview gives Python's integers, and sooner than an array does.
        self._soft, self._hard, self._events = books.soft.data, books.hard.data, books.events.data
        self._conflicts = dict.fromkeys(entered.tolist())  # A set in order, so that runs repeat.
        self._conflict_list: list[int] | None = None  # The same, which is quicker to copy.
        self._changes: list[list[int] | None] = [None] * len(self._sizes)
        self._priced: list[int] = []  # The variables that have those, since the last move.

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._problem, self._values), {"_conflicts": self._conflicts}

    def __deepcopy__(self, _: object) -> "Evaluator":
        twin = Evaluator(self._problem, self._values)
        twin._conflicts = self._conflicts.copy()
        return twin

    @property
    def cost(self) -> int:
        """The cost of the current assignment. From `top` up, the assignment is forbidden."""
        return self._cost

    @property
    def assignment(self) -> list[int]:
        """The current value of each variable, as a copy that later moves leave alone."""
        return self._values.copy()

    @property
    def conflicts(self) -> list[int]:
        """The variables of the constraints that cost something."""
        if self._conflict_list is None:
            self._conflict_list = list(self._conflicts)
        return self._conflict_list.copy()

    def delta(self, variable: int, value: int) -> int:
        """By how much the cost would change if a variable took a value. Below 0 is a gain.

        The assignment stays as it is. Raises an `IndexError` if there is no such variable or value.
        """
        if variable < 0 or not 0 <= value < self._sizes[variable]:
            raise _no_such_value(variable, value)
        changes = self._changes[variable]
        if changes is None:
            variable, value, size = index(variable), index(value), self._sizes[variable]
            if size > _MOST_PRICED_TOGETHER:
                return self._changes_of(variable, value, 1)[0]
            changes = self._changes[variable] = self._changes_of(variable, 0, size)
            self._priced.append(variable)
        return changes[value]

    def deltas(self, variable: int) -> Array:
        """The `delta` of each of a variable's values, as a new NumPy array.

        Its type is `int64`, unless the problem's changes can come near that type's limit, as those
        of hard constraints often do. Then it is `object`, and holds Python's exact integers.
        Raises an `IndexError` if there is no such variable.
        """
        variable = index(variable)
        if not 0 <= variable < len(self._sizes):
            raise IndexError(f"there is no variable at position {variable}")
        size = self._sizes[variable]
        has_hard = self._price(self._handle, variable, 0, size)
        changes: Array = self._books.soft[:size].astype(self._dtype)
        if has_hard:
            changes += self._top * self._books.hard[:size].astype(self._dtype)
        return changes

    def assign(self, variable: int, value: int) -> None:
        """Gives a variable a value, and updates `cost` and `conflicts`.

        Raises an `IndexError` if there is no such variable or value.
        """
        if variable < 0 or not 0 <= value < self._sizes[variable]:
            raise _no_such_value(variable, value)
        variable, value = index(variable), index(value)
        if self._values[variable] == value:
            return
        self._values[variable] = value
        while self._priced:
            self._changes[self._priced.pop()] = None
        events = self._move(self._handle, variable, value)
        self._cost += self._soft[0] + self._top * self._hard[0]
        for event in self._events[:events]:
            self._conflict_list = None
            if event >= 0:
                self._conflicts[event] = None
            else:
                del self._conflicts[~event]

    def _changes_of(self, variable: int, first: int, count: int) -> list[int]:
        if not self._price(self._handle, variable, first, count):
            return self._soft[:count].tolist()
        pairs = zip(self._soft[:count], self._hard[:count], strict=True)
        return [soft + self._top * hard for soft, hard in pairs]


def _no_such_value(variable: int, value: int) -> IndexError:
    return IndexError(f"variable {variable} has no value at position {value}")
