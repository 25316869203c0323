"""Compiles a kernel with Numba, and turns the result into bytes and back.

Numba's own cache depends on paths and file times, and imports the whole compiler, with much of
SciPy, just to load a file.
"""

import os
import pickle
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from csplab.jit import pointers
from csplab.jit.compiling import steps
from csplab.jit.compiling.sources import text_digest
from csplab.system.machine import collector_paused

Code = Callable[..., Any]

_Result: Any = getattr(compiler, "CompileResult", None)
_CAN_SAVE = hasattr(_Result, "_reduce") and hasattr(_Result, "_rebuild")
_SETTINGS_WITHOUT_EFFECT = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER"}

# Numba frees a function's machine code together with the object that compiled it.
_owners: list[object] = []
_results: dict[Code, Any] = {}


@cache
def toolchain() -> object:
    """All that decides the machine code, apart from the kernel and its arguments' types."""
    settings = {name for name in os.environ if name.startswith("NUMBA_")}
    return (
        sys.implementation.cache_tag,
        [library.__version__ for library in (numba, llvmlite, np)],
        cpu_target.target_context.codegen().magic_tuple(),  # The CPU, and what it can do.
        [(name, os.environ[name]) for name in sorted(settings - _SETTINGS_WITHOUT_EFFECT)],
        [text_digest(module) for module in (__name__, steps.__name__, pointers.__name__)],
    )


def build(function: Code, signature: tuple[Any, ...]) -> tuple[Code, bytes | None]:
    """The machine code, and what `load` takes if it can be saved."""
    # Kernels allocate nothing, so they need none of Numba's counting of references.
    dispatcher = numba.njit(
        function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False
    )
    _owners.append(dispatcher)
    with global_compiler_lock, collector_paused():
        code = dispatcher.compile(signature)
        result = _results[code] = dispatcher.overloads[signature]
        if not _CAN_SAVE or result.library.has_dynamic_globals:  # These are addresses in memory.
            return code, None
        return code, dumps(result._reduce())


def load(saved: bytes) -> Code:
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)  # The code refers to Numba's runtime.
        result = _Result._rebuild(cpu_target.target_context, *pickle.loads(saved))
    _results[result.entry_point] = result
    return result.entry_point


def address_of_code(code: Code) -> int:
    """For another kernel to call it by."""
    result = _results[code]
    with global_compiler_lock:
        return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))
