"""The one owner of a network's packed forms. It builds each once, when it is first asked for."""

import threading
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

from csplab.model.network.network import Network
from csplab.system.clock import charge_setup

T = TypeVar("T")
Packer = Callable[[Network], Any]


class _Form(NamedTuple):
    value: Any
    charges: dict[Packer, float]  # the seconds that it took to build, and that each source did


class PackedForms:
    """It holds no reference to its network, so that the two are freed together."""

    def __init__(self) -> None:
        self._forms: dict[Packer, _Form] = {}
        self._lock = threading.RLock()
        self._sources: dict[Packer, float] = {}  # of the form that is being built
        self._seconds = 0.0  # spent on all the finished forms

    def get(self, network: Network, pack: Callable[[Network], T]) -> T:
        """A run's setup counts every form that it needs, even if an earlier run built it."""
        with self._lock:
            if pack not in self._forms:
                self._build(network, pack)
            form = self._forms[pack]
            for packer, seconds in form.charges.items():
                charge_setup(packer, seconds, built_now=False)
            self._sources |= form.charges
            return cast(T, form.value)

    def _build(self, network: Network, pack: Packer) -> None:
        outer, self._sources = self._sources, {}
        began, spent_before = perf_counter(), self._seconds
        try:
            value = pack(network)
            seconds = perf_counter() - began - (self._seconds - spent_before)
            self._forms[pack] = _Form(value, self._sources | {pack: seconds})
        finally:
            self._sources = outer
        self._seconds += seconds
        charge_setup(pack, seconds, built_now=True)


_owners: WeakKeyDictionary[Network, PackedForms] = WeakKeyDictionary()


def packed_once(pack: Callable[[Network], T]) -> Callable[[Network], T]:
    """Makes a function's result one of the network's forms. Nothing may change that result."""

    @wraps(pack)
    def form_of(network: Network) -> T:
        owner = _owners.get(network) or _owners.setdefault(network, PackedForms())
        return owner.get(network, pack)

    return form_of
