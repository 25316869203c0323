"""The single numbers that a kernel changes, such as its counters."""

from inspect import get_annotations
from typing import Self, cast, dataclass_transform

import numpy as np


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
