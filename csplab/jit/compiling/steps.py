"""The functions that kernels call.

Numba's own way gives each function wrappers, optimizes it and makes its machine code, and then does
that again in every caller. Here a step stays LLVM code, which its kernel optimizes once.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ParamSpec, TypeVar

from numba import typeof, types
from numba.core import codegen, compiler
from numba.core.base import BaseContext
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, overload

P = ParamSpec("P")
R = TypeVar("R")

_Chooser = Callable[[tuple[Any, ...]], Callable[..., Any]]
"""From the types of a call's arguments to the function to compile for it."""

_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_HAS_INTERNALS = (
    hasattr(_Library, "_finalize_final_module")
    and hasattr(compiler, "compile_extra")
    and hasattr(BaseContext, "call_internal")
    and hasattr(BaseContext, "add_linking_libs")
)


def step(function: Callable[P, R]) -> Callable[P, R]:
    """Compiles a named step of a kernel, to be inlined wherever it is called."""
    declare(function, lambda _: function, inline=True)
    return function


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """A step that is compiled once, because copying it to every caller would take too long."""
    declare(function, lambda _: function, inline=False)
    return function


def step_by_type(versions: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """One step with a version for each class of named tuple that it may get first."""

    def dispatch(first: Any, *others: Any) -> Any:
        return versions[type(first)](first, *others)

    declare(dispatch, lambda kinds: inspect.unwrap(versions[kinds[0].instance_class]), inline=True)
    return dispatch


def always(answer: object) -> Callable[..., Any]:
    """A version for `step_by_type` that ignores its arguments, and so compiles to nothing."""
    return step(lambda first, second=0, third=0, fourth=0: answer)


def declare(
    called: Callable[..., Any], choose: _Chooser, inline: bool, allocates: bool = False
) -> None:
    """Tells Numba what a call returns, and how to make one. Only users' code `allocates`."""
    if not _HAS_INTERNALS:  # Numba's public way gives the same results, after a longer wait.
        options = {"forceinline": inline, "error_model": "numpy"} | (
            {"_nrt": True} if allocates else {}
        )
        overload(called, jit_options=options, strict=False)(lambda *kinds, **_: choose(kinds))
        return

    class Typing(AbstractTemplate):
        key = staticmethod(called)

        def generic(self, args: Any, keywords: Any) -> Any:
            function = choose(args)
            parameters = inspect.signature(function)
            given = parameters.bind(*args, **keywords)
            given.apply_defaults()
            kinds = tuple(k if isinstance(k, types.Type) else typeof(k) for k in given.args)
            return _translated(function, kinds, inline, allocates).signature.replace(
                pysig=parameters
            )

    infer_global(called, types.Function(Typing))

    @lower_builtin(called, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = _translated(choose(signature.args), signature.args, inline, allocates)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, args)


@cache
def _translated(
    function: Callable[..., Any], kinds: tuple[Any, ...], inline: bool, allocates: bool
) -> Any:
    """A function's LLVM code for arguments of these types, which all of its callers share."""
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline, flags.error_model, flags.nrt = inline, "numpy", allocates
    target = cpu_target.target_context
    library = _StepLibrary(target.codegen(), function.__name__)
    return compiler.compile_extra(
        cpu_target.typing_context, target, function, kinds, None, flags, {}, library
    )


class _StepLibrary(_Library):
    """LLVM code that is only there to be linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
