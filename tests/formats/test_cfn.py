"""`.cfn` files against exact arithmetic on what was written, and against toulbar2."""

import json
import random
import re
import subprocess
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

from csplab.formats.registry import writer_for
from csplab.model.network.network import arrays_of
from csplab.system.errors import InputError
from tests.formats.objectives import needs_toulbar2, objectives
from tests.networks import brute_force, random_network
from tests.problems import load, load_text


def random_cfn(seed, for_toulbar2=False):
    """A file's text, and the objective of each assignment that it allows."""
    draw = random.Random(seed)
    decimals, sign = draw.choice([0, 1, 3]), draw.choice([1, -1])
    sizes = [draw.randint(1, 3) for _ in range(draw.randint(2, 5))]
    domains = [draw.choice([size, list("abc"[:size])]) for size in sizes]
    bound = sign * draw.choice([-3, 2, 6, 1000])

    def cost():
        if not for_toulbar2 and draw.random() < 0.05:
            return "inf"
        return f"{Decimal(draw.randint(-3 * 10**decimals, 5 * 10**decimals)).scaleb(-decimals):f}"

    def value(x, position):
        return position if isinstance(domains[x], int) or seed % 2 else domains[x][position]

    # toulbar2 misreads some wider tables with negative costs, and cannot share a unary one.
    arities, shared = ([0, 1, 2, 2, 3], [2]) if for_toulbar2 else ([0, 1, 2, 2, 3, 4], [1, 2, 3])
    functions, tables = {}, []
    for number in range(draw.randint(1, 5)):
        scope = draw.sample(range(len(sizes)), min(len(sizes), draw.choice(arities)))
        tuples = list(product(*(range(sizes[x]) for x in scope)))
        function = {"scope": [draw.choice([x, f"y{x}"]) for x in scope]}
        if scope and draw.random() < 0.5:
            function["defaultcost"] = cost()
            listed = {row: cost() for row in draw.sample(tuples, draw.randint(0, len(tuples)))}
            function["costs"] = [
                word for row, own in listed.items() for word in (*map(value, scope, row), own)
            ]
            table = dict.fromkeys(tuples, function["defaultcost"]) | listed
        else:
            table = {row: cost() for row in tuples}
            function["costs"] = list(table.values())
        other = draw.sample(range(len(sizes)), len(scope))
        if len(scope) in shared and [sizes[x] for x in other] == [sizes[x] for x in scope]:
            functions[f"g{number}"] = {"scope": other, "costs": f"f{number}"}
            tables.append((other, table))
        functions[f"f{number}"] = function
        tables.append((scope, table))

    problem = {"name": "p", "mustbe": f"{'<' if sign > 0 else '>'}{bound:.{decimals}f}"}
    variables = {f"y{x}": domain for x, domain in enumerate(domains)}
    whole = {"problem": problem, "variables": variables, "functions": functions}
    text = json.dumps(whole, indent=draw.choice([None, 1]))
    if seed % 3:
        text = re.sub('[",:]', " ", text).replace("[", "{").replace("}", "]")
    if seed % 3 == 2:
        text = re.sub("problem|name|mustbe|variables|functions|scope|defaultcost|costs", "", text)

    expected = {}
    for values in product(*map(range, sizes)):
        costs = [table[tuple(values[x] for x in scope)] for scope, table in tables]
        if "inf" not in costs and sign * (total := sum(map(Fraction, costs))) < sign * bound:
            expected[values] = total
    return text + "\n", expected


def optimum_by_toulbar2(path):
    output = subprocess.run(["toulbar2", path], capture_output=True, text=True, timeout=60).stdout
    found = re.search(r"Optimum: (\S+)|No solution", output)
    return found[1] and Fraction(found[1])


def test_every_assignment_has_the_objective_that_was_written(tmp_path):
    for seed in range(150):
        text, expected = random_cfn(seed)
        network = load_text(tmp_path, "p.cfn", text)
        assert objectives(network) == expected, seed
        writer_for(tmp_path / "copy.cfn")(network)
        assert json.loads((tmp_path / "copy.cfn").read_text())
        assert objectives(copy := load(tmp_path / "copy.cfn")) == expected, seed
        assert copy.variables == network.variables


@needs_toulbar2
def test_toulbar2_finds_the_same_optimum_in_the_file_and_in_our_copy(tmp_path):
    for seed in range(40):
        network = load_text(tmp_path, "p.cfn", random_cfn(seed, for_toulbar2=True)[0])
        writer_for(tmp_path / "copy.cfn")(network)
        best = min if arrays_of(network).objective.sense == "minimize" else max
        ours = best(objectives(network).values(), default=None)
        assert optimum_by_toulbar2(tmp_path / "p.cfn") == ours, seed
        assert optimum_by_toulbar2(tmp_path / "copy.cfn") == ours, seed


@needs_toulbar2
def test_toulbar2_finds_the_least_cost_of_any_network_that_we_write(tmp_path):
    for seed in range(40):
        writer_for(tmp_path / "p.cfn")(network := random_network(seed, hard=seed % 2 > 0))
        assert optimum_by_toulbar2(tmp_path / "p.cfn") == brute_force(network), seed


def test_costs_past_the_precision_of_a_float_are_exact(tmp_path):
    text = "{{p <9999999999999.00000} [2] [{[0] [1234567890123.45678 -1234567890123.45679]}]}"
    assert list(objectives(load_text(tmp_path, "p.cfn", text)).values()) == [
        Fraction("1234567890123.45678"),
        Fraction("-1234567890123.45679"),
    ]


def test_spare_decimals_are_cut_with_one_warning(tmp_path, caplog):
    text = "{{p <9.0} [4] [{[0] [1.50 2e-1\n-1.26\n1.99]}]}"
    found = objectives(load_text(tmp_path, "p.cfn", text))
    assert list(found.values()) == list(map(Fraction, ["1.5", "0.2", "-1.2", "1.9"]))
    assert len(caplog.records) == 1
    assert "p.cfn: '-1.26' has more decimals" in caplog.text


def test_names_comments_and_quotes(tmp_path):
    text = """# [ a comment
        {problem {name "a // b" mustbe "<5"}  // ]
         variables {"x[0]" ["light blue", red] 2}
         functions {rule {scope ["x[0]" x1] defaultcost 0 costs ["light blue" v1 inf]}}}"""
    network = load_text(tmp_path, "p.cfn", text)
    assert network.variables == (("x[0]", ("light blue", "red")), ("x1", (0, 1)))
    assert list(objectives(network)) == [(0, 0), (1, 0), (1, 1)]
    assert arrays_of(network).labels.names == ["rule"]


def test_a_wide_sparse_table_is_not_tabulated(tmp_path):
    scope, zeros = " ".join(map(str, range(70))), "0 " * 70
    network = load_text(
        tmp_path, "p.cfn", f"{{{{p <9}} [{'2 ' * 70}] [[[{scope}] 1 [{zeros} -2]]]}}"
    )
    assert dict(network.functions[0].table.exceptions) == {(0,) * 70: 0}
    assert arrays_of(network).objective.of(0) == -2


@pytest.mark.parametrize(
    ("variables", "functions", "line", "cause"),
    [
        ("x: -5", "", 2, "interval variables"),
        ("x: 0", "", 2, "a domain is empty"),
        ("x: 1000000000", "", 2, "the limit is"),
        ("x: 2, x: 2", "", 2, "variable 'x' is declared twice"),
        ("x: [a\na]", "", 3, "the value 'a' twice"),
        ("x: [1, 5]", "", 2, "starts with a digit"),
        ('x: [a, "b]', "", 2, "quotation mark"),
        ("x: 2", "{scope: [x], type: wsum, params: {}}", 3, "type 'wsum' is not supported"),
        ("x: 2", "{scope: [y], costs: [1, 2]}", 3, "unknown variable 'y'"),
        ("x: 2", "{scope: [1], costs: [1, 2]}", 3, "out of the range"),
        ("x: 2", "{scope: [x], costs: [1,5, 2]}", 3, "3 costs, and its scope has 2"),
        ("x: 2", "{scope: [x], costs: [1,\n\nnan]}", 5, "but is 'nan'"),
        ("x: 2", "{scope: [x], costs: [1, -inf]}", 3, "but is '-inf'"),
        ("x: 2", "{scope: [x], costs: [1, 1e30]}", 3, "64 bits"),
        ("x: 2", "{scope: [x], costs: [[1], [2]]}", 3, r"but '\[' is"),
        ("x: 2", "{costs: [1, 2], scope: [x]}", 3, "the field 'scope' should be here"),
        ("x: 2", "{scope: [x], defaultcost: 0, costs: [0 1\n0 1]}", 4, "listed twice"),
        ("x: 2", "{scope: [x], defaultcost: 0, costs: [0 1\n2 1]}", 4, "out of the range"),
        ("x: [a]", "{scope: [x], defaultcost: 0, costs: [b 1]}", 3, "'b' is not in the domain"),
        ("x: 2", "{scope: [x], defaultcost: 0, costs: [0 1 1]}", 3, "has 3 words"),
        ("x: 2", "{scope: [x], costs: g}\n", 3, "no function 'g'"),
        ("x: 2", "f: {scope: [x], costs: g} g: {scope: [x], costs: f}", 3, "lead back"),
        ("x: 2", "{scope: [x], costs: g}\ng: {scope: [], costs: [1]}", 3, "has the sizes"),
        ("x: 2", "}}\n{{", 4, "comes after the end"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, variables, functions, line, cause):
    text = f"{{problem: {{name: p, mustbe: <9}}\nvariables: {{{variables}}}\n"
    text += f"functions: {{{functions}}}}}"
    with pytest.raises(InputError, match=rf"p.cfn:{line}: .*{cause}"):
        load_text(tmp_path, "p.cfn", text)


def test_a_total_past_64_bits_is_refused(tmp_path):
    functions = f"{{[0] [0 {2**62 - 1}]}}" * 3
    with pytest.raises(InputError, match="64 bits cannot hold"):
        load_text(tmp_path, "p.cfn", f"{{{{p <{10**30}}} [2] [{functions}]}}")


def test_a_file_that_is_cut_off_is_refused(tmp_path):
    text = random_cfn(4)[0].rstrip()[:-1].rstrip()  # Only the last bracket may be missing.
    load_text(tmp_path, "p.cfn", text)
    for length in range(len(text)):
        with pytest.raises(InputError, match=r"p.cfn:\d+: "):
            load_text(tmp_path, "p.cfn", text[:length])
