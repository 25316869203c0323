"""A problem as its author wrote it, its plain evaluator, and the network that it lowers to."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from csplab.model import limits
from csplab.model.constraints.base import Global
from csplab.model.lowering.constraints import add_constraint, add_objective
from csplab.model.network.builder import HARD, Builder, Weight, cost_and_unit, require_total
from csplab.model.network.network import Assignment, Domain, Network, NetworkArrays, Value, Variable
from csplab.model.network.objective import Objective, Sense
from csplab.model.network.variables import Declarations
from csplab.model.stated.expressions import Call, Expression, value_of
from csplab.model.stated.ranges import bounds_of, numbers_of, require_condition
from csplab.system.errors import InputError, Refusal, placed


class Origin(NamedTuple):
    """For messages. It is no part of the hash."""

    place: str
    subject: str  # such as "<sum>"
    name: str | None = None


class Statement(NamedTuple):
    constraint: Expression | Global
    weight: int
    origin: Origin

    def terms(self) -> Iterable[Expression]:
        own = self.constraint
        return own.terms() if isinstance(own, Global) else [own]


class Goal(NamedTuple):
    expression: Expression
    objective: Objective
    origin: Origin


@dataclass(frozen=True, eq=False, repr=False)
class Model(Network):
    """It lowers itself when it is first asked for what only a network has, such as `functions`.

    Its own assignments are of the `declared` variables. Beside an objective, its cost differs from
    the network's by a constant, since each counts from the best that its own bounds allow.
    """

    source: str
    declared: Sequence[Variable]  # A wide domain is no tuple, but `Spans`.
    statements: Sequence[Statement]
    goal: Goal | None

    @cached_property
    def network(self) -> Network:
        return lower(self)

    @property
    def _arrays(self) -> NetworkArrays:
        return self.network._arrays

    def describe(self) -> str:
        """Its numbers of variables and constraints, in words."""
        return f"{len(self.declared):,} variables, {len(self.statements):,} constraints"


class Draft(Declarations):
    """A model that is being read."""

    def __init__(self, source: str, place: Callable[[], str]) -> None:
        super().__init__()
        self.sense: Sense | None = None
        self.name: str | None = None  # of the next constraints
        self._place = place  # where the reader is
        self._source, self._statements = source, list[Statement]()
        self._goal: Goal | None = None

    def state(self, constraint: Expression | Global, weight: int, subject: str) -> None:
        limits.FUNCTIONS.check(len(self._statements) + 1)
        if isinstance(constraint, Global):
            for term in constraint.terms():
                bounds_of(term, self.ranges)
        else:
            require_condition(constraint, self.ranges, "a constraint")
        origin = Origin(self._place(), subject, self.name)
        self._statements.append(Statement(constraint, weight, origin))

    def optimize(self, expression: Expression, subject: str, scale: int = 1) -> None:
        """It is `scale` times the objective, and so are the weights."""
        assert self.sense
        low, high = numbers_of(expression, self.ranges, subject)
        require_total(max(high - low, -low, high), [1])
        objective = Objective(self.sense, scale, low if self.sense == "minimize" else -high)
        self._goal = Goal(expression, objective, Origin(self._place(), subject))

    def model(self) -> Model:
        if not self.variables and not self._statements:
            raise Refusal("there is no problem in it: it has no variables.")
        return Model(self._source, self.variables, self._statements, self._goal)


def objective_terms(model: Model) -> Sequence[Expression]:
    """Those of a sum, a maximum or a minimum. Any other objective is one term."""
    if not model.goal:
        return ()
    own = model.goal.expression
    return (
        own.operands if isinstance(own, Call) and own.operator in ("add", "max", "min") else [own]
    )


def is_required(model: Model, statement: int) -> bool:
    """Whether a solution has to meet it. Without an objective, a solution is what costs 0."""
    weight = model.statements[statement].weight
    return weight == HARD or (weight > 0 and not model.goal)


def numbered_domains(model: Model) -> tuple[list[Domain], list[int]]:
    """Those that its variables share, in order of first use, and each variable's number there."""
    domains = {id(domain): domain for _, domain in model.declared}
    number_of = {key: number for number, key in enumerate(domains)}
    return list(domains.values()), [number_of[id(domain)] for _, domain in model.declared]


def values_at(model: Model, assignment: Assignment) -> list[Value]:
    """Raises a `ValueError` unless each variable has a position in its domain."""
    if len(assignment) != len(model.declared):
        raise ValueError(f"{len(assignment)} values for {len(model.declared)} variables")
    for (name, domain), position in zip(model.declared, assignment, strict=True):
        if not 0 <= position < len(domain):
            raise ValueError(f"variable {name} has no value at position {position}")
    return [domain[p] for (_, domain), p in zip(model.declared, assignment, strict=True)]


def violated(model: Model, values: Sequence[Value]) -> Iterator[tuple[int, int]]:
    """The position of each statement that fails, and what that costs."""
    value = partial(value_of, values=values)
    for position, (own, weight, _) in enumerate(model.statements):
        if count := own.violations(value) if isinstance(own, Global) else value(own) != 1:
            yield position, min(count * weight, HARD)


def evaluate_model(model: Model, assignment: Assignment) -> int | None:
    """The cost, or None if it is forbidden. It shares no code with a lowering or an encoding."""
    values = values_at(model, assignment)
    cost = sum(paid for _, paid in violated(model, values))
    if goal := model.goal:
        if (worth := value_of(goal.expression, values)) is None:
            return None
        cost += goal.objective.sign * worth - goal.objective.offset
    return cost if cost < HARD else None


def lowers_within(model: Model, work: int) -> bool:
    """Whether its network takes no more work than so many tuples do. If so, the model keeps it."""
    try:
        vars(model)["network"] = lower(model, Builder(work))
    except InputError:
        return False
    return True


def declare(builder: Builder, variables: Sequence[Variable]) -> None:
    limits.VALUES.check(sum(len(domain) for _, domain in variables))
    for name, domain in variables:
        builder.add_variables([name], 1, domain)
        builder.expect_work(0)


def add_statement(builder: Builder, own: Expression | Global, weight: Weight, subject: str) -> None:
    if isinstance(own, Global):
        cost, builder.unit = cost_and_unit(weight)
        own.lower(builder, cost, subject)
        builder.unit = 1
    else:
        add_constraint(builder, own, weight, subject)


def lower(model: Model, builder: Builder | None = None) -> Network:
    """Raises an `InputError` if the network would pass a limit."""
    builder, origin = builder or Builder(), Origin(model.source, "")
    builder.sense = model.goal.objective.sense if model.goal else None
    try:
        with placed(lambda: origin.place):
            declare(builder, model.declared)
            for constraint, weight, origin in model.statements:
                builder.name_next(origin.name)
                add_statement(builder, constraint, weight, origin.subject)
            if model.goal:
                expression, _, origin = model.goal
                builder.name_next(None)
                add_objective(builder, expression, origin.subject)
                builder.given_scale = model.goal.objective.scale
            return builder.network()
    except InputError as error:
        hint = "That is as a network. With the peers extra, cp-sat takes the model as it is stated."
        raise InputError(f"{error} {hint}") from None
