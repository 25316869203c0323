"""Gives a handle, in compiled code, the methods and properties of a Python class."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, lower_getattr, overload, overload_method

from csplab.jit.compiling.steps import declare
from csplab.jit.pointers import HandleType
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
        return None
    return held if isinstance(number, types.Optional) else lambda number: np.int64(number)


_OPTIONS = {"_nrt": True, "error_model": "numpy", "boundscheck": False, "forceinline": True}


def _require_whole_numbers(method: Callable[..., Any], kinds: tuple[Any, ...]) -> None:
    for parameter, kind in zip(inspect.signature(method).parameters.values(), kinds, strict=False):
        if parameter.annotation is int and not is_whole(kind):
            advice = " Use int(...) or //." if isinstance(kind, types.Float) else ""
            raise TypingError(
                f"{OWN_CAUSE}the {parameter.name} of search.{method.__name__} has to be a whole "
                f"number, but is {in_words(kind)}.{advice}"
            )


def _checked(method: Callable[..., Any]) -> Callable[..., Any]:
    """From the types of a call's arguments to the method, if they suit it."""

    @wraps(method)
    def choose(*kinds: Any, **_: Any) -> Any:
        _require_whole_numbers(method, kinds)
        return method

    return choose


def _spread(choose: Callable[..., Any]) -> Callable[[tuple[Any, ...]], Any]:
    return lambda kinds: choose(*kinds)


class _Members(AttributeTemplate):
    """Gives the type of each member that is a step."""

    key = HandleType


def _bind_property(name: str, step: Callable[..., Any]) -> Callable[..., Any]:
    @lower_getattr(HandleType, name)
    def emit(context: Any, builder: Any, handle: Any, value: Any) -> Any:
        return _call(step, context, builder, _signature(step, (handle,), {}), [value])

    return lambda _, handle: _signature(step, (handle,), {}).return_type


def _bind_method(name: str, step: Callable[..., Any]) -> Callable[..., Any]:
    class Typing(AbstractTemplate):
        key = (HandleType, name)

        def generic(self, kinds: Any, named: Any) -> Any:
            return _signature(step, (self.this, *kinds), named).as_method()

    @lower_builtin(Typing.key, HandleType, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(step, context, builder, _signature(step, signature.args, {}), args)

    return lambda _, handle: types.BoundFunction(Typing, handle)


def _signature(step: Callable[..., Any], kinds: Any, named: Any) -> Any:
    typing = cpu_target.typing_context
    return typing.resolve_function_type(typing.resolve_value_type(step), kinds, named)


def _call(step: Callable[..., Any], context: Any, builder: Any, signature: Any, args: Any) -> Any:
    function = context.typing_context.resolve_value_type(step)
    return context.get_function(function, signature)(builder, args)


def bind_members(
    owner: type, allocating: Collection[str], large: Collection[str]
) -> dict[str, Callable[..., Any]]:
    """Returns their functions. The `allocating` ones make arrays, which a step cannot do.

    The `large` ones are compiled once, since copying them to every call would take long.
    """
    functions: dict[str, Callable[..., Any]] = {}
    for name, member in vars(owner).items():
        if name.startswith("__"):
            continue
        is_property = isinstance(member, property)
        functions[name] = member.fget if is_property else member
        choose = _checked(functions[name])
        if name in allocating:
            overload_method(HandleType, name, jit_options=_OPTIONS, strict=False)(choose)
        else:  # As a step, it is optimized only within its caller.
            declare(choose, _spread(choose), inline=name not in large)
            bind = _bind_property if is_property else _bind_method
            setattr(_Members, f"resolve_{name}", bind(name, choose))
    infer_getattr(_Members)
    return functions
