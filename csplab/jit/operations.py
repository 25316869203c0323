"""Operations that Numba lacks, written as LLVM code."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from numba.extending import intrinsic


def operation(signature_for: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Decorates a function that emits the code. It gets a builder, and then a call's arguments.

    `signature_for` gets Numba's types of those. They are cast to the signature that it returns.
    """

    def define(emit: Callable[..., Any]) -> Any:
        @wraps(emit)
        def typed(_: Any, *kinds: Any) -> Any:
            return signature_for(*kinds), lambda context, builder, _, args: emit(builder, *args)

        return intrinsic(typed)

    return define
