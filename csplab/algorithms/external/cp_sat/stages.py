"""One run of CP-SAT, in stages that share one clock."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from math import inf
from time import perf_counter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from ortools.sat.python import cp_model

from csplab.algorithms.external.cp_sat.encoding import Encoding
from csplab.algorithms.external.cp_sat.parameters import set_parameters
from csplab.algorithms.external.cp_sat.stated import StatedEncoding
from csplab.algorithms.external.findings import Findings
from csplab.model.budget import Budget, last_moment
from csplab.model.network import ragged
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import Assignment, Network, arrays_of, has_sums, least_top
from csplab.model.outcome import Outcome
from csplab.model.problem import cost_of, lowered, objective_of
from csplab.model.stated_model import Model
from csplab.system.clock import compile_seconds, end_setup
from csplab.system.errors import InputError
from csplab.system.watching import given_start, must_stop

# Shares of the time that is left.
_SHARE_FOR_A_QUICK_PROOF = 0.1
_SHARE_FOR_SATISFYING = 0.5
_SHARE_FOR_ONE_STRATEGY = 0.6
"""CP-SAT's default strategy proves sooner, and taking turns finds more."""

_PATIENCE = 0.25  # Of the time limit. Local search ends after so long without a gain.
_NEARLY_SATISFIED = 0.04  # The cost for each constraint from which cost 0 looks within reach.
_PRESOLVED_PER_SECOND = 20_000  # About how many of its constraints.
_NEARLY_ALL = 0.75  # Of its time. CP-SAT may stop well ahead of its limit.
_POLL_SECONDS = 0.02
_UNTRUSTED = 2**30  # CP-SAT 9.15 can prove false optima on a variable with such values.

_IN_TURNS = {"interleave_search": True}  # One worker would otherwise run a single strategy.
_LOCAL_SEARCH = {"use_ls_only": True, "cp_model_presolve": False}

_AnyEncoding = Encoding | StatedEncoding
_BUILDERS: dict[str, Callable[[Any], _AnyEncoding]] = {
    "stated": StatedEncoding,
    "generic": lambda network: Encoding(network, network.top, is_structured=False),
    "structured": lambda network: Encoding(network, network.top, is_structured=True),
    "all hard": lambda network: Encoding(network, 1, is_structured=True),
}
_models: WeakKeyDictionary[Network, dict[str, _AnyEncoding]] = WeakKeyDictionary()


class Stage(NamedTuple):
    model: _AnyEncoding
    share: float = 1.0
    parameters: Mapping[str, Any] = {}
    is_over: Callable[[], bool] = lambda: False
    is_whole: bool = True
    """Whether its model has all of the problem's solutions, so that its proofs count."""
    most_seconds: float = inf
    copy: cp_model.CpModel | None = None
    """A changed copy of its model, to solve in the place of that."""


def _parameters_for(encoding: _AnyEncoding, network: Network) -> dict[str, Any]:
    parameters: dict[str, Any] = {"catch_sigint_signal": False, "absolute_gap_limit": 0}
    if isinstance(encoding, StatedEncoding):
        is_large = encoding.largest_total >= 2**30 or encoding.largest_value >= 2**19
    else:
        is_large = _has_large_numbers(network)
        parameters |= {"linearization_level": 2} if has_sums(network) else {}
    if is_large:
        # This part of 9.15's presolve adds coefficients in 32 bits, and then proves false optima.
        parameters["presolve_inclusion_work_limit"] = 0
    return parameters


def _has_large_numbers(network: Network) -> bool:
    arrays = arrays_of(network)
    sizes = np.abs(np.array(arrays.sum_functions.term_range, float)).sum(axis=0)
    values = (abs(v) for domain in arrays.domains for v in domain if isinstance(v, int))
    tables = arrays.table_functions
    soft = tables.tables.largest_below(network.top)[tables.table_of].sum(dtype=float)
    widest = ragged.sums(np.minimum(sizes, 2**30).astype(np.int64), arrays.sum_functions.first_term)
    largest = max(soft, least_top(network), widest.max(initial=0))
    return bool(largest >= 2**30) or max(values, default=0) >= 2**19


def _now() -> float:
    return perf_counter() - compile_seconds()


class Run(cp_model.CpSolverSolutionCallback):
    def __init__(
        self, network: Network, workers: int, given: Mapping[str, Any], budget: Budget, seed: int
    ) -> None:
        """`given` are CP-SAT's own parameters, which hold in every stage."""
        super().__init__()
        spent = end_setup()
        self.limit = (budget.seconds or inf) - spent
        self._last_moment = last_moment(budget.seconds) - spent
        self._network, self._workers, self.given, self._budget = network, workers, given, budget
        self._base = {"num_workers": workers, "random_seed": seed % 2**31}
        self._parameters_for = cache(partial(_parameters_for, network=network))
        self._models = _models.setdefault(network, {})
        self._hints: dict[_AnyEncoding, list[int]] = {}
        self._improved_at = self._first_answer_at = inf
        self.is_satisfied = False  # Whether it has ended for good, but without a proof.
        self.findings, self.nodes, self._began = Findings(budget), 0, _now()
        self.start = given_start.get()
        if self.start is not None and (cost := cost_of(network, self.start)) is not None:
            self.findings.add(0, 0.0, cost, self.start)
        self.latest: list[int] = []
        """The values of CP-SAT's variables in the last solution that had the best cost."""

    @property
    def seconds(self) -> float:
        return _now() - self._began

    @property
    def is_over(self) -> bool:
        is_done = self.findings.reach_target or self.is_satisfied
        return is_done or self.seconds >= self.limit or must_stop.is_set()

    def model(self, name: str) -> Any:
        """Building one is loading the problem, which is on no solver's clock."""
        if name not in self._models:
            before = perf_counter()
            self._models[name] = _BUILDERS[name](self._network)
            self._began += perf_counter() - before
        return self._models[name]

    def stages(self, structured: bool | None) -> Iterator[Stage]:
        """Each is chosen when the one before it has ended. None is automatic."""
        network = self._network
        if isinstance(network, Model) and not network.goal:
            yield Stage(stated := self.model("stated"), _SHARE_FOR_SATISFYING, is_whole=False)
            try:
                lowered(network)  # Only a network can count violations.
            except InputError:
                yield Stage(stated, is_whole=False)
                return
        is_stated = isinstance(network, Model) and network.goal is not None
        tries_all_hard = structured is None and not self._budget.target
        if structured is None:
            structured = is_stated or least_top(network) == 1  # All its constraints are hard.
        structured = structured or bool(objective_of(network)) or has_sums(network)
        whole = self.model("stated" if is_stated else "structured" if structured else "generic")
        tries_all_hard &= not isinstance(network, Model)
        optimizes, is_timed = whole.model.has_objective(), self.limit < inf
        in_turns = _IN_TURNS if optimizes and self._workers == 1 else {}
        is_ours_to_choose = is_timed and self.given.keys().isdisjoint({*_IN_TURNS, *_LOCAL_SEARCH})
        if optimizes and structured:
            if not (objective_of(network) or self._budget.target or isinstance(network, Model)):
                yield Stage(self.model("all hard"), _SHARE_FOR_SATISFYING, is_whole=False)
            if in_turns and is_ours_to_choose and is_stated:
                yield Stage(whole, is_over=self._can_start_again)
            elif in_turns and is_ours_to_choose:
                yield Stage(whole, _SHARE_FOR_ONE_STRATEGY)
        elif in_turns and is_ours_to_choose:
            yield from self._stages_for_tables(whole, tries_all_hard)
        yield Stage(whole, 1.0, in_turns)

    def _stages_for_tables(self, whole: Encoding, tries_all_hard: bool) -> Iterator[Stage]:
        """Its full search is slow to start on tables, and then finds less than its local search."""
        quick = _SHARE_FOR_A_QUICK_PROOF
        if len(whole.model.proto.constraints) < _PRESOLVED_PER_SECOND * quick * self.limit:
            yield Stage(whole, quick, _IN_TURNS)
        if tries_all_hard:
            if not self._is_near_zero():
                yield Stage(
                    whole, 1.0, _LOCAL_SEARCH, lambda: self._is_near_zero() or self._is_stuck()
                )
            if not self._is_near_zero():
                return
            yield Stage(self.model("all hard"), _SHARE_FOR_SATISFYING, is_whole=False)
        yield Stage(whole, 1.0, _LOCAL_SEARCH, self._is_stuck)

    def _can_start_again(self) -> bool:
        """A new stage repeats the presolve, so it pays only if the first answer came soon."""
        is_quick = self._first_answer_at < _SHARE_FOR_A_QUICK_PROOF * self.limit
        return is_quick and self.seconds > _SHARE_FOR_ONE_STRATEGY * self.limit

    def _is_near_zero(self) -> bool:
        cost, constraints = self.findings.cost, len(arrays_of(self._network).table_functions)
        return cost is not None and cost <= _NEARLY_SATISFIED * constraints

    def _is_stuck(self) -> bool:
        """Whether local search gains no more, with time left to load the model once again."""
        has_time = self.limit - self.seconds > 2 * min(self._first_answer_at, self.seconds)
        return has_time and self.seconds - self._improved_at > _PATIENCE * self.limit

    def on_solution_callback(self) -> None:
        seconds, network = self.seconds, self._network
        assignment = self._model.assignment(solution := list(self.response_proto.solution))
        if isinstance(self._model, StatedEncoding):
            cost: int | None = self.value(self._model.cost)
        else:  # Its objective may still charge for a constraint that holds.
            cost = evaluate(network, assignment)
        if isinstance(network, Model):
            del assignment[len(network.declared) :]
        self.offer(seconds, cost, assignment, solution, self.num_branches)
        if self.findings.reach_target:
            self.stop_search()

    def offer(
        self, seconds: float, cost: int | None, found: Assignment, values: list[int], nodes: int = 0
    ) -> None:
        if cost is not None and seconds <= self._last_moment:
            self._improved_at, self._first_answer_at = seconds, min(seconds, self._first_answer_at)
            self.findings.add(self.nodes + nodes, seconds, cost, found)
            self.latest = values if cost == self.findings.cost else self.latest

    def solve(self, stage: Stage) -> tuple[bool, int | None]:
        """Whether it has ended with a proof, and then of which optimum, if any."""
        self._model, self._improved_at, solver = stage.model, self.seconds, cp_model.CpSolver()
        base = self._base | self._parameters_for(stage.model)
        set_parameters(solver, {**base, **stage.parameters, **self.given})
        parameters, model = solver.parameters, stage.copy or stage.model.model
        if not stage.copy and (stage.model in self._hints or self.start is not None):
            hint = self._hints.get(stage.model) or stage.model.values(self.start or [])
            model = model.clone()  # Other runs share it.
            model.proto.solution_hint.vars.extend(range(len(hint)))
            model.proto.solution_hint.values.extend(hint)
        left = max(0.0, self.limit - self.seconds)
        parameters.max_time_in_seconds = min(stage.share * left, stage.most_seconds)
        status = self._status_from(solver, model, stage.is_over)
        if status == cp_model.MODEL_INVALID:
            cause = model.validate() or solver.response_proto.solution_info
            raise InputError(f"CP-SAT refuses this problem: {cause[:200]}")
        self.nodes += solver.num_branches
        if status == cp_model.FEASIBLE:
            self._hints[stage.model] = list(solver.response_proto.solution)
        if self.seconds > self._last_moment:  # A late proof does not count.
            return False, None
        has_gap = parameters.absolute_gap_limit > 0 or parameters.relative_gap_limit > 0
        if has_gap and status == cp_model.OPTIMAL:  # It says so of any solution within the gap.
            self.is_satisfied = solver.best_objective_bound < solver.objective_value
            if self.is_satisfied:
                return False, None
        if isinstance(stage.model, StatedEncoding) and stage.model.largest_value >= _UNTRUSTED:
            self.is_satisfied = stage.is_whole and status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
            return False, None
        optimum = solver.value(stage.model.cost) if status == cp_model.OPTIMAL else None
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), optimum

    def _status_from(
        self, solver: cp_model.CpSolver, model: cp_model.CpModel, is_over: Callable[[], bool]
    ) -> Any:
        with ThreadPoolExecutor(1) as threads:  # This thread stays free to hear Ctrl-C.
            solving = threads.submit(solver.solve, model, self)
            try:
                while not (wait([solving], _POLL_SECONDS).done or is_over() or must_stop.is_set()):
                    pass
            finally:
                while not solving.done():
                    solver.stop_search()
                    wait([solving], _POLL_SECONDS)
            return solving.result()


def search(run: Run, structured: bool | None) -> Outcome:
    proved, optimum = False, None
    for stage in run.stages(structured):
        proved, optimum = run.solve(stage)
        proved = proved and stage.is_whole
        if proved or run.is_over:
            break
    if proved and optimum != run.findings.cost:
        return Outcome.failure(f"CP-SAT proved {optimum}, but its best costs {run.findings.cost}.")
    has_own_limit = any(name.startswith(("stop_after_", "max_")) for name in run.given)
    ended_early = run.is_satisfied or (has_own_limit and run.seconds < _NEARLY_ALL * run.limit)
    return run.findings.outcome(run.seconds, proved, not ended_early, nodes=run.nodes)
