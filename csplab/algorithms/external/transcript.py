"""The file that a solver gets, and what its statements then mean, held against each other."""

import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from csplab.algorithms.external.findings import Findings
from csplab.formats import wcsp
from csplab.formats.dimacs import direct
from csplab.formats.registry import writer_for
from csplab.formats.solutions.assignment import declared_variables, read_bits
from csplab.formats.solutions.reader import named_values, read_values
from csplab.formats.solutions.solver_output import Kind, Statement
from csplab.formats.text import plain_name, read_bytes, to_text, write_text
from csplab.formats.uai import evidence_beside
from csplab.formats.xcsp3.writer import written_names
from csplab.model.budget import Budget
from csplab.model.network.evaluate import violations
from csplab.model.network.network import Assignment, Network, arrays_of
from csplab.model.network.objective import Objective, in_own_units
from csplab.model.network.tables import MAX_COST
from csplab.model.outcome import UNVERIFIED, Outcome
from csplab.model.problem import cost_of, objective_of, sources, whole_assignment
from csplab.system.errors import Refusal, quoted


class Handover:
    """A file that we write. Only `.xml` and `.yaml` have values, and any objective."""

    def __init__(self, network: Network, format: str, folder: Path) -> None:
        self.network, self._format, self.path = network, format, folder / f"instance.{format}"
        self.objective = arrays_of(network).objective if format in ("xml", "yaml") else None
        self.variables = len(network.variables)
        """How many the solver gives values to."""
        if format == "wcsp":  # With no warning about an objective, which we work out.
            write_text(self.path, wcsp.lines_of(network))
        else:
            writer_for(self.path)(network)

    def cost(self, text: str) -> int | None:
        """None if the number says nothing. This and `assignment` raise a `Refusal`."""
        return _cost_at(text, self.objective) if self.objective else _as_cost(text)

    def assignment(self, text: str) -> Assignment:
        words = text.replace(",", " ").split()
        if text.startswith("<"):
            given = dict(named_values(text, self.network, self._names, self.path))
            words = [given.get(name, "*") for name in self._names]
        if len(words) != self.variables:
            raise Refusal(f"{quoted(text)} has {len(words)} values for {self.variables} variables.")
        for x, word in enumerate(words):
            if word not in self._positions[x]:
                raise Refusal(
                    f"{quoted(word)} is no value of {quoted(self.network.variables[x].name)}."
                )
        return [known[word] for word, known in zip(words, self._positions, strict=True)]

    @cached_property
    def _names(self) -> dict[str, int]:
        return {name: x for x, name in enumerate(written_names(self.network))}

    @cached_property
    def _positions(self) -> list[dict[str, int]]:
        arrays, by_domain = arrays_of(self.network), []
        for domain in arrays.domains:
            places = {str(place): place for place in range(len(domain))}
            values = places if self._format == "wcsp" else {str(v): p for p, v in enumerate(domain)}
            are_numbered = all(isinstance(value, str) for value in domain)  # As XCSP3 may have it.
            # A star is any value, for a variable that nothing constrains.
            by_domain.append({"*": 0} | (places if are_numbered else {}) | values)
        return [by_domain[number] for number in arrays.domain_of.tolist()]


class AsClauses(Handover):
    """The direct encoding. It cannot rule out soft costs that add up to the top."""

    def __init__(self, network: Network, folder: Path) -> None:
        self.network, self.path, self.objective = network, folder / "instance.wcnf", None
        self.variables = sum(network.domain_sizes)
        write_text(self.path, direct.lines_of(network))

    def cost(self, text: str) -> int | None:
        cost = _as_cost(text) + direct.constant_of(self.network)
        return cost if cost < self.network.top else None

    def assignment(self, text: str) -> Assignment:
        bits = read_bits(text.replace(",", " ").split(), self.variables) or {}
        values = direct.decoded(self.network, [bits.get(x, 0) for x in range(self.variables)])
        if values is None:
            raise Refusal(f"{quoted(text)} does not give each variable one value.")
        return values


class OwnFile(Handover):
    """The problem's own file or, if a solver could not read that as it was saved, a plain copy."""

    def __init__(self, network: Network, folder: Path, by_position: bool) -> None:
        self.network, self._by_position = network, by_position
        self._source, self._format = sources[network]
        self.objective, self.variables = objective_of(network), len(declared_variables(network))
        files = [self._source, *filter(None, [evidence_beside(self._source)])]
        contents = {} if self._source.is_dir() else {file: self._plain(file) for file in files}
        self.path = self._source
        if any(content != file.read_bytes() for file, content in contents.items()):
            self.path = folder / plain_name(self._source)
            for content, suffix in zip(contents.values(), ("", ".evid"), strict=False):
                Path(f"{self.path}{suffix}").write_bytes(content)

    def _plain(self, file: Path) -> bytes:
        if self._format == ".xml":  # It states its own encoding.
            return read_bytes(file)
        text = to_text(read_bytes(file))
        if self._format in (".cnf", ".wcnf"):  # Most solvers choke on SATLIB's closing %.
            text = re.split(r"\n[ \t]*%", text, maxsplit=1)[0].removesuffix("\n") + "\n"
        return text.encode()

    def cost(self, text: str) -> int | None:
        is_scaled = self._format == ".uai" and self._by_position  # toulbar2 has a scale of its own.
        return None if is_scaled else super().cost(text)

    def assignment(self, text: str) -> Assignment:
        found = read_values(text, "the solver", self.network, self._source, self._by_position)
        return whole_assignment(self.network, found.assignment)


def _cost_at(text: str, objective: Objective) -> int:
    """The nearest, since a solver may print its objective through a float."""
    with suppress(InvalidOperation):
        if (number := Decimal(text)).is_finite() and abs(number.adjusted()) < 400:
            steps = objective.sign * Fraction(number) * objective.scale - objective.offset
            if 0 <= round(steps) < MAX_COST and abs(steps - round(steps)) < Fraction(1, 100):
                return round(steps)
    raise Refusal(f"{quoted(text)} is no value that the objective can have.")


def _as_cost(text: str) -> int:
    with suppress(InvalidOperation):
        if 0 <= (number := Decimal(text)) < MAX_COST and number == int(number):
            return int(number)
    raise Refusal(f"the cost {quoted(text)} is not a whole number of 0 or more.")


class Transcript:
    """A `Refusal` from it fails the run. If the solver `decides`, its answers have to cost 0."""

    def __init__(self, handover: Handover, budget: Budget, has_values: bool, decides: bool) -> None:
        self._handover, self._budget = handover, budget
        self._has_values, self._decides = has_values, decides
        self._announced: dict[int, float] = {}
        """When each ever better cost was first given, by itself or through its values."""
        self._least = MAX_COST
        self._reported: int | None = None
        """The least cost that was given by itself."""
        self._priced: set[int] = set()
        """The costs of its assignments."""
        self._best: tuple[int, Assignment] | None = None
        self.said: set[Kind] = set()
        self.takes_only_values = False
        """Whether time is up for all but the values of a cost that it has already given."""

    @property
    def lacks_values(self) -> bool:
        """Whether it has given its least cost, and not yet the values."""
        is_due = self._has_values and self._announced
        return bool(is_due and self._least not in self._priced)

    @property
    def is_complete(self) -> bool:
        return bool(self._announced) and not self.lacks_values

    @property
    def is_enough(self) -> bool:
        """Whether the target or the time limit is reached, with all that it has to say about it."""
        if (target := self._budget.target) is None and not self.takes_only_values:
            return False
        return self.is_complete and (self.takes_only_values or self._least <= (target or 0))

    def add(self, statement: Statement, seconds: float) -> None:
        kind, text, _ = statement
        if kind == "assignment":
            self._note_values(self._handover.assignment(text), text, seconds)
        elif self.takes_only_values:
            return
        elif kind == "cost" or (self._decides and kind == "satisfiable"):
            cost = self._handover.cost(text) if kind == "cost" else 0
            if cost is not None:
                self._reported = cost if self._reported is None else min(cost, self._reported)
                self._note(cost, seconds)
        self.said.add(kind)

    def _note(self, cost: int, seconds: float) -> None:
        if cost < self._least:
            self._announced[cost], self._least = seconds, cost

    def _note_values(self, values: Assignment, text: str, seconds: float) -> None:
        network = self._handover.network
        if (cost := cost_of(network, values)) is None:
            is_in_clauses = isinstance(self._handover, AsClauses)
            if not is_in_clauses or max(violations(network, values).values()) >= network.top:
                raise Refusal(f"the assignment {quoted(text)} is forbidden.")
            return
        if cost and self._decides:
            raise Refusal(f"the assignment {quoted(text)} is no solution: it costs {cost}.")
        if self.takes_only_values and cost not in self._announced:
            return
        self._priced.add(cost)
        self._note(cost, seconds)
        if self._best is None or cost < self._best[0]:
            self._best = cost, values

    def outcome(self, seconds: float, limit: float, out_of_time: bool) -> Outcome:
        costs, values, objective = self._announced, None, self._handover.objective
        if self._best:
            least, values = self._best
            is_borne_out = self._reported is None or self._reported in self._priced
            # Cut off, it may have given a cost and not yet its values, or the other way around.
            if not (is_borne_out or (out_of_time and least in costs)):
                reported, true = (in_own_units(own, objective) for own in (self._reported, least))
                raise Refusal(f"it reported {reported}, but its best assignment has {true}.")
            costs = {cost: time for cost, time in costs.items() if cost >= least}
        if "unsatisfiable" in self.said and costs:
            raise Refusal("it reported both a solution and that there is none.")
        has_answered = not self.said.isdisjoint(("cost", "assignment"))
        may_be_at_top = has_answered and isinstance(self._handover, AsClauses)
        if "optimal" in self.said and not (costs or may_be_at_top):
            raise Refusal("it reported an optimum, but no line has a cost.")
        findings = Findings(self._budget)
        for number, (cost, time) in enumerate(costs.items(), 1):
            findings.add(number, min(time, limit), cost, values)
        proved = not self.said.isdisjoint(("optimal", "unsatisfiable"))
        proved = proved and not (self._best and self.lacks_values)
        counters = {"solutions": len(costs), UNVERIFIED: int(bool(costs) and values is None)}
        return findings.outcome(seconds, proved, out_of_time, **counters)
