"""Rebuilds parts of the best solution, in turns with local search and with CP-SAT on the whole."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, count
from random import Random
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ortools.sat.python import cp_model

from csplab.algorithms.external.cp_sat.stages import Run, Stage
from csplab.algorithms.external.cp_sat.stated import StatedEncoding
from csplab.algorithms.hybrid.hybrid import HYBRID
from csplab.algorithms.lns.graph import Graph
from csplab.algorithms.lns.neighborhoods import Heuristic, Neighborhoods, OwnHeuristic
from csplab.algorithms.lns.structure import Structure
from csplab.model.budget import Budget
from csplab.model.constraints.base import are_defined
from csplab.model.flattening import TooLarge
from csplab.model.network.builder import HARD
from csplab.model.outcome import Outcome, StopReason
from csplab.model.preprocessing.preprocess import Reduced, preprocess
from csplab.model.problem import cost_of
from csplab.model.stated.expressions import Call, apply, scope_of, value_of
from csplab.model.stated_model import Model, lowers_within
from csplab.system.clock import counted_as_compiling, timing_setup
from csplab.system.watching import unannounced

if TYPE_CHECKING:
    from csplab.algorithms.lns.walk import Walk

_QUICK = {"cp_model_probing_level": 0, "symmetry_level": 0}
_BARE = _QUICK | {"cp_model_presolve": False, "linearization_level": 0}
_GREEDY = _BARE | {"search_branching": "PORTFOLIO_WITH_QUICK_RESTART_SEARCH"}
_DIVING = _BARE | {"search_branching": "FIXED_SEARCH", "stop_after_first_solution": True}
_DIVES = [
    (cp_model.CHOOSE_MIN_DOMAIN_SIZE, cp_model.SELECT_MIN_VALUE),
    (cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE),
    (cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE),
]

_TURN_SECONDS = 1.0  # For each way to a first solution. It doubles in each round.
_REBUILD_SECONDS = 0.07
_AGING = 0.5  # The share of a turn with a gain that still counts against its taker.
_PRESOLVED_PER_SECOND = 100_000  # About how many of CP-SAT's constraints, if most are settled.
_GRAPH_TURNS = 0.8  # How long the graph for annealing may take to build.
_FIRST_SHARE = 0.15  # Of the choices, to free at first.
_FEW = 3  # If it cannot rebuild even so few variables, it needs more time.
_SHARED_LESSON = 0.2  # How much the other heuristics' sizes follow that of the one that was tried.
_QUICKLY_LOWERED = 5_000_000  # in tuples


@dataclass
class _Arm:
    """A heuristic, and what has been learned about it."""

    heuristic: Heuristic
    size: float
    choices: set[int]
    """Those that it frees some of. Any others are always free."""
    keeps_order: bool = False
    """Whether tasks that are not freed keep only their order, and not their times."""
    gains: float = 1.0
    seconds: float = 0.3
    tries: int = 0


@dataclass
class _Way:
    """Of searching. The one that has gone least long without a gain is next."""

    search: Callable[[float], None]
    seconds: float  # of its next turn
    favor: float
    idle: float = 0.0


class Search:
    def __init__(
        self, model: Model, heuristic: str | OwnHeuristic, walks: bool, budget: Budget, seed: int
    ) -> None:
        self._run, self._model, self._draw = Run(model, 1, {}, budget, seed), model, Random(seed)
        self._turn = min(_TURN_SECONDS, self._run.limit / 10)
        self._encoding, self._structure = StatedEncoding(model), Structure(model)
        self._neighborhoods = Neighborhoods(model, self._structure, self._draw)
        usable: dict[str, Any] = self._neighborhoods.heuristics()
        if callable(heuristic):
            usable = {"own": partial(self._ask, heuristic)}
        elif heuristic != "adaptive":
            usable = {heuristic: usable.get(heuristic, usable["random"])}
        choices = set(self._structure.choices)
        in_goal = scope_of(model.goal.expression if model.goal else 0)
        costly = choices & self._structure.behind(in_goal)
        kinds = [(choices, False), *[(costly, False)] * (set() < costly < choices)]
        kinds += [(choices, True)] * bool(self._neighborhoods.schedules)
        self._arms = [
            _Arm(own, 2 + _FIRST_SHARE * len(among), among, keeps_order)
            for own in usable.values()
            for among, keeps_order in kinds
        ]
        self._peaks = self._terms_of_a_maximum()
        self._overhead = len(self._encoding.model.proto.constraints) / _PRESOLVED_PER_SECOND
        self._is_adaptive, self._searches_locally = heuristic == "adaptive", walks
        self._is_proved, self._rebuilt, self._size = False, 0, 0

    def run(self) -> Outcome:
        run, turn = self._run, self._turn
        if run.start is not None:
            run.latest = self._encoding.values(run.start)
        self._dive(0.1 * turn)
        self._search_whole(0.6 * turn)
        before = run.findings.cost
        if self._is_adaptive or before is None:
            self._anneal(turn)
        in_vain = turn * (run.findings.cost == before)
        self._find_a_solution(turn)
        ways = [_Way(self._rebuild_for, turn, favor=2)] * bool(self._structure.choices)
        if self._is_adaptive or not ways:  # A study of one heuristic should measure that alone.
            ways += [
                _Way(self._anneal, 1.5 * turn, favor=1, idle=in_vain),
                _Way(self._search_whole, 2.5 * turn, favor=1.5),
                _Way(self._search_greedily, 1.2 * turn, favor=0.5),
                _Way(self._run_hybrid, turn, favor=0.3),
            ]
        while not self._is_over:
            way = min(ways, key=lambda own: (own.idle + own.seconds / 2) / own.favor)
            before, began = run.findings.cost, run.seconds
            way.search(min(way.seconds, run.limit - began))
            if run.findings.cost != before:
                way.idle = 0.8 * way.idle + _AGING * (run.seconds - began)
            else:
                way.idle, way.seconds = way.idle + way.seconds, 1.5 * way.seconds
        counters = {"nodes": run.nodes, "neighborhoods": self._rebuilt}
        return run.findings.outcome(run.seconds, self._is_proved, not run.is_satisfied, **counters)

    @property
    def _is_over(self) -> bool:
        return self._is_proved or self._run.is_over

    def _find_a_solution(self, turn: float) -> None:
        """Without an objective, that has to cost 0."""
        ways = {self._dive: 0.2, self._search_bare: 0.7, self._anneal: 1.2, self._run_hybrid: 1.5}
        for rounds in count():
            for way, turns in (*ways.items(), (self._search_greedily, 1), (self._search_whole, 3)):
                if self._is_over or (self._run.findings.cost is not None and self._model.goal):
                    return
                way(turn * turns * 2 ** min(rounds, 20))

    def _solve(
        self, model: Any, seconds: float, parameters: dict[str, Any], is_whole: bool = False
    ) -> bool:
        """Whether it has searched all of a changed copy of the model."""
        parameters = parameters | {"random_seed": self._draw.randrange(2**31)}
        stage = Stage(
            self._encoding, 1.0, parameters, is_whole=is_whole, most_seconds=seconds, copy=model
        )
        return not self._is_over and self._run.solve(stage)[0]

    def _hinted(self) -> Any:
        model = self._encoding.model.clone()
        values = self._run.latest[: len(model.proto.variables)]  # A copy may have had more.
        model.proto.solution_hint.vars.extend(range(len(values)))
        model.proto.solution_hint.values.extend(values)
        return model

    def _search_whole(self, seconds: float) -> None:
        is_whole = bool(self._model.goal)  # Otherwise it leaves out whatever has a cost.
        self._is_proved |= self._solve(self._hinted(), seconds, {}, is_whole) and is_whole

    def _search_bare(self, seconds: float) -> None:
        model: Any = self._encoding.model.clone()
        model.clear_objective()
        self._solve(model, seconds, _BARE)

    def _search_greedily(self, seconds: float) -> None:
        model = self._branching(cp_model.CHOOSE_MIN_DOMAIN_SIZE, cp_model.SELECT_MIN_VALUE)
        self._solve(model, seconds, _GREEDY)

    def _dive(self, seconds: float) -> None:
        """Each order is one that people fill a timetable or pack bins by."""
        for order in _DIVES:
            self._solve(self._branching(*order), seconds + self._overhead, _DIVING)

    def _branching(self, variable_order: Any, value_order: Any) -> Any:
        """The choices that the cost rises or falls with come last, and start at their best."""
        model, slopes = self._encoding.model.clone(), self._structure.slopes
        orders = {0: value_order, 1: cp_model.SELECT_MIN_VALUE, -1: cp_model.SELECT_MAX_VALUE}
        for slope, values in orders.items():
            if own := [x for x in self._structure.choices if slopes.get(x, 0) == slope]:
                variables = list(map(model.get_int_var_from_proto_index, own))
                model.add_decision_strategy(variables, variable_order, values)
        return model

    @cached_property
    def _walk(self) -> "Walk | None":
        try:
            graph = Graph(self._model, self._structure, perf_counter() + _GRAPH_TURNS * self._turn)
        except TooLarge:
            return None
        with counted_as_compiling():  # This loads Numba.
            from csplab.algorithms.lns.walk import Walk

        return Walk(graph, self._draw.randrange(2**63))

    def _anneal(self, seconds: float) -> None:
        run = self._run
        if self._is_over or not self._searches_locally or not (walk := self._walk):
            return
        if run.latest and self._model.goal:
            walk.start_from(self._encoding.assignment(run.latest))
        for found in walk.cool(min(seconds, run.limit - run.seconds), lambda: run.seconds):
            if found:
                self._offer(run.seconds, found[1], cost=found[0])
            if run.is_over:
                return
        if not self._model.goal:  # An assignment with few violations is an answer too.
            with suppress(ValueError):
                self._offer(run.seconds, walk.present())

    @cached_property
    def _reduced(self) -> Reduced | None:
        return preprocess(self._model) if lowers_within(self._model, _QUICKLY_LOWERED) else None

    def _run_hybrid(self, seconds: float) -> None:
        run = self._run
        if not self._searches_locally or not self._reduced or self._is_over:
            return
        began, budget = run.seconds, Budget(seconds=min(seconds, run.limit - run.seconds))
        with timing_setup(is_on_the_clock=True), unannounced():
            seed = self._draw.randrange(2**63)
            found = HYBRID.solve(self._reduced.network, HYBRID.parameters(), budget, seed)
        is_exact = self._reduced.unit == 1  # Otherwise its costs were rounded.
        self._is_proved |= found.stop_reason == StopReason.PROOF and is_exact and not run.is_over
        if found.assignment is not None:
            at = max(began, run.seconds - (found.seconds or 0) + (found.seconds_to_best or 0))
            self._offer(at, self._reduced.restore(found.assignment))

    def _offer(self, seconds: float, found: Sequence[int], cost: int | None = None) -> None:
        cost = cost_of(self._model, found) if cost is None else cost
        self._run.offer(seconds, cost, found, self._encoding.values(found))

    def _rebuild_for(self, seconds: float) -> None:
        end = self._run.seconds + seconds
        while self._run.seconds < end and not self._is_over:
            self._rebuild(_REBUILD_SECONDS * max(1.0, seconds / _TURN_SECONDS))

    def _ask(self, heuristic: OwnHeuristic, values: Sequence[int]) -> Iterator[int]:
        for x in heuristic(self._encoding.assignment(values), self._size):
            yield from sorted(self._structure.behind({x}))

    def _rebuild(self, seconds: float) -> None:
        run, draw = self._run, self._draw
        (arm,) = draw.choices(self._arms, [own.gains / own.seconds for own in self._arms])
        values, choices, began = run.latest, arm.choices, run.seconds
        self._size = min(round(arm.size), len(choices))
        freed: set[int] = set()
        for x in chain(arm.heuristic(values), self._neighborhoods.random(values)):
            if x in choices:
                freed.add(x)
            if len(freed) == self._size:
                break
        kept = choices - freed
        # Without the hint, it may end on another solution of the same cost, and so cross a plateau.
        model = self._hinted() if draw.random() < 0.5 else self._encoding.model.clone()
        model.add(self._encoding.cost <= run.findings.cost)
        if arm.keeps_order:
            self._keep_order(model, freed, values)
        _fix(model, sorted(kept - self._neighborhoods.starts if arm.keeps_order else kept), values)
        before = run.findings.cost, self._flatten_peaks(model, values)
        is_complete = self._solve(model, seconds + self._overhead, _QUICK)
        self._is_proved |= is_complete and not (kept or self._peaks or arm.keeps_order)
        has_gained = (run.findings.cost, self._peak_count(run.latest)) < before
        arm.gains = 0.9 * arm.gains + 0.02 + has_gained  # It forgets, and never drops a heuristic.
        arm.seconds = 0.9 * arm.seconds + run.seconds - began
        self._rebuilt, arm.tries = self._rebuilt + 1, arm.tries + 1
        if not is_complete and arm.size <= _FEW and not arm.keeps_order:
            self._overhead = 1.5 * self._overhead + seconds / 2
        self._resize(arm, grows=is_complete)

    def _resize(self, tried: _Arm, grows: bool) -> None:
        """In smaller steps, the more often it has been tried."""
        step = 1 + max(0.1, 0.7 / tried.tries**0.5)
        for arm in self._arms:
            if arm.choices is tried.choices and arm.keeps_order == tried.keeps_order:
                exponent = (1 if grows else -1) * (1 if arm is tried else _SHARED_LESSON)
                arm.size = min(len(arm.choices), max(1.0, arm.size * step**exponent))

    def _keep_order(self, model: Any, freed: set[int], values: Sequence[int]) -> None:
        """Each task that stays ends before the next one that starts after it now."""
        for tasks in self._neighborhoods.schedules:
            kept = [task for task in tasks if freed.isdisjoint(scope_of(task[0]))]
            kept.sort(key=lambda task: value_of(task[0], values))
            times = [value_of(origin, values) for origin, _ in kept]
            for own, (origin, length) in enumerate(kept):
                after = max(own + 1, bisect_left(times, times[own] + value_of(length, values)))
                if after < len(kept):
                    gap = apply("sub", kept[after][0], apply("add", origin, length))
                    model.add(self._encoding.linear(gap) >= 0)

    def _terms_of_a_maximum(self) -> list[Any]:
        """As costs, if the objective is the worst of several terms."""
        if not self._model.goal or any(own.weight != HARD for own in self._model.statements):
            return []
        worth, objective, _ = self._model.goal
        worst = "max" if objective.sense == "minimize" else "min"
        if not (isinstance(worth, Call) and worth.operator == worst and are_defined([worth])):
            return []
        terms = (apply("mul", objective.sign, term) for term in worth.operands)
        return [apply("sub", term, objective.offset) for term in terms]

    def _peak_count(self, values: Sequence[int]) -> int:
        return sum(value_of(term, values) == self._run.findings.cost for term in self._peaks)

    def _flatten_peaks(self, model: Any, values: Sequence[int]) -> int:
        """A maximum falls only once no term is at it, so fewer such terms are a gain too."""
        if (present := self._peak_count(values)) and (best := self._run.findings.cost):
            flags = [model.new_bool_var("") for _ in self._peaks]
            for term, flag in zip(self._peaks, flags, strict=True):
                model.add(self._encoding.linear(term) <= best - 1 + flag)
            model.add(sum(flags) <= present)
            model.minimize(self._encoding.cost + sum(flags))
        return present


def _fix(model: Any, variables: Sequence[int], values: Sequence[int]) -> None:
    declared = model.proto.variables
    for x in variables:
        (domain := declared[x].domain).clear()
        domain.extend((values[x], values[x]))
