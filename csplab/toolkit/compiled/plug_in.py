"""A user's function, ready to be called: compiled, or as plain Python in the checked mode.

Its parameters and counters are NumPy records, whose fields compiled code can use.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from csplab.jit.compiling.batch import gathering
from csplab.jit.compiling.sources import codes_in
from csplab.jit.handles import new_handle
from csplab.jit.user_code import lines, mistakes
from csplab.jit.user_code.mistakes import CompileError, MisuseError
from csplab.model.parameters import Parameters
from csplab.system.errors import InputError, quoted
from csplab.toolkit.compiled.basics import BasicTally
from csplab.toolkit.compiled.program import Program, Role
from csplab.toolkit.compiled.usage import (
    Usage,
    only_reads_lists,
    place_of_result,
    require_compilable,
)

_NO_FIELD = ("", np.dtype(np.int64), ())  # Numba takes no record without fields.
_LEAST_TEXT_LENGTH = 32  # So that most choices of a text share one compiled kernel.


def new_counters(names: Sequence[str]) -> np.record:
    return _record(dict.fromkeys(names, np.array(0, np.int64)))


def _as_array(value: Any) -> np.ndarray | None:
    if isinstance(value, str):
        return np.array(value, f"U{max(len(value), _LEAST_TEXT_LENGTH)}")
    items = value if isinstance(value, list | tuple) else [value]
    if not items or not all(isinstance(item, int | float) for item in items):
        return None
    array = np.array(value)
    return array if array.dtype.kind in "bif" else None


def _record(fields: dict[str, np.ndarray]) -> np.record:
    kinds = [(name, array.dtype, array.shape) for name, array in fields.items()] or [_NO_FIELD]
    records = np.zeros(1, np.dtype((np.record, np.dtype(kinds, align=True))))
    for name, array in fields.items():
        records[name] = array
    record: np.record = records[0]
    return record


class PlugIn:
    """Making one finds the mistakes that need no parameters, and no compiling."""

    def __init__(
        self,
        function: FunctionType,
        role: Role,
        parameters: type[Parameters],
        counters: Sequence[str],
        is_checked: bool,
    ) -> None:
        self.program, self.counters, self.is_checked = Program(function, role), counters, is_checked
        self._usage = Usage(self.program, parameters, counters)
        self.borrows_lists = not is_checked and only_reads_lists(self.program)
        codes = [code for f in self.program.functions for code in codes_in(f.__code__)]
        self._mentioned = [word for code in codes for word in (*code.co_names, *code.co_consts)]
        if "next_step" in role.members and "next_step" not in self.program.methods:
            raise CompileError(
                f"{mistakes.place_of(function)}: {function.__name__} never calls "
                "search.next_step(), so no budget could stop it. Loop `while search.next_step():`."
            )
        if not is_checked:
            require_compilable(self.program)

    def record_of(self, params: Parameters) -> np.record:
        """For compiled code. Raises an error if it uses a parameter that no record can hold.

        Those that it does not mention are left out, so that a sweep over them compiles nothing.
        """
        given, fields = dict(params), {}
        for name, value in given.items():
            is_float = type(params).model_fields[name].annotation is float
            array = _as_array(float(value) if is_float else value)
            if name in self._mentioned and array is not None:
                fields[name] = array
        for name, place in self._usage.parameters.items():
            if name not in fields:
                what = quoted(given[name]) if name in given else "not a field"
                raise CompileError(
                    f"{place}: the parameter {name} is {what}, and compiled code takes only a "
                    "number, a flag, a text, or a list of one or more numbers."
                )
        return _record(fields)

    def bound(self, held: Any, params: Parameters) -> partial[None]:
        """One call, ready to be made. `held` is what its search or view stands for."""
        return self._checked(held, params) if self.is_checked else self._compiled(held, params)

    def _checked(self, held: Any, params: Parameters) -> partial[None]:
        """As plain Python. Its kernels do not depend on the user's counters."""
        role = self.program.role
        owner = type(role.owner.__name__, (role.owner,), {"counters": held.counters})
        handle = owner(held._replace(counters=new_counters(())))
        return partial(role.call, self.program.plain, handle, params)

    def _compiled(self, held: Any, params: Parameters) -> partial[None]:
        """It is compiled in this process, as no other could import it or show its mistakes."""
        handle = new_handle(held, self.program.role.owner.__name__)
        record = self.record_of(params)
        try:
            with gathering() as batch:
                self.program.kernel.compiled_for(handle, record)
                batch.compile()
        except Exception as error:
            raise CompileError(mistakes.explained(error, self.program.main)) from None
        return partial(self.program.kernel.compiled_for(handle, record), handle, record)

    def placed(self, error: Exception, tally: BasicTally) -> InputError:
        """An error from within its call, at the user's line. Without one, the result was wrong."""
        functions = self.program.functions
        place = lines.place_of_error(functions) or mistakes.place_in_traceback(error, functions)
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        if isinstance(error, MisuseError):
            cause = str(error).format(tally.first_detail, tally.second_detail, tally.third_detail)
        return InputError(f"{place or place_of_result(self.program.main)}: {cause}")


@contextmanager
def running_users_code(tally: BasicTally, take_turn: Callable[[], None]) -> Iterator[None]:
    """That code calls `take_turn` now and then by its `id`, so it is kept alive here."""
    tally.take_turn = id(take_turn)
    lines.forget_place()
    with np.errstate(divide="raise", over="ignore"):  # As compiled code has it.
        yield
