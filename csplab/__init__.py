"""A laboratory for constraint-solving heuristics. The names in `__all__` are the whole API."""

from typing import TYPE_CHECKING

from csplab.system.version import __version__ as __version__

if TYPE_CHECKING:
    from csplab.algorithms.base import Algorithm as Algorithm
    from csplab.api import Result as Result
    from csplab.api import assignments as assignments
    from csplab.api import build as build
    from csplab.api import generate as generate
    from csplab.api import load as load
    from csplab.api import results as results
    from csplab.api import run as run
    from csplab.api import save as save
    from csplab.api import solve as solve
    from csplab.api import traces as traces
    from csplab.generators.base import Generator as Generator
    from csplab.model.budget import Budget as Budget
    from csplab.model.network.network import Network as Network
    from csplab.model.outcome import Outcome as Outcome
    from csplab.model.parameters import Parameters as Parameters
    from csplab.system.errors import InputError as InputError
    from csplab.toolkit.compiled.decorator import compiled as compiled
    from csplab.toolkit.compiled.search import Search as Search
    from csplab.toolkit.plain.evaluator import Evaluator as Evaluator
    from csplab.toolkit.plain.tracker import Tracker as Tracker
    from csplab.toolkit.variants.variant import variant as variant
    from csplab.toolkit.variants.views import NeighborhoodView as NeighborhoodView
    from csplab.toolkit.variants.views import PopulationView as PopulationView
    from csplab.toolkit.variants.views import TreeView as TreeView
else:
    # Where each name is defined.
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
        "Result": "api",
        "Search": "toolkit.compiled.search",
        "Tracker": "toolkit.plain.tracker",
        "TreeView": "toolkit.variants.views",
        "assignments": "api",
        "build": "api",
        "compiled": "toolkit.compiled.decorator",
        "generate": "api",
        "load": "api",
        "results": "api",
        "run": "api",
        "save": "api",
        "solve": "api",
        "traces": "api",
        "variant": "toolkit.variants.variant",
    }
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        """Imports late and little, so that a command or a plug-in loads only what it uses."""
        if name not in __all__:
            raise AttributeError(f"module 'csplab' has no attribute {name!r}")
        from importlib import import_module

        from csplab.system.clock import counted_as_compiling

        with counted_as_compiling():  # A plug-in may ask within its run, and this may load Numba.
            value = getattr(import_module(f"csplab.{_MODULES[name]}"), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
