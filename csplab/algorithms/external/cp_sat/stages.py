"""One run of CP-SAT, in stages that share one clock."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from time import perf_counter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from ortools.sat.python import cp_model

from csplab.algorithms.external.cp_sat.encoding import Encoding
from csplab.algorithms.external.cp_sat.parameters import set_parameters
from csplab.algorithms.external.findings import Findings
from csplab.model.budget import Budget, last_moment
from csplab.model.network import ragged
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import Network, arrays_of, has_sums, least_top
from csplab.model.outcome import Outcome
from csplab.system.clock import end_setup
from csplab.system.errors import InputError
from csplab.system.watching import must_stop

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

_IN_TURNS = {"interleave_search": True}  # One worker would otherwise run a single strategy.
_LOCAL_SEARCH = {"use_ls_only": True, "cp_model_presolve": False}

_BUILDERS: dict[str, Callable[[Network], Encoding]] = {
    "generic": lambda network: Encoding(network, network.top, is_structured=False),
    "structured": lambda network: Encoding(network, network.top, is_structured=True),
    "all hard": lambda network: Encoding(network, 1, is_structured=True),
}
_models: WeakKeyDictionary[Network, dict[str, Encoding]] = WeakKeyDictionary()


class _Stage(NamedTuple):
    model: Encoding
    share: float = 1.0
    parameters: Mapping[str, Any] = {}
    is_over: Callable[[], bool] = lambda: False


def _base_parameters(network: Network) -> dict[str, Any]:
    parameters: dict[str, Any] = {"catch_sigint_signal": False, "absolute_gap_limit": 0}
    if has_sums(network):
        parameters["linearization_level"] = 2
    if _has_large_numbers(network):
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


class _Run(cp_model.CpSolverSolutionCallback):
    def __init__(
        self, network: Network, workers: int, given: Mapping[str, Any], budget: Budget, seed: int
    ) -> None:
        super().__init__()
        spent = end_setup()
        self.limit, self._last_moment = (
            (budget.seconds or inf) - spent,
            last_moment(budget.seconds) - spent,
        )
        self._network, self._workers, self._given, self._budget = network, workers, given, budget
        self._base = _base_parameters(network) | {
            "num_workers": workers,
            "random_seed": seed % 2**31,
        }
        self._models = _models.setdefault(network, {})
        self._hints: dict[Encoding, list[int]] = {}
        self._improved_at = self._first_answer_at = inf
        self.is_satisfied = False  # Whether a gap that the user allows has ended it.
        self.findings, self.nodes, self._began = Findings(budget), 0, perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def model(self, name: str) -> Encoding:
        """Building one is loading the problem, which is on no solver's clock."""
        if name not in self._models:
            before = perf_counter()
            self._models[name] = _BUILDERS[name](self._network)
            self._began += perf_counter() - before
        return self._models[name]

    def stages(self, whole: Encoding, tries_all_hard: bool) -> Iterator[_Stage]:
        """Each is chosen when the one before it has ended."""
        optimizes, is_timed = whole.model.has_objective(), self.limit < inf
        in_turns = _IN_TURNS if optimizes and self._workers == 1 else {}
        is_ours_to_choose = is_timed and self._given.keys().isdisjoint({*_IN_TURNS, *_LOCAL_SEARCH})
        if optimizes and whole.is_structured:
            if not (arrays_of(self._network).objective or self._budget.target):
                yield _Stage(self.model("all hard"), _SHARE_FOR_SATISFYING)
            if in_turns and is_ours_to_choose:
                yield _Stage(whole, _SHARE_FOR_ONE_STRATEGY)
        elif in_turns and is_ours_to_choose:
            yield from self._stages_for_tables(whole, tries_all_hard)
        yield _Stage(whole, 1.0, in_turns)

    def _stages_for_tables(self, whole: Encoding, tries_all_hard: bool) -> Iterator[_Stage]:
        """Its full search is slow to start on tables, and then finds less than its local search."""
        quick = _SHARE_FOR_A_QUICK_PROOF
        if len(whole.model.proto.constraints) < _PRESOLVED_PER_SECOND * quick * self.limit:
            yield _Stage(whole, quick, _IN_TURNS)
        if tries_all_hard:
            if not self._is_near_zero():
                yield _Stage(
                    whole, 1.0, _LOCAL_SEARCH, lambda: self._is_near_zero() or self._is_stuck()
                )
            if not self._is_near_zero():
                return
            yield _Stage(self.model("all hard"), _SHARE_FOR_SATISFYING)
        yield _Stage(whole, 1.0, _LOCAL_SEARCH, self._is_stuck)

    def _is_near_zero(self) -> bool:
        cost, constraints = self.findings.cost, len(arrays_of(self._network).table_functions)
        return cost is not None and cost <= _NEARLY_SATISFIED * constraints

    def _is_stuck(self) -> bool:
        """Whether local search gains no more, with time left to load the model once again."""
        has_time = self.limit - self.seconds > 2 * min(self._first_answer_at, self.seconds)
        return has_time and self.seconds - self._improved_at > _PATIENCE * self.limit

    def on_solution_callback(self) -> None:
        seconds, assignment = self.seconds, self._model.assignment(self.value)
        # The objective may still charge for a constraint that holds.
        cost = evaluate(self._network, assignment)
        if cost is not None and seconds <= self._last_moment:
            self._improved_at, self._first_answer_at = seconds, min(seconds, self._first_answer_at)
            self.findings.add(self.nodes + self.num_branches, seconds, cost, assignment)
        if self.findings.reach_target:
            self.stop_search()

    def solve(self, stage: _Stage) -> tuple[bool, int | None]:
        """Whether it has ended with a proof, and then of which optimum, if any."""
        self._model, self._improved_at, solver = stage.model, self.seconds, cp_model.CpSolver()
        set_parameters(solver, {**self._base, **stage.parameters, **self._given})
        parameters, model = solver.parameters, stage.model.model
        if hint := self._hints.get(stage.model):
            model = model.clone()  # Other runs share it.
            model.proto.solution_hint.vars.extend(range(len(hint)))
            model.proto.solution_hint.values.extend(hint)
        parameters.max_time_in_seconds = stage.share * max(0.0, self.limit - self.seconds)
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


def search(
    network: Network,
    workers: int,
    structured: bool | None,
    given: Mapping[str, Any],
    budget: Budget,
    seed: int,
) -> Outcome:
    """`given` are CP-SAT's own parameters, which hold in every stage. None is automatic."""
    run = _Run(network, workers, given, budget, seed)
    tries_all_hard = structured is None and not budget.target
    if structured is None:
        structured = least_top(network) == 1  # All its constraints are hard.
    structured = structured or has_sums(network) or bool(arrays_of(network).objective)
    whole, proved, optimum = run.model("structured" if structured else "generic"), False, None
    for stage in run.stages(whole, tries_all_hard):
        proved, optimum = run.solve(stage)
        proved = proved and stage.model is whole
        is_over = run.seconds >= run.limit or must_stop.is_set()
        if proved or run.findings.reach_target or run.is_satisfied or is_over:
            break
    if proved and optimum != run.findings.cost:
        return Outcome.failure(f"CP-SAT proved {optimum}, but its best costs {run.findings.cost}.")
    has_own_limit = any(name.startswith(("stop_after_", "max_")) for name in given)
    ended_early = run.is_satisfied or (has_own_limit and run.seconds < _NEARLY_ALL * run.limit)
    return run.findings.outcome(run.nodes, run.seconds, proved, out_of_time=not ended_early)
