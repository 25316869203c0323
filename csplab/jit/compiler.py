"""What kernels are written with: `Kernel` for what Python calls, its steps, and its `Tally`."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from inspect import get_annotations
from typing import Any, Generic, ParamSpec, Self, TypeVar, cast, dataclass_transform

import numba
import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiling import batch, cache, machine_code
from csplab.jit.compiling.batch import Job
from csplab.jit.compiling.sources import Sources
from csplab.jit.compiling.steps import always, step, step_by_type, subroutine
from csplab.jit.pointers import pointed
from csplab.system.clock import counted_as_compiling

__all__ = ["Kernel", "Tally", "always", "copy_items", "step", "step_by_type", "subroutine"]

P = ParamSpec("P")
R = TypeVar("R")


class Kernel(Generic[P, R]):
    """Decorates a compiled function that Python calls.

    It cannot allocate memory, and gets the arrays in a named tuple as `pointers`.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        self._ready: dict[object, Variant] = {}

    @cached_property
    def sources(self) -> Sources:
        return Sources(self.function)

    def compile_job(self, job: Job) -> None:
        variant = Variant(self, job.types)
        variant.signature = pickle.loads(job.signature)
        variant.compile()

    def compiled_for(self, *args: P.args, **_: P.kwargs) -> Callable[P, R]:
        """The machine code for arguments of these types.

        Calling it never compiles on a run's clock: what a batch has put off is compiled before
        that clock starts.
        """
        key = _types_of(args)
        variant = self._ready.get(key)
        if variant is None or variant.code is None:
            with counted_as_compiling():
                variant = self._ready[key] = variant or Variant(self, repr(key))
                variant.load()
                if variant.code is None:
                    variant.signature = tuple(map(_numba_type, args))
        if variant.code is None:
            batch.request(variant, at_once=False)
        return variant.code or variant

    def bound(self, *args: P.args, **kwargs: P.kwargs) -> Callable[[], R]:
        """One call, ready to be made."""
        return partial(self.compiled_for(*args, **kwargs), *args)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.compiled_for(*args, **kwargs)(*args, **kwargs)


class Variant:
    """A kernel for arguments of certain types. It stands in for its code until there is some."""

    def __init__(self, kernel: Kernel[..., Any], types: str) -> None:
        self.code: machine_code.Code | None = None
        self.signature: tuple[Any, ...] = ()  # Numba's types, which only compiling needs.
        self._kernel, self._types = kernel, types
        identity = repr((kernel.sources.digest, types, machine_code.toolchain()))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:32]
        self._name = f"{kernel.function.__name__.strip('_')}-{digest}"

    def load(self) -> None:
        if saved := cache.read(self._name):
            with suppress(Exception):  # Whatever is wrong with it, compiling replaces it.
                self.code = machine_code.load(saved)

    def compile(self) -> None:
        """Loads it if another process has been quicker."""
        with cache.locked(self._name):
            if self.code is None:
                self.load()
            if self.code is None:
                self.code, saved = machine_code.build(self._kernel.function, self.signature)
                if saved:
                    cache.write(self._name, saved)

    def is_cached(self) -> bool:
        return cache.read(self._name) is not None

    def job(self) -> Job:
        function, size = self._kernel.function, self._kernel.sources.bytecode_size
        signature = pickle.dumps(self.signature)
        return Job(function.__module__, function.__name__, self._types, signature, size)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if self.code is None:
            batch.request(self, at_once=True)
        assert self.code is not None
        return self.code(*args, **kwargs)


def _numba_type(value: object) -> Any:
    return numba.typeof(value) if isinstance(value, np.ndarray) else pointed(numba.typeof(value))


def _types_of(value: object) -> object:
    """Tells arguments apart as numba.typeof does, which takes longer than a small run.

    Its `repr` is the same in every process.
    """
    if isinstance(value, np.ndarray | np.generic):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return type(value), value.dtype, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value), getattr(value, "_fields", ()), *map(_types_of, value)
    if type(value) is int and value >= 2**63:  # Numba takes it as unsigned.
        return np.uint64
    return type(value)


@dataclass_transform(kw_only_default=True)
class Tally:
    """Named numbers that a kernel updates in place, and that Python can read between slices.

    A subclass declares them as a dataclass would. Each is an `int` or a `float`, and has 64 bits.
    A flag is an `int` that is 0 or 1.

    Calling the subclass gives a NumPy record with those fields, because Numba can write to one and
    not to a named tuple. So a subclass can have no methods: it is there for readers and for mypy.
    """

    def __init_subclass__(cls) -> None:
        for name in get_annotations(cls):
            if hasattr(np.record, name):
                raise TypeError(f"NumPy's own `{name}` would hide that field of {cls.__name__}")

    def __new__(cls, **given: float) -> Self:
        fields = get_annotations(cls)
        record = np.zeros(1, np.dtype(list(fields.items()), align=True)).view(np.recarray)[0]
        defaults = {name: value for name, value in vars(cls).items() if name in fields}
        if (values := defaults | given).keys() != fields.keys():
            raise TypeError(f"{cls.__name__} takes {', '.join(fields)}")
        for name, value in values.items():
            record[name] = value
        return cast(Self, record)


@step
def copy_items(source: NDArray[Any], target: NDArray[Any], count: int) -> None:
    """target[:count] = source[:count], for a kernel's pointers, which have no slices."""
    for index in range(count):
        target[index] = source[index]
