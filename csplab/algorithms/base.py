"""What an algorithm is, and how a built-in search becomes one."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Generic, Protocol

from pydantic import Field

from csplab.model.budget import EFFORTS, Budget
from csplab.model.network.coloring import COLORING
from csplab.model.network.kinds import BINARY, NO_SUMS, PERMUTATION, known_kinds, misfit
from csplab.model.network.network import Network, has_sums
from csplab.model.network.sums import SMALL_SUMS, SUMS
from csplab.model.outcome import Outcome
from csplab.model.parameters import P, Parameters, require_model
from csplab.model.problem import HAS_OBJECTIVE, NUMERIC, Problem, lowered, traits_of
from csplab.model.stated_model import Model
from csplab.system.clock import counted_as_compiling
from csplab.system.errors import InputError

PROGRAM = "the program "
"""The start of an outside program's name among a run's inputs."""


class CommandLine(Parameters):
    """The parameters of an algorithm that starts a program, whose arguments may name files."""

    def command_line(self) -> list[str]:
        """The program and its arguments, as far as they are the same for every run."""
        raise NotImplementedError

    @property
    def reads_own_file(self) -> bool:
        """Whether the program gets the problem's own file, of which nothing is preprocessed."""
        return False

    @property
    def own_counters(self) -> tuple[str, ...]:
        """Further ones, which a run may lack."""
        return ()


class Quotation(Parameters):
    """The parameters of an algorithm whose runs were made elsewhere."""

    results: str = Field(description="A CSV file, with a row for each run.")


class Unsupported(InputError):  # noqa: N818
    """The algorithm cannot take the problem."""


@dataclass(frozen=True, kw_only=True)
class Algorithm(Generic[P]):
    """An algorithm that configs, `csplab solve` and `csplab.solve` can run.

    A plug-in is a file with one of these at its top level:

        WALK = csplab.Algorithm(name="walk", parameters=Walk, solve=solve)

    Args:
        name: What configs call it.
        solve: Makes one run, as `solve(problem, params, budget, seed)`, and returns its `Outcome`.
            The problem has been preprocessed, and the seed alone should decide the run. `Tracker`
            and `Evaluator` do the bookkeeping.
        summary: One line for `csplab list`.
        parameters: A subclass of `Parameters`, of which `params` is an instance. The default has no
            fields.
        effort: The counter that its trace records: "moves", "generations" or "nodes".
        limits_effort: Whether a budget can limit that counter. If not, `effort` can be any name.
        other_counters: The names of the other counters in its outcomes.
        other_limits: Those of them that a budget can limit too, such as "neighborhoods".
        needs_budget: Whether it might never stop without a limit on effort or time.
        numeric: Whether it takes a problem over real intervals, and not a `Network`.
        takes_models: Whether it gets a stated model as that is, and not its network. That is for
            csplab's own algorithms, since a model's members are not promised.
        takes_start: Whether it can go on from the solution of `csplab solve --start`. That too is
            for csplab's own algorithms.
        takes: The problems that it is limited to, as one word or several that all have to hold:
            "binary", "boolean", "coloring", "permutation", "unweighted", "no hard constraints",
            "no sums" and "exact in floats". They are about the preprocessed problem, which `solve`
            is given. Under "no sums", "binary" and "coloring", it gets small sums as tables.
        lacking: For what `takes` cannot say. It takes that problem, and gives what the algorithm
            needs and the problem lacks, in words, or else None.
        prepare: Takes the arguments of `solve`, and compiles what that needs, ahead of the runs.
        require: Takes `params`, and raises an `InputError` that says what to install, if something
            is missing.
        installed: Takes `params`, and gives the version of each outside program or library that
            makes its runs, by name. Stored runs count only while these stay the same.
        check_suits: Takes `params` and a problem's traits, and raises an `InputError` if they do
            not go together. The traits are "coloring", "sums", "objective", "decimals" and a
            file's suffix, such as ".cnf". If it refuses "sums" that are small, it gets them as
            tables.
        named_variables: Takes `params`, and gives the variables that they name, which a problem has
            to have.
        only_satisfies: Takes `params`, and says whether `unsatisfiable` then means only that
            nothing costs 0. If so, a problem with an objective is refused.
        follows_budget: Takes `params`, and says whether its steps depend on how much of the budget
            is left. A run is then no prefix of a longer one, and one that had only a time limit
            cannot be replayed.
        tuning_ranges: What `csplab tune` searches if the config gives no ranges, written as they
            would be there.
        revision: Part of each run's identity. Raise it whenever the same seed gives another run, so
            that stored runs are not reused.
        revision_on_sums: The same, for a change that shows only on problems with sums.

    Raises:
        TypeError: If `parameters` is not a subclass of `Parameters`.
        ValueError: If `effort` is no unit of a budget, while `limits_effort` is true, or if
            `takes` has an unknown word.
    """

    name: str
    summary: str = ""
    parameters: type[P] = Parameters  # type: ignore[assignment]
    solve: Callable[[Any, P, Budget, int], Outcome]
    effort: str = "moves"
    limits_effort: bool = True
    other_counters: tuple[str, ...] = ()
    other_limits: tuple[str, ...] = ()
    needs_budget: bool = True
    numeric: bool = False
    takes_models: bool = False
    takes_start: bool = False
    takes: str | Collection[str] = ()
    lacking: Callable[[Network], str | None] | None = None
    prepare: Callable[[Any, P, Budget, int], object] | None = None
    require: Callable[[P], object] | None = None
    installed: Callable[[P], Mapping[str, str]] | None = None
    check_suits: Callable[[P, Collection[str]], None] | None = None
    named_variables: Callable[[P], Collection[str]] | None = None
    only_satisfies: Callable[[P], bool] | None = None
    follows_budget: Callable[[P], bool] | None = None
    tuning_ranges: Mapping[str, Any] = field(default_factory=dict)
    revision: int = 1
    revision_on_sums: int = 1

    def __post_init__(self) -> None:
        require_model(self.parameters)
        if self.limits_effort and self.effort not in EFFORTS:
            raise ValueError(f"`effort` should be one of {', '.join(EFFORTS)}")
        object.__setattr__(self, "takes", known_kinds(self.takes))
        if self.takes and self.numeric:
            raise ValueError("`takes` is about discrete problems, so it cannot go with `numeric`")

    @property
    def units(self) -> tuple[str, ...]:
        """The limits that are sure to stop it."""
        efforts = (self.effort,) if self.limits_effort else ()
        return (*efforts, *self.other_limits, "seconds")

    def takes_as_it_is(self, params: P | None, problem: Problem) -> bool:
        """Whether nothing of the problem is lowered or preprocessed for it."""
        is_stated = self.takes_models and isinstance(problem, Model)
        return is_stated or (isinstance(params, CommandLine) and params.reads_own_file)

    def traits_in(self, params: P, problem: Problem) -> list[str]:
        """Raises an `InputError` if it needs a model's network, and that is too large."""
        if isinstance(problem, Model) and not (
            self.numeric or self.takes_as_it_is(params, problem)
        ):
            return traits_of(lowered(problem))
        return traits_of(problem)

    def require_suits(self, params: P, traits: Collection[str]) -> None:
        """Raises an `InputError` if it cannot work on a problem with these traits."""
        if self.numeric and NUMERIC not in traits:
            raise InputError(f"{self.name} works only on a numeric problem, with real intervals.")
        if NUMERIC in traits and not self.numeric:
            raise InputError(
                f"{self.name} cannot search real intervals: max-ncsp does. "
                "It works only on a discrete problem."
            )
        is_outside = isinstance(params, CommandLine | Quotation)  # Its file says what is asked.
        if HAS_OBJECTIVE in traits and self.satisfies_only(params) and not is_outside:
            raise InputError(
                f"{self.name} is set to look only for cost 0, so beside an objective it would miss "
                "most solutions. Let it optimize, or take the objective out of the problem."
            )
        if self.check_suits:
            is_tabulated = self.needs_tables(params, traits)
            self.check_suits(params, set(traits) - {SUMS} if is_tabulated else traits)

    def needs_tables(self, params: P | None, traits: Collection[str]) -> bool:
        """Whether a problem has small sums, which it takes only as tables."""
        if SMALL_SUMS not in traits:
            return False
        try:
            if self.check_suits and params is not None:
                self.check_suits(params, traits)
        except InputError:
            return True
        return not {NO_SUMS, BINARY, COLORING}.isdisjoint(self.takes)

    def satisfies_only(self, params: P) -> bool:
        return bool(self.only_satisfies and self.only_satisfies(params))

    def counters(self, params: P) -> list[str]:
        own = params.own_counters if isinstance(params, CommandLine) else ()
        return [self.effort, *self.other_counters, *own]

    def preprocessing(
        self, params: P | None, problem: Problem, traits: Collection[str], reduces: bool
    ) -> tuple[bool, bool, bool]:
        """The further arguments of `preprocess`."""
        if PERMUTATION in self.takes and isinstance(problem, Network):
            # Reducing could give the variables of a permutation different domains.
            reduces = reduces and misfit(problem, [PERMUTATION]) is not None
        return reduces, self.needs_tables(params, traits), self.takes_as_it_is(params, problem)

    def require_takes(self, problem: Problem, called: str = "this problem") -> None:
        """Raises an `InputError` if `takes` rules out a problem, as `solve` would get it."""
        if self.takes and isinstance(problem, Network) and (found := misfit(problem, self.takes)):
            meaning, obstacle = found
            raise Unsupported(f"{self.name} takes only {meaning}, but {called} has {obstacle}.")
        if isinstance(problem, Network) and self.lacking and (needs := self.lacking(problem)):
            raise Unsupported(f"{self.name} cannot take {called}. It needs {needs}.")


class PreparedSearch(Protocol):
    """One run that is ready to start: its problem is packed, and its kernels are compiled."""

    def run(self, counters: tuple[str, ...] = ()) -> Outcome:
        """Starts the clock, and searches. `counters` are reported beside the effort."""


SearchBuilder = Callable[[Any, P, Budget, int], PreparedSearch]


def searched_in(search: str, with_sums: str = "") -> Callable[..., PreparedSearch]:
    """`search` is "module:name", in this package. `with_sums` is another name in that module.

    The module is imported only when a run needs it, because reading a config must not load Numba.
    """

    def new_search(problem: Any, *arguments: Any) -> Any:
        module, name = search.split(":")
        chosen = with_sums if with_sums and has_sums(problem) else name
        with counted_as_compiling():
            build = getattr(import_module(f"csplab.algorithms.{module}"), chosen)
        return build(problem, *arguments)

    return new_search


@dataclass(frozen=True)
class BuildAndRun(Generic[P]):
    """The `solve` of an algorithm whose `prepare` builds a search."""

    new_search: SearchBuilder[P]
    counters: tuple[str, ...]

    def __call__(self, problem: Any, params: P, budget: Budget, seed: int) -> Outcome:
        return self.new_search(problem, params, budget, seed).run(self.counters)


def search_algorithm(
    new_search: SearchBuilder[P],
    *,
    parameters: type[P],
    other_counters: tuple[str, ...] = (),
    **fields: Any,
) -> Algorithm[P]:
    """An algorithm whose `prepare` builds a search, and whose `solve` builds and runs one."""
    return Algorithm(
        parameters=parameters,
        other_counters=other_counters,
        prepare=new_search,
        solve=BuildAndRun(new_search, other_counters),
        **fields,
    )


def is_prepared_first(algorithm: Algorithm[Any]) -> bool:
    """Whether its clock starts where those of the built-in searches do, with the problem packed."""
    return isinstance(algorithm.solve, BuildAndRun)
