"""`csplab.compiled`, which makes an algorithm of a function."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from csplab.algorithms.base import Algorithm, search_algorithm
from csplab.model.network.kinds import PERMUTATION, known_kinds
from csplab.model.parameters import P, Parameters
from csplab.toolkit.compiled.builder import Builder, counter_names, takes_arguments

if TYPE_CHECKING:
    from csplab.toolkit.compiled.search import Search


def compiled(
    *misplaced: object,
    name: str = "",
    summary: str = "",
    parameters: type[P] = Parameters,  # type: ignore[assignment]
    counters: Sequence[str] = (),
    checked: bool = False,
    takes: str | Collection[str] = (),
    tuning_ranges: Mapping[str, Any] | None = None,
    revision: int = 1,
) -> Callable[[Callable[["Search", P], object]], Algorithm[P]]:
    """Makes an `Algorithm` of a local search, which runs as machine code.

        @csplab.compiled(name="descent")
        def descent(search, params):
            while search.next_step():
                search.assign(*search.best_move())

    The function gets a `Search` and the parameters, and loops until `search.next_step()` is False.
    It can use numbers, tuples, lists, NumPy arrays, `math`, and plain functions of its own, which
    are compiled with it. It is compiled when it is first run, and again only after an edit.

    Args:
        *misplaced: Nothing. It is there to tell you if the parentheses are missing.
        name: What configs call it.
        summary: One line for `csplab list`.
        parameters: A subclass of `Parameters`, with numbers, flags, texts or lists of numbers.
        counters: The names of whole numbers to report, which are fields of `search.counters`.
        checked: Whether to run it as plain Python, so that `print` and a debugger work. That is
            far slower, and gives the same run.
        takes: As for `Algorithm`. With "permutation", the search starts at one.
        tuning_ranges: As for `Algorithm`.
        revision: As for `Algorithm`.

    Raises:
        TypeError: If there is no `name`, the function does not take two arguments, or `counters`
            is not some names.
    """
    if misplaced or not name:
        raise TypeError('the decorator needs a name, as in @csplab.compiled(name="descent")')
    names = counter_names(counters, taken=["moves"])
    options = {"is_permutation": PERMUTATION in known_kinds(takes)}

    def decorate(function: Any) -> Algorithm[P]:
        if not takes_arguments(function, 2):
            raise TypeError(
                "csplab.compiled needs a plain function of two arguments: (search, params)"
            )
        builder = Builder("compiled.run", {"search": function}, parameters, names, checked, options)
        return search_algorithm(
            builder,
            name=name,
            summary=summary,
            parameters=parameters,
            other_counters=names,
            takes=takes,
            require=builder.require,
            follows_budget=lambda _: "progress" in builder.plug_ins()["search"].program.methods,
            tuning_ranges=tuning_ranges or {},
            revision=revision,
            revision_on_sums=2,
        )

    return decorate
