"""The variables spell a word that an automaton accepts. A decision diagram is one too."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

from csplab.model import limits
from csplab.model.constraints.base import Encoder, Global, ValueOf
from csplab.model.lowering.constraints import add_constraint
from csplab.model.network.builder import HARD, Builder
from csplab.model.stated.expressions import Expression, Reference, apply, joined

Transition = tuple[str, int, str]

_STUCK, _START = 0, 1
_STATES = limits.Limit(100_000, "states once it is made deterministic")


@dataclass(frozen=True)
class Automaton:
    """It may have several transitions from one state on one value."""

    transitions: tuple[Transition, ...]
    start: str
    finals: tuple[str, ...]

    def after(self, states: Iterable[str], value: int) -> frozenset[str]:
        return frozenset(
            end for state in states for end in self._moves.get(state, {}).get(value, ())
        )

    @cached_property
    def _moves(self) -> dict[str, dict[int, list[str]]]:
        moves: dict[str, dict[int, list[str]]] = {}
        for state, value, end in self.transitions:
            moves.setdefault(state, {}).setdefault(value, []).append(end)
        return moves

    @cached_property
    def deterministic(self) -> tuple[list[dict[int, int]], list[int]]:
        """By numbered state, where each value leads. And the final states."""
        subsets = [frozenset[str](), frozenset([self.start])]
        numbers, moves = {subset: number for number, subset in enumerate(subsets)}, []
        for subset in subsets:  # It grows meanwhile.
            _STATES.check(len(subsets), "the automaton")
            values = sorted({value for state in subset for value in self._moves.get(state, ())})
            ends = {value: self.after(subset, value) for value in values}
            for end in ends.values():
                if numbers.setdefault(end, len(subsets)) == len(subsets):
                    subsets.append(end)
            moves.append({value: numbers[end] for value, end in ends.items()})
        return moves, [numbers[own] for own in subsets if not own.isdisjoint(self.finals)]


@dataclass(frozen=True)
class Regular(Global):
    scope: tuple[Reference, ...]
    automaton: Automaton

    def violations(self, value: ValueOf) -> int:
        states = frozenset([self.automaton.start])
        for x in self.scope:
            states = self.automaton.after(states, value(x))
        return states.isdisjoint(self.automaton.finals)

    def post(self, encoder: Encoder) -> None:
        moves, finals = self.automaton.deterministic
        triples = [(state, *move) for state, own in enumerate(moves) for move in own.items()]
        if not (finals and triples):
            encoder.require(0)
            return
        encoder.model.add_automaton(
            list(map(encoder.variable, self.scope)), _START, finals, triples
        )

    def lower(self, builder: Builder, weight: int, subject: str) -> None:
        """An auxiliary variable holds the state after each value."""
        moves, finals = self.automaton.deterministic
        state = builder.add_auxiliary(_START, [_START])
        for x in (x.variable for x in self.scope):
            states, values = (list(map(int, domain)) for domain in builder.domains([state, x]))
            limits.TABLE.check(len(states) * len(values), "the automaton")
            steps = [(s, v, moves[s].get(v, _STUCK)) for s in states for v in values]
            cases = (
                apply("mul", end, apply("eq", Reference(state), s), apply("eq", Reference(x), v))
                for s, v, end in steps
                if end != _STUCK
            )
            ends = sorted({end for _, _, end in steps})
            scope = state, x, (state := builder.add_auxiliary(joined("add", cases), ends))
            make = partial(builder.table_of_values, scope, zip(*steps, strict=True), 0, HARD)
            builder.add_shared(scope, id(self.automaton), make)
        accepts: Expression = apply("in", Reference(state), *finals)
        add_constraint(builder, accepts, weight, subject)
