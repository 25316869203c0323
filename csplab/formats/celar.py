"""Frequency assignment, as a CELAR or GRAPH folder: dom.txt, var.txt, ctr.txt and cst.txt.

The writer recognizes each table as one of its constraints.

Cabon, de Givry, Lobjois, Schiex and Warners, "Radio Link Frequency Assignment".
"""

import logging
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from csplab.formats.capacity import as_tables_without_objective
from csplab.formats.text import expect_words, integer, plain_name, reading, write_text
from csplab.model.network.builder import HARD, Builder
from csplab.model.network.frequencies import Mobility, Separation, gaps_between
from csplab.model.network.network import Domain, Network
from csplab.model.network.tables import Table
from csplab.system.errors import InputError, Refusal, failing_as, quoted

_log = logging.getLogger(__name__)

FILE_NAMES = ("dom.txt", "var.txt", "ctr.txt", "cst.txt")
COEFFICIENTS = [f"{kind}{level}" for kind in "ab" for level in (1, 2, 3, 4)]

_LARGEST_FREQUENCY = 2**60
_COUNT = re.compile(r"number of constraints in the ctr-file is\s*:\s*(\d+)")


def files_in(folder: Path) -> dict[str, Path]:
    """Those of the four files that are there, in any letter case, compressed or not."""
    found = {plain_name(path).lower(): path for path in sorted(folder.iterdir(), reverse=True)}
    return {name: found[name] for name in FILE_NAMES if name in found and found[name].is_file()}


def read(folder: Path, coefficients: Sequence[int] = ()) -> Network:
    with failing_as(folder, "cannot be read"):
        files = files_in(folder)
    if not files:
        raise InputError(
            f"{folder}: a folder is read as a CELAR instance, and this one has no dom.txt. "
            "Name a file in it, or, in a config, all of them with /*."
        )
    for name in FILE_NAMES[:3]:
        if name not in files:
            raise InputError(
                f"{folder / name}: missing. A CELAR folder holds {', '.join(FILE_NAMES)}."
            )
    costs, builder = _CostFile(files.get("cst.txt"), coefficients), Builder()
    _read_variables(files["var.txt"], _read_domains(files["dom.txt"]), costs, builder)
    _read_constraints(files["ctr.txt"], costs, builder)
    if not costs.any_soft:
        _log.warning(
            f"{folder}: every constraint is hard, so this is solved for feasibility, "
            "not for the fewest frequencies or the smallest span."
        )
    return builder.network()


class _CostFile:
    """The coefficients and the count of constraints, which cst.txt gives amid its prose."""

    def __init__(self, path: Path | None, overrides: Sequence[int]) -> None:
        self.any_soft = False
        self.constraints: int | None = None
        self._coefficients: dict[str, int] = {}
        if path:
            self._read(path)
        self._coefficients.update(zip(COEFFICIENTS, overrides, strict=False))

    def _read(self, path: Path) -> None:
        with reading(path) as lines:
            for line in lines:
                for name, word in re.findall(r"\b([ab][1-4])\s*=\s*(\S*)", line.lower()):
                    value = integer(word.rstrip(",;."), name)
                    if self._coefficients.setdefault(name, value) != value:
                        raise Refusal(f"{name} is given twice, with different values.")
                if found := _COUNT.search(line):
                    self.constraints = integer(found[1], "the number of constraints")

    def weight(self, kind: str, word: str, meaning: str) -> int:
        """The cost of a class (kind a) or a mobility (kind b), whose level is the word."""
        if not (level := integer(word, meaning, 0, 4)):
            return HARD
        if (name := f"{kind}{level}") not in self._coefficients:
            raise Refusal(
                f"{meaning} {level} costs {name}, which cst.txt does not give. Add --coefficients "
                "a1,a2,a3,a4,b1,b2,b3,b4, or coefficients: [...] in a config."
            )
        self.any_soft = True
        return self._coefficients[name]


def _frequency(word: str) -> int:
    return integer(word, "a frequency", -_LARGEST_FREQUENCY, _LARGEST_FREQUENCY)


def _read_domains(path: Path) -> dict[int, tuple[int, ...]]:
    domains = {}
    with reading(path) as lines:
        for words in map(str.split, lines):
            expect_words(words[:3], (3,), "ID SIZE FREQUENCY...")
            name, size = integer(words[0], "a domain's id"), integer(words[1], "a domain's size")
            if size != len(words) - 2:
                raise Refusal(f"domain {name} should have {size} values, and has {len(words) - 2}.")
            if name in domains:
                raise Refusal(f"domain {name} is declared twice.")
            domains[name] = tuple(map(_frequency, words[2:]))
            if len(set(domains[name])) < size:
                raise Refusal(f"domain {name} repeats a value.")
    return domains


def _read_variables(
    path: Path, domains: dict[int, tuple[int, ...]], costs: _CostFile, builder: Builder
) -> None:
    with reading(path) as lines:
        for words in map(str.split, lines):
            expect_words(words, (2, 4), "ID DOMAIN [FREQUENCY MOBILITY]")
            if (domain := integer(words[1], "a domain's id")) not in domains:
                raise Refusal(f"domain {domain} is not in dom.txt.")
            builder.add_variables([integer(words[0], "a variable's id")], 1, domains[domain])
            if len(words) == 4:
                mobility = Mobility(_frequency(words[2]), costs.weight("b", words[3], "mobility"))
                mobility.add_to(builder, len(builder.variables) - 1)
        if not builder.variables:
            raise Refusal("there are no variables.")


def _read_constraints(path: Path, costs: _CostFile, builder: Builder) -> None:
    with reading(path) as lines:
        count = 0
        for words in map(str.split, lines):
            expect_words(words, (5, 6), "ID ID LETTER > or = DISTANCE [CLASS]")
            x, y = (builder.index_of(str(integer(word, "a variable's id"))) for word in words[:2])
            if words[3] not in (">", "="):
                raise Refusal(f"the relation should be > or =, but is {quoted(words[3])}.")
            weight = costs.weight("a", words[5], "class") if words[5:] else HARD
            Separation(words[3], integer(words[4], "a distance"), weight).add_to(builder, x, y)
            count += 1
        if not count and costs.constraints is None:
            raise Refusal("there are no constraints. Is the file cut off?")
        if count < (costs.constraints or 0):
            raise Refusal(
                f"the file ends after {count:,} constraints, and cst.txt counts "
                f"{costs.constraints:,}. Is it cut off?"
            )


def write(network: Network, folder: Path) -> None:
    separations, mobilities = recognize(network)
    a_weights = [rule.weight for _, rule in separations]
    b_weights = [rule.weight for rule in mobilities.values()]
    class_costs, mobility_costs = _classes(a_weights), _classes(b_weights)
    coefficients = class_costs[1:] + mobility_costs[1:]
    if network.top <= sum(weight for weight in a_weights + b_weights if weight != HARD):
        raise Refusal("CELAR cannot forbid a total of soft costs.")

    names = [name for name, _ in network.variables]
    if not all(name.isascii() and name.isdigit() and name == str(int(name)) for name in names):
        names = [str(number) for number in range(1, len(names) + 1)]
    domains = dict.fromkeys(domain for _, domain in network.variables)
    domain_id = {domain: number for number, domain in enumerate(domains)}
    variables = [[names[x], domain_id[domain]] for x, (_, domain) in enumerate(network.variables)]
    for x, (initial, weight) in mobilities.items():
        variables[x] += [initial, mobility_costs.index(weight)]
    rows: dict[str, Sequence[Sequence[object]]] = {
        "dom.txt": [[number, len(domain), *domain] for domain, number in domain_id.items()],
        "var.txt": variables,
        "ctr.txt": [
            [
                names[x],
                names[y],
                "D" if relation == "=" else "C",
                relation,
                gap,
                class_costs.index(weight),
            ]
            for (x, y), (relation, gap, weight) in separations
        ],
        "cst.txt": [
            ["The total number of constraints in the ctr-file is :", len(separations)],
            *([name, "=", cost] for name, cost in zip(COEFFICIENTS, coefficients, strict=True)),
        ],
    }
    with failing_as(folder, "cannot be written"):
        folder.mkdir(exist_ok=True)
        existing = files_in(folder)  # VAR.TXT must not be left beside a new var.txt.
    for name, lines in rows.items():
        write_text(existing.get(name, folder / name), (" ".join(map(str, row)) for row in lines))


def _classes(weights: list[int]) -> list[int]:
    """The weight of each class, from class 0, which is hard."""
    soft = sorted(set(weights) - {HARD}, reverse=True)
    if len(soft) > 4:
        raise Refusal(f"CELAR has 4 classes of weight, and the problem has {len(soft)}.")
    return [HARD, *soft] + [0] * (4 - len(soft))


def recognize(
    network: Network,
) -> tuple[list[tuple[tuple[int, ...], Separation]], dict[int, Mobility]]:
    """The network as CELAR states it: separations with their scopes, and mobilities by variable."""
    network = as_tables_without_objective(network)
    if any(isinstance(value, str) for _, domain in network.variables for value in domain):
        raise Refusal("frequencies are whole numbers, and the problem has symbols.")
    separations, mobilities, rule_of = [], {}, cache(_rule_of)
    for number, (scope, table) in enumerate(network.functions, 1):
        rule = rule_of(table, network.top, *(network.variables[x].domain for x in scope))
        if isinstance(rule, Separation):
            separations.append((scope, rule))
        elif rule and scope[0] not in mobilities:
            mobilities[scope[0]] = rule
        elif table.largest:  # A constraint that nothing violates can be left out.
            raise Refusal(
                f"constraint {number} is not |x - y| > k, |x - y| = k, "
                "or a variable's one cost for leaving a value."
            )
    return separations, mobilities


def _rule_of(table: Table, top: int, *domains: Domain) -> Separation | Mobility | None:
    """Guesses the rule from the costs, and keeps it only if it gives the same table."""
    if len(domains) not in (1, 2):
        return None
    costs = np.where(table.dense().costs >= top, HARD, table.dense().costs)
    weight = int(costs.max()) or HARD
    if len(domains) == 1:
        values = np.array(domains[0])
        # If every value costs, the initial frequency lies outside the domain.
        initial = values[costs.argmin()] if costs.min() == 0 else values.max() + 1
        rule = Mobility(int(initial), weight)
        return rule if np.array_equal(rule.costs(domains[0]), costs) else None
    gaps = gaps_between(*domains)
    candidates = [
        Separation(">", int(gaps[costs > 0].max(initial=0)), weight),
        Separation("=", int(gaps.flat[costs.argmin()]), weight),
    ]
    return next((rule for rule in candidates if np.array_equal(rule.costs(gaps), costs)), None)
