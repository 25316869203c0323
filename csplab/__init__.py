"""A laboratory for constraint-solving heuristics. The names in `__all__` are the whole API."""

from typing import TYPE_CHECKING

from csplab.system.version import __version__ as __version__

__all__ = [
    "Algorithm",
    "Budget",
    "Evaluator",
    "Generator",
    "InputError",
    "NeighborhoodView",
    "Network",
    "Outcome",
    "Parameters",
    "PopulationView",
    "Result",
    "Search",
    "Tracker",
    "TreeView",
    "assignments",
    "build",
    "compiled",
    "generate",
    "load",
    "results",
    "run",
    "save",
    "solve",
    "traces",
    "variant",
]

if TYPE_CHECKING:
    from csplab.algorithms.base import Algorithm
    from csplab.api import (
        Result,
        assignments,
        build,
        generate,
        load,
        results,
        run,
        save,
        solve,
        traces,
    )
    from csplab.generators.base import Generator
    from csplab.model.budget import Budget
    from csplab.model.network.network import Network
    from csplab.model.outcome import Outcome
    from csplab.model.parameters import Parameters
    from csplab.system.errors import InputError
    from csplab.toolkit.compiled.decorator import compiled
    from csplab.toolkit.compiled.search import Search
    from csplab.toolkit.plain.evaluator import Evaluator
    from csplab.toolkit.plain.tracker import Tracker
    from csplab.toolkit.variants.variant import variant
    from csplab.toolkit.variants.views import NeighborhoodView, PopulationView, TreeView
else:
    # Where each name is defined, if not in the package api.
    _MODULES = {
        "Algorithm": "algorithms.base",
        "Budget": "model.budget",
        "Evaluator": "toolkit.plain.evaluator",
        "Generator": "generators.base",
        "InputError": "system.errors",
        "NeighborhoodView": "toolkit.variants.views",
        "Network": "model.network.network",
        "Outcome": "model.outcome",
        "Parameters": "model.parameters",
        "PopulationView": "toolkit.variants.views",
        "Search": "toolkit.compiled.search",
        "Tracker": "toolkit.plain.tracker",
        "TreeView": "toolkit.variants.views",
        "compiled": "toolkit.compiled.decorator",
        "variant": "toolkit.variants.variant",
    }

    def __getattr__(name: str) -> object:
        """Imports late and little, so that a command or a plug-in loads only what it uses."""
        if name not in __all__:
            raise AttributeError(f"module 'csplab' has no attribute {name!r}")
        from importlib import import_module

        from csplab.system.clock import counted_as_compiling

        with counted_as_compiling():  # A plug-in may ask within its run, and this may load Numba.
            value = getattr(import_module(f"csplab.{_MODULES.get(name, 'api')}"), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
