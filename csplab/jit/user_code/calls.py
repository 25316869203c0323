"""Calls out of a kernel, to code that it was not compiled with."""

import ctypes
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable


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
