"""`csplab.variant`, which makes an algorithm of a host and a user's parts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

from csplab.algorithms import ALGORITHMS
from csplab.algorithms.base import Algorithm, BuildAndRun
from csplab.model.parameters import Parameters, require_model
from csplab.system.errors import suggest
from csplab.toolkit.compiled.builder import Builder, counter_names, takes_arguments


class _Part(NamedTuple):
    arguments: tuple[str, ...]  # between the view and the parameters
    fallback: object  # the replaced parameter's value, for what is still left to the host


_PARTS = {
    "vns": {"heuristic": _Part((), "random")},
    "lns": {"heuristic": _Part((), "random")},
    "evolution": {
        "crossover": _Part(("first", "second", "child"), "uniform"),
        "mutation": _Part(("child",), "random"),
        "selection": _Part(("fitnesses",), "roulette"),
    },
    "backtracking": {
        "variable_order": _Part(("variable",), ("static",)),
        "value_order": _Part(("variable", "value"), "smallest"),
    },
}


def variant(
    host: str,
    *,
    name: str,
    summary: str = "",
    parameters: type[Parameters] = Parameters,
    counters: Sequence[str] = (),
    checked: bool = False,
    takes: str | Collection[str] = (),
    tuning_ranges: Mapping[str, Any] | None = None,
    revision: int = 1,
    **parts: Callable[..., object],
) -> Algorithm[Any]:
    """Makes an `Algorithm` of a built-in one, with your functions for some of its parts.

        def fewest_values(view, variable, params):
            return view.live_count(variable)

        MINE = csplab.variant("backtracking", name="mine", variable_order=fewest_values)

    The functions are compiled, as under `csplab.compiled`.

    Args:
        host: "vns", "lns", "evolution" or "backtracking".
        name: What configs call it.
        summary: One line for `csplab list`.
        parameters: A subclass of `Parameters`. The variant has these and the host's others, and
            `params` has them all.
        counters: The names of whole numbers to report, which are fields of `view.counters`.
        checked: Whether to run the functions as plain Python, which gives the same run.
        takes: As for `Algorithm`.
        tuning_ranges: As for `Algorithm`.
        revision: As for `Algorithm`.
        **parts: Each replaces the host's parameter of that name.

            - vns and lns: `heuristic(view, params)` frees `view.k` variables.
            - evolution: `crossover(view, first, second, child, params)` fills `child`.
              `mutation(view, child, params)` changes it. `selection(view, fitnesses, params)`
              returns a parent's position.
            - backtracking: `variable_order(view, variable, params)` and
              `value_order(view, variable, value, params)` return a number. The least goes first.

    Raises:
        TypeError: If the host has no such part, a function takes other arguments, or a parameter
            or a counter has the name of one of the host's.
    """
    _require_parts(host, parts)
    built_in = ALGORITHMS[host]
    names = counter_names(counters, taken=[built_in.effort, *built_in.other_counters])
    fallbacks = {keyword: _PARTS[host][keyword].fallback for keyword in parts}
    model = _joined(built_in, parameters, fallbacks)
    functions: dict[str, Any] = dict(parts)
    builder = Builder("variants.run", functions, model, names, checked, {"host": host})

    def require(params: Parameters) -> None:
        if built_in.require:
            built_in.require(params)
        builder.require(params)

    all_counters = *built_in.other_counters, *names
    return replace(
        built_in,
        name=name,
        prepare=builder,
        solve=BuildAndRun(builder, all_counters),
        summary=summary or f"{host}, with another {' and '.join(parts).replace('_', ' ')}.",
        parameters=model,
        other_counters=all_counters,
        takes=takes,
        require=require,
        tuning_ranges=tuning_ranges or {},
        revision=built_in.revision + revision - 1,  # So that either makes new runs.
    )


def _require_parts(host: str, parts: Mapping[str, object]) -> None:
    if host not in _PARTS:
        raise TypeError(f"{host!r} has no parts to replace. {suggest(str(host), _PARTS)}")
    if not parts:
        raise TypeError(f"a variant of {host} needs a function for {' or '.join(_PARTS[host])}")
    for keyword, function in parts.items():
        if keyword not in _PARTS[host]:
            is_parameter = keyword in ALGORITHMS[host].parameters.model_fields
            hint = (
                "Set it in a config, or with -p" if is_parameter else suggest(keyword, _PARTS[host])
            )
            raise TypeError(f"{host} has no part {keyword!r}. {hint}")
        arguments = "view", *_PARTS[host][keyword].arguments, "params"
        if not takes_arguments(function, len(arguments)):
            raise TypeError(f"`{keyword}` should be a plain function of ({', '.join(arguments)})")


def _joined(
    host: Algorithm[Any], own: type[Parameters], fallbacks: Mapping[str, object]
) -> type[Parameters]:
    """A replaced parameter becomes a constant of the class, so that no config can set it."""
    require_model(own)
    for name in own.model_fields.keys() & host.parameters.model_fields.keys():
        raise TypeError(f"{host.name} has a parameter called {name!r}. Give yours another name")
    namespace = {
        "__module__": __name__,
        "__annotations__": dict.fromkeys(fallbacks, ClassVar),
        "added_later": host.parameters.added_later | own.added_later,
        **fallbacks,
    }
    return type(f"{host.parameters.__name__}Variant", (host.parameters, own), namespace)
