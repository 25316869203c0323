"""The file that a solver gets, and what its numbers and values then mean in our network."""

import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from csplab.formats import wcsp
from csplab.formats.dimacs import direct
from csplab.formats.registry import writer_for
from csplab.formats.solutions.assignment import declared_variables, read_bits
from csplab.formats.solutions.reader import named_values, read_values
from csplab.formats.text import plain_name, read_bytes, to_text, write_text
from csplab.formats.uai import evidence_beside
from csplab.formats.xcsp3.writer import written_names
from csplab.model.network.network import Assignment, Network, arrays_of
from csplab.model.network.objective import Objective
from csplab.model.network.tables import MAX_COST
from csplab.model.problem import objective_of, sources, whole_assignment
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
        for word, known, variable in zip(
            words, self._positions, self.network.variables, strict=True
        ):
            if word not in known:
                raise Refusal(f"{quoted(word)} is no value of {quoted(variable.name)}.")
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
    """The direct encoding."""

    def __init__(self, network: Network, folder: Path) -> None:
        self.network, self.path, self.objective = network, folder / "instance.wcnf", None
        self.variables = sum(network.domain_sizes)
        write_text(self.path, direct.lines_of(network))

    def cost(self, text: str) -> int:
        return _as_cost(text) + direct.constant_of(self.network)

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
    try:
        number = Decimal(text)
        if 0 <= number < MAX_COST and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise Refusal(f"the cost {quoted(text)} is not a whole number of 0 or more.")
