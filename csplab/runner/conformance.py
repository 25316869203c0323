"""What every algorithm has to do, built in or not: the checks, and the problems they use."""

import random
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations, pairwise, product
from typing import Any

import numpy as np

from csplab.algorithms.base import Algorithm
from csplab.generators.model_b import ModelB, generate
from csplab.jit.user_code.mistakes import CompileError
from csplab.model.budget import Budget
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.coloring import COLORING
from csplab.model.network.kinds import (
    BINARY,
    BOOLEAN,
    NO_HARD_CONSTRAINTS,
    PERMUTATION,
    UNWEIGHTED,
    misfit,
)
from csplab.model.network.network import CostFunction, Network, Variable
from csplab.model.network.sums import SUMS, Term
from csplab.model.network.tables import MAX_COST, DenseTable, SparseTable
from csplab.model.outcome import Outcome
from csplab.model.preprocessing.preprocess import preprocess
from csplab.runner.verification import solve_and_verify
from csplab.system.errors import InputError
from csplab.toolkit.compiled.builder import checked_mode, is_compiled


def network_of(
    sizes: Sequence[int], functions: Iterable[tuple[Any, Any]], top: int = MAX_COST
) -> Network:
    """`functions` are pairs of a scope and a table, which may be nested lists."""
    return Network(
        [Variable(f"x{index}", tuple(range(size))) for index, size in enumerate(sizes)],
        [
            CostFunction(scope, table if isinstance(table, SparseTable) else DenseTable(table))
            for scope, table in functions
        ],
        top,
    )


def random_network(
    seed: int, sizes: Sequence[int] = (), weight: int = 3, hard: bool = True, count: int = 9
) -> Network:
    """Arities 0 to 4, repeated scopes, both kinds of table, and sometimes a top that sums reach."""
    rng = random.Random(seed)
    sizes = sizes or [rng.randint(1, 4) for _ in range(rng.randint(2, 6))]
    top = rng.choice([3 * weight, 1000 * weight]) if hard else MAX_COST
    costs = [0] * 8 + [1, weight, rng.randint(1, weight)] * 2
    if hard:
        costs.append(top)
    functions = []
    table: Any
    for _ in range(count):
        arity = min(len(sizes), rng.choice([0, 1, 2, 2, 2, 2, 3, 3, 4]))
        scope = tuple(rng.sample(range(len(sizes)), arity))
        shape = [sizes[x] for x in scope]
        if rng.random() < 0.3 or np.prod(shape) > 2000:
            tuples = [tuple(map(rng.randrange, shape)) for _ in range(6)]
            table = SparseTable(shape, rng.choice(costs), {t: rng.choice(costs) for t in tuples})
        else:
            table = np.reshape(rng.choices(costs, k=int(np.prod(shape))), shape)
        functions.append((scope, table))
    return network_of(sizes, functions, top)


def small_network(seed: int, kinds: Collection[str]) -> Network:
    """A random one that is of all these kinds."""
    rng, weight = random.Random(seed), 1 if UNWEIGHTED in kinds else 3
    count = rng.randint(2, 6)
    if COLORING in kinds:
        return _graph(rng, count, 2 if BOOLEAN in kinds else rng.randint(2, 3), weight)
    hard = NO_HARD_CONSTRAINTS not in kinds and UNWEIGHTED not in kinds
    if PERMUTATION in kinds:
        return _permutation(rng, min(count, 5), weight, hard and seed % 2 == 0)
    network = random_network(seed, [2] * count if BOOLEAN in kinds else (), weight, hard)
    if BINARY not in kinds:
        return network
    narrow = [function for function in network.functions if len(function.scope) <= 2]
    return Network(network.variables, narrow, network.top)


@cache
def overconstrained(kinds: tuple[str, ...]) -> Network:
    """One of all these kinds, which no short search is done with."""
    count, size = (200, 2) if BOOLEAN in kinds else (40, 10)
    if COLORING in kinds:
        return _graph(random.Random(1), 80, min(size, 5), 1)
    if PERMUTATION in kinds:
        return _permutation(random.Random(1), 25, 1, hard=False)
    return generate(ModelB(n=count, d=size, p1=20 / count, p2=0.5), 1)


def _graph(rng: random.Random, vertices: int, colors: int, weight: int) -> Network:
    edges = [pair for pair in combinations(range(vertices), 2) if rng.random() < 0.6]
    clash = np.eye(colors, dtype=np.int64)
    return network_of([colors] * vertices, [(e, clash * rng.randint(1, weight)) for e in edges])


def _permutation(rng: random.Random, count: int, weight: int, hard: bool) -> Network:
    functions = []
    for pair in combinations(range(count), 2):
        costs = np.reshape(rng.choices([0, weight], k=count**2), (count, count))
        np.fill_diagonal(costs, MAX_COST if hard else weight)
        functions.append((pair, costs))
    return network_of([count] * count, functions)


def network_with_sums(seed: int) -> Network:
    """Hard, weighted and inverted sums, whose terms may share variables, beside unary costs."""
    rng, builder = random.Random(seed), Builder()
    sizes = [rng.randint(2, 2 + seed % 2) for _ in range(5)]  # Half of the problems are Boolean.

    def table_over(*scope: int) -> DenseTable:
        shape = [sizes[x] for x in scope]
        return DenseTable(np.reshape(rng.choices(range(4), k=int(np.prod(shape))), shape))

    for x, size in enumerate(sizes):
        builder.add_variables([f"x{x}"], 1, range(size))
        builder.add([x], table_over(x))
    for _ in range(rng.randint(1, 3)):
        scopes = [tuple(rng.sample(range(len(sizes)), rng.choice([1, 1, 2]))) for _ in range(5)]
        terms = [Term(scope, table_over(*scope), rng.choice([1, 2, -1])) for scope in scopes]
        bound = rng.randint(2, 8)
        low, high = rng.choice([(bound, None), (None, bound), (bound, bound + 1)])
        builder.add_sum(terms, low, high, rng.choice([HARD, HARD, 3]), rng.random() < 0.2)
    return builder.network()


def all_costs(network: Network) -> dict[tuple[int, ...], int | None]:
    """Of every assignment, straight from the tables. A forbidden one has None."""
    costs: dict[tuple[int, ...], int | None] = {}
    functions = network.functions
    for values in product(*map(range, network.domain_sizes)):
        total = sum(table.cost(tuple([values[x] for x in scope])) for scope, table in functions)
        costs[values] = total if total < network.top else None
    return costs


def brute_force(network: Network) -> int | None:
    return min((cost for cost in all_costs(network).values() if cost is not None), default=None)


_MOST_SECONDS = 20  # For an algorithm whose effort no budget can limit.


class NonconformanceError(Exception):
    pass


def _expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise NonconformanceError(otherwise)


class Subject:
    """The algorithm under test, with its parameters."""

    def __init__(self, algorithm: Algorithm[Any], params: Any) -> None:
        self.algorithm, self._params = algorithm, params
        self.overconstrained = overconstrained(tuple(algorithm.takes))

    def solve(self, network: Network, effort: int | None, seed: int = 1, **limits: Any) -> Outcome:
        if self.algorithm.limits_effort:
            limits[self.algorithm.effort] = effort
        else:
            limits.setdefault("seconds", _MOST_SECONDS)
        problem, budget = preprocess(network, enabled=False), Budget(**limits)
        outcome = solve_and_verify(self.algorithm, problem, self._params, budget, seed)
        _expect(outcome.error is None, f"With seed {seed}: {outcome.error}")
        return outcome


def trajectory(outcome: Outcome) -> tuple[Any, ...]:
    """All of an outcome but its times."""
    steps = [(step.effort, step.cost) for step in outcome.trace]
    return outcome.stop_reason, outcome.cost, outcome.assignment, outcome.counters, steps


def answers_and_proofs_are_sound(subject: Subject) -> None:
    takes = subject.algorithm.takes
    _compare_with_brute_force(subject, (small_network(seed, takes) for seed in range(60)))


def sums_are_taken_into_account(subject: Subject) -> None:
    try:
        _compare_with_brute_force(subject, _with_sums(subject.algorithm))
    except NonconformanceError as error:
        raise NonconformanceError(f'{error} To refuse sums, declare takes="no sums".') from None


def _with_sums(algorithm: Algorithm[Any]) -> list[Network]:
    networks = map(network_with_sums, range(20))
    return [network for network in networks if not misfit(network, algorithm.takes)]


# Small problems are of many types, for each of which a search would be compiled, but no variant.
@checked_mode(variants_too=False)
def _compare_with_brute_force(subject: Subject, networks: Iterable[Network]) -> None:
    for seed, network in enumerate(networks):
        if subject.algorithm.lacking and subject.algorithm.lacking(network):
            continue
        outcome, optimum = subject.solve(network, 200, seed), brute_force(network)
        if outcome.status != "stopped":
            claim = f"With seed {seed}, it ended as {outcome.status} at cost {outcome.cost}"
            _expect(outcome.cost == optimum, f"{claim}, but the optimum is {optimum}.")
            _expect(outcome.stop_reason == "proof", f"{claim}, but not on a proof.")


@checked_mode(variants_too=False)
def degenerate_problems_are_solved(subject: Subject) -> None:
    for name, network, cost in (
        ("no variables", network_of([], []), 0),
        ("no constraints", network_of([3], []), 0),
        ("no choice", network_of([1, 1], [((0, 1), [[4]])]), 4),
        ("everything forbidden", network_of([2], [((0,), [9, 9])], top=9), None),
    ):
        if misfit(network, subject.algorithm.takes):
            continue
        outcome = subject.solve(network, 100)
        _expect(outcome.cost == cost, f"With {name}, the cost is {outcome.cost}, not {cost}.")
        _expect(cost != 0 or outcome.status == "optimal", "Cost 0 is not reported as optimal.")


def a_time_limit_ends_a_run(subject: Subject) -> None:
    outcome = subject.solve(subject.overconstrained, None, seconds=0.05)
    _expect(outcome.stop_reason in ("budget", "stalled"), f"It ended on {outcome.stop_reason}.")
    _expect((outcome.seconds or 0) < _MOST_SECONDS, f"Given 0.05 s, it took {outcome.seconds} s.")


def the_seed_alone_decides_the_run(subject: Subject) -> None:
    first, _, again = (subject.solve(subject.overconstrained, 1000, seed) for seed in (1, 2, 1))
    _expect(trajectory(first) == trajectory(again), "Two runs with one seed differ.")


def a_longer_run_extends_a_shorter_one(subject: Subject) -> None:
    short, long = (trajectory(subject.solve(subject.overconstrained, n))[-1] for n in (100, 3000))
    _expect(short == [step for step in long if step[0] <= 100], "Their first 100 steps differ.")


def the_trace_improves_within_the_budget(subject: Subject) -> None:
    outcome = subject.solve(subject.overconstrained, 3000)
    effort = outcome.counters[subject.algorithm.effort]
    is_spent = effort == 3000 if outcome.stop_reason == "budget" else effort <= 3000
    _expect(is_spent, f"Given an effort of 3000, it ended on {outcome.stop_reason} at {effort}.")
    for before, after in pairwise(outcome.trace):
        is_later = before.effort < after.effort and before.seconds <= after.seconds
        is_within = after.effort <= effort and after.seconds <= (outcome.seconds or 0)
        _expect(is_later and is_within and before.cost > after.cost, f"{after} follows {before}.")


def a_run_stops_at_its_target(subject: Subject) -> None:
    trace = subject.solve(subject.overconstrained, 3000).trace
    _expect(trace, "It found no assignment, though every one is allowed.")
    target = trace[len(trace) // 2].cost
    outcome = subject.solve(subject.overconstrained, 3000, target=target)
    ending = f"With the target {target}, it ended on {outcome.stop_reason} at {outcome.cost}."
    _expect((outcome.stop_reason, outcome.cost) == ("target", target), ending)


def compiled_and_checked_runs_agree(subject: Subject) -> None:
    effort = 10 if subject.algorithm.effort == "generations" else 300
    compiled = subject.solve(subject.overconstrained, effort)
    with checked_mode():
        checked = subject.solve(subject.overconstrained, effort)
    usual = "Look for an integer past 64 bits, or a variable or an array without a value."
    _expect(trajectory(compiled) == trajectory(checked), f"With one seed, they differ. {usual}")


def checks_for(algorithm: Algorithm[Any], params: Any) -> list[Callable[[Subject], None]]:
    checks = [answers_and_proofs_are_sound, degenerate_problems_are_solved, a_time_limit_ends_a_run]
    if algorithm.limits_effort:
        checks.append(the_seed_alone_decides_the_run)
        if not (algorithm.follows_budget and algorithm.follows_budget(params)):
            checks.append(a_longer_run_extends_a_shorter_one)
        checks += [the_trace_improves_within_the_budget, a_run_stops_at_its_target]
    if is_compiled(algorithm):
        checks.append(compiled_and_checked_runs_agree)
    with suppress(InputError):
        algorithm.require_suits(params, [*algorithm.takes, SUMS])
        if _with_sums(algorithm):
            checks.append(sums_are_taken_into_account)
    return list(checks)


def verdicts(algorithm: Algorithm[Any], params: Any) -> Iterator[tuple[str, str | None]]:
    """What each check expects, and what it has against the algorithm, if anything."""
    if algorithm.require:
        algorithm.require(params)
    algorithm.require_suits(params, algorithm.takes)
    for check in checks_for(algorithm, params):
        fault = None
        try:
            check(Subject(algorithm, params))
        except CompileError:
            raise
        except (NonconformanceError, InputError) as error:  # These need no place added.
            fault = str(error)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{frame.filename}:{frame.lineno}: {type(error).__name__}: {error}"
        yield check.__name__.replace("_", " "), fault
