"""Gives a handle, in compiled code, the methods and properties of a Python class."""

import inspect
from collections.abc import Callable
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np
from numba import carray, types
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr_generic, overload
from numpy.typing import NDArray

from csplab.jit.compiling.steps import declare
from csplab.jit.handles import HandleType
from csplab.jit.user_code.mistakes import OWN_CAUSE, MisuseError, in_words


def is_whole(kind: Any) -> bool:
    """Of one of Numba's types. A variable that starts as None may hold a number by now."""
    held = kind.type if isinstance(kind, types.Optional) else kind
    return isinstance(held, types.Integer | types.Boolean)


def whole(number: int) -> int:
    """Any integer or flag, as an integer of 64 bits."""
    if not hasattr(number, "__index__") and not isinstance(number, np.bool_):
        given = "None" if number is None else f"a {type(number).__name__}"
        raise MisuseError(f"this call needs a whole number, and got {given}.")
    return int(number)


@overload(whole, strict=False, jit_options={"forceinline": True})
def _whole(number: Any) -> Any:
    def held(number: Any) -> Any:
        if number is None:
            raise MisuseError("this call needs a whole number, and got None.")
        return np.int64(number + 0)  # Adding takes the number out of Numba's optional type.

    if not is_whole(number):
        advice = " Use int(...) or //." if isinstance(number, types.Float) else ""
        cause = f"this call needs a whole number, and got {in_words(number)}.{advice}"
        raise TypingError(OWN_CAUSE + cause)
    return held if isinstance(number, types.Optional) else lambda number: np.int64(number)


def as_float(value: Any) -> float:
    """What a user's function has returned, or NaN if that is no number."""
    return float(value) if isinstance(value, Real | np.bool_) else np.nan


def _as_float(kinds: tuple[Any, ...]) -> Callable[[Any], Any]:
    held = kinds[0].type if isinstance(kinds[0], types.Optional) else kinds[0]
    if not (is_whole(held) or isinstance(held, types.Float)):
        return lambda value: np.nan
    return lambda value: np.nan if value is None else value + 0.0


def window(items: NDArray[Any], first: int, end: int) -> NDArray[Any]:
    """items[first:end] as an array for a user's code, also where `items` is only a pointer."""
    return items[first:end]


def _window(items: Any, first: int, end: int) -> Any:
    return carray(items, end)[first:]


declare(as_float, _as_float, inline=True)
declare(window, lambda _: _window, inline=True, allocates=True)


_MEMBERS: dict[tuple[str, str], Any] = {}  # methods and properties, by class name and own name


@cache
def bind_members(owner: type, large: tuple[str, ...] = ()) -> dict[str, Callable[..., Any]]:
    """Makes a step of each, and returns their functions.

    The `large` ones are compiled once, since copying them to every call would take long.
    """
    functions: dict[str, Any] = {}
    for name, member in inspect.getmembers(owner):
        if not name.startswith("__"):
            _MEMBERS[owner.__name__, name] = member
            functions[name] = member.fget if isinstance(member, property) else member
            _make_step(functions[name], name not in large)
            if not isinstance(member, property):
                key, emit = (HandleType, owner.__name__, name), partial(_emit_call, member)
                lower_builtin(key, HandleType, types.VarArg(types.Any))(emit)
    return functions


@cache  # Several classes may inherit one member, and Numba takes each function once.
def _make_step(function: Callable[..., Any], inline: bool) -> None:
    declare(function, lambda _: function, inline, allocates=True)


@infer_getattr
class _Members(AttributeTemplate):
    key = HandleType

    def generic_resolve(self, handle: HandleType, name: str) -> Any:
        if not (member := _MEMBERS.get((handle.owner, name))):
            return None
        if isinstance(member, property):
            return _signature(member.fget, (handle,), {}).return_type
        return types.BoundFunction(_typing_of(handle.owner, name), handle)


@cache
def _typing_of(owner: str, name: str) -> type:
    class Typing(AbstractTemplate):
        key = HandleType, owner, name

        def generic(self, kinds: Any, named: Any) -> Any:
            return _signature(_MEMBERS[owner, name], (self.this, *kinds), named).as_method()

    return Typing


@lower_getattr_generic(HandleType)
def _emit_property(context: Any, builder: Any, handle: HandleType, value: Any, name: str) -> Any:
    step = _MEMBERS[handle.owner, name].fget
    return _emit_call(step, context, builder, _signature(step, (handle,), {}), [value])


def _emit_call(step: Any, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    function = context.typing_context.resolve_value_type(step)
    return context.get_function(function, _signature(step, signature.args, {}))(builder, args)


def _signature(step: Any, kinds: Any, named: Any) -> Any:
    typing = cpu_target.typing_context
    return typing.resolve_function_type(typing.resolve_value_type(step), kinds, named)
