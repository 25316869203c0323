"""Calls out of a kernel, to code that it was not compiled with."""

import ctypes
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, type_callable

from csplab.jit.compiler import Tally, step


class Hook(Tally):
    """Where a kernel calls a user's part, if one has been set.

    It calls by address, so that the kernel stays in the cache whatever the part is.
    """

    is_set: int = 0
    address: int = 0  # of a kernel that takes a handle and a record
    handle: int = 0
    record: int = 0
    python: int = 0  # in the checked mode: the `id` of a function to call instead
    calls: int = 0
    is_running: int = 0

    # The numbers that go to the part, and the one that comes back.
    first: int = 0
    second: int = 0
    third: int = 0
    result: int = 0


@step
def call_hook(hook: Hook, first: int = 0, second: int = 0, third: int = 0) -> int:
    hook.first, hook.second, hook.third = first, second, third
    hook.calls, hook.is_running = hook.calls + 1, 1
    if hook.python:
        call_python(hook.python)
    else:
        _call_kernel(hook.address, hook.handle, hook.record)
    hook.is_running = 0
    return hook.result


@intrinsic
def _call_kernel(_: Any, address: Any, handle: Any, record: Any) -> Any:
    """By Numba's own convention, which passes an error on. A `cfunc` would swallow it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention, kinds = context.call_conv, [types.voidptr] * 2
        function = convention.get_function_type(types.none, kinds).as_pointer()
        given = [builder.inttoptr(word, cgutils.voidptr_t) for word in args[1:]]
        status, _ = convention.call_function(
            builder, builder.inttoptr(args[0], function), types.none, kinds, given
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.void(address, handle, record), emit


def call_python(address: int) -> None:
    """Calls the Python function whose `id` is given. What that raises ends a kernel too."""
    ctypes.cast(int(address), ctypes.py_object).value()


@type_callable(call_python)
def _type_call(_: Any) -> Any:
    return lambda address: types.void


@lower_builtin(call_python, types.int64)
def _emit_call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    result = python.call_function_objargs(builder.inttoptr(args[0], python.pyobj), [])
    python.decref(result)
    python.gil_release(lock)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()
