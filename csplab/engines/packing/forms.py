"""The one owner of a network's packed forms. It builds each once, when it is first asked for."""

import threading
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from csplab.model.network.network import Network
from csplab.system.clock import charge_setup

T = TypeVar("T")
Packer = Callable[[Network], Any]


class _Form(NamedTuple):
    value: Any
    seconds: float  # that building it took, less those of the forms that it was built from
    sources: list[Packer]


class PackedForms:
    """It holds no reference to its network, so that the two are freed together."""

    def __init__(self) -> None:
        self._forms: dict[Packer, _Form] = {}
        self._lock = threading.RLock()
        self._sources: list[Packer] | None = None  # of the form that is being built
        self._seconds = 0.0  # spent on all the finished forms

    def get(self, network: Network, pack: Callable[[Network], T]) -> T:
        with self._lock:
            if pack in self._forms:
                self._charge(pack)
            else:
                self._build(network, pack)
            if self._sources is not None:
                self._sources.append(pack)
            value: T = self._forms[pack].value
            return value

    def _build(self, network: Network, pack: Packer) -> None:
        outer, self._sources = self._sources, []
        began, spent_before = perf_counter(), self._seconds
        try:
            value = pack(network)
            seconds = perf_counter() - began - (self._seconds - spent_before)
            self._forms[pack] = _Form(value, seconds, self._sources)
        finally:
            self._sources = outer
        self._seconds += seconds
        charge_setup(pack, seconds, built_now=True)

    def _charge(self, pack: Packer) -> None:
        """A run's setup counts every form that it needs, even if an earlier run built it."""
        charge_setup(pack, self._forms[pack].seconds, built_now=False)
        for source in self._forms[pack].sources:
            self._charge(source)


_owners: WeakKeyDictionary[Network, PackedForms] = WeakKeyDictionary()


def packed_once(pack: Callable[[Network], T]) -> Callable[[Network], T]:
    """Makes a function's result one of the network's forms. Nothing may change that result."""

    @wraps(pack)
    def form_of(network: Network) -> T:
        owner = _owners.get(network) or _owners.setdefault(network, PackedForms())
        return owner.get(network, pack)

    return form_of
