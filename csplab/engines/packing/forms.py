"""A network's packed forms. Each is built once, when it is first asked for."""

import threading
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from typing import TypeVar
from weakref import WeakKeyDictionary

from csplab.model.network.network import Network
from csplab.system.clock import charge_setup

T = TypeVar("T")
Charges = dict[object, float]
"""By packer: the seconds that a form took to build, and that each of its sources did."""


class _Building(threading.local):
    def __init__(self) -> None:
        self.sources: Charges = {}  # of the form that is being built
        self.seconds = 0.0  # spent on all the finished forms


_building = _Building()


def packed_once(pack: Callable[[Network], T]) -> Callable[[Network], T]:
    """Makes a function's result one of the network's forms. Nothing may change that result."""
    forms: WeakKeyDictionary[Network, tuple[T, Charges]] = WeakKeyDictionary()

    @wraps(pack)
    def form_of(network: Network) -> T:
        form, charges = forms.get(network) or forms.setdefault(network, _build(pack, network))
        # A run's setup counts every form that it needs, even if an earlier run built it.
        for packer, seconds in charges.items():
            charge_setup(packer, seconds, built_now=False)
        _building.sources |= charges
        return form

    return form_of


def _build(pack: Callable[[Network], T], network: Network) -> tuple[T, Charges]:
    outer, _building.sources = _building.sources, {}
    began, spent_before = perf_counter(), _building.seconds
    try:
        form = pack(network)
    finally:
        sources, _building.sources = _building.sources, outer
    seconds = perf_counter() - began - (_building.seconds - spent_before)
    _building.seconds += seconds
    charge_setup(pack, seconds, built_now=True)
    return form, sources | {pack: seconds}
