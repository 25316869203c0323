"""XCSP3's global constraints and objectives against plain Python, and the public models."""

import csv
import re

import pytest

from csplab.formats.xcsp3.elements import parse_xml
from csplab.formats.xcsp3.variables import Variables
from csplab.model.constraints import element, extension
from csplab.model.digest import digest
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import arrays_of
from csplab.model.problem import cost_of, objective_of, whole_assignment
from csplab.model.stated_model import Draft
from csplab.system.errors import InputError
from tests.formats import xcsp3_forms as forms
from tests.formats.test_xcsp3 import instance
from tests.formats.xcsp3_forms import Draw, tag
from tests.problems import DATA, INSTANCES, costs_by_value, load, load_text

MODELS = DATA / "models"
PUBLIC_MODELS = []
if (MODELS / "expected.csv").is_file():
    ROWS = csv.DictReader((MODELS / "expected.csv").read_text().splitlines())
    PUBLIC_MODELS = [row for row in ROWS if row["file"].startswith("xcsp3/")]


def outcome(model, values):
    """The objective, or the cost if there is none, or None if the values are forbidden.

    The model and its network have to agree on that.
    """
    positions, found = [domain.index(values[name]) for name, domain in model.declared], set()
    for problem, own in (
        (model, positions),
        (model.network, whole_assignment(model.network, positions)),
    ):
        cost, objective = cost_of(problem, own), objective_of(problem)
        found.add(objective.of(cost) if objective and cost is not None else cost)
    (agreed,) = found
    return agreed


def compare(form, seeds, folder):
    """Odd seeds put an objective beside the constraint."""
    verdicts = set()
    for seed in seeds:
        draw = Draw(seed)
        draw.declare()
        text, cost = form(draw)
        goal, worth = forms.objective(draw) if seed % 2 else (None, None)
        network = load_text(folder, "a.xml", draw.instance(text, goal))
        for at in draw.assignments(cost, 5):
            expected = (None if cost(at) else worth(at)) if goal else cost(at)
            assert outcome(network, at) == expected, (text, goal, at)
            verdicts.add(bool(cost(at)))
    assert verdicts == {False, True}


@pytest.mark.parametrize("form", forms.CONSTRAINTS, ids=lambda form: form.__name__)
def test_each_form_means_what_the_specification_says(form, tmp_path):
    compare(form, range(24), tmp_path)


@pytest.mark.parametrize("form", [forms.element, forms.element_of_matrix])
def test_a_large_element_means_the_same_as_a_sum(form, tmp_path, monkeypatch):
    monkeypatch.setattr(element, "_MOST_TABULATED", 0)
    compare(form, range(100, 160), tmp_path)


def test_a_large_starred_table_means_the_same_as_conditions(tmp_path, monkeypatch):
    monkeypatch.setattr(extension, "_MOST_SPELLED_OUT", 0)
    compare(forms.starred_table, range(30), tmp_path)


@pytest.mark.parametrize(
    ("constraints", "cost"),
    [
        (
            "<sum><list>x[]</list><coeffs>2x3 -1</coeffs><condition>(in, 1..2)</condition></sum>",
            lambda a, b, c, d: not 1 <= 2 * (a + b + c) - d <= 2,
        ),
        (
            "<group><count><list>%...</list><values>%0</values><condition>(in,%1)</condition>"
            "</count><args>1 1..2 x[]</args><args>x[0] {0, 2} x[1..2]</args></group>",
            lambda a, b, c, d: ([a, b, c, d].count(1) not in (1, 2)) + ([b, c].count(a) == 1),
        ),
        (
            '<slide><list collect="3">x[]</list>'
            "<sum><list>%...</list><condition>(le,1)</condition></sum></slide>",
            lambda a, b, c, d: (a + b + c > 1) + (b + c + d > 1),
        ),
        (
            "<group><minimum><list>%0 add(%...)</list><condition>(eq,0)</condition></minimum>"
            "<args>x[]</args></group>",
            lambda a, b, c, d: min(a, b + c + d) != 0,
        ),
        (
            "<cardinality><list>x[]</list><values>0..1</values><occurs>1..2x2</occurs>"
            "</cardinality>",
            lambda *x: sum(x.count(v) not in (1, 2) for v in (0, 1)),
        ),
        (
            '<ordered case="strictlyDecreasing">x[0..2]</ordered>',
            lambda a, b, c, d: (a <= b) + (b <= c),
        ),
        (
            "<allEqual><list>x[0..1]</list><list>x[2..3]</list></allEqual>",
            lambda a, b, c, d: (a, b) != (c, d),
        ),
    ],
)
def test_compact_forms_and_templates(constraints, cost, tmp_path):
    costs = costs_by_value(load_text(tmp_path, "a.xml", instance(constraints)))
    assert costs == {values: cost(*values) for values in costs}


def test_stored_runs_can_rely_on_a_models_hash_and_on_its_networks():
    model = load(INSTANCES / "steps.xml")
    assert (digest(model)[:12], digest(model.network)[:12]) == ("3fa034561a2f", "21c2ed0d4161")


def test_annotations_are_ignored(tmp_path):
    text = instance("<allDifferent>x[]</allDifferent>")
    hinted = text.replace("</instance>", tag("annotations", tag("decision", "x[]")) + "</instance>")
    assert digest(load_text(tmp_path, "a.xml", hinted)) == digest(
        load_text(tmp_path, "b.xml", text)
    )


def test_long_lists_differ_without_a_table(tmp_path):
    lists = tag("allDifferent", tag("list", "m[0][]"), tag("list", "m[1][]"))
    text = instance(lists, tag("array", "0..9", id="m", size="[2][4]"))
    network = load_text(tmp_path, "a.xml", text)
    assert [evaluate(network, [1, 2, 3, 4, 1, 2, last, 4]) for last in (3, 5)] == [1, 0]


def test_ids_become_names(tmp_path):
    constraints = (
        '<intension id="own">eq(x[0],1)</intension><intension>eq(x[1],1)</intension>'
        '<block id="outer"><intension>eq(x[2],1)</intension><group id="g">'
        "<intension>ne(%0,0)</intension><args>x[0]</args><args>x[1]</args></group></block>"
    )
    names, name_of = arrays_of(load_text(tmp_path, "a.xml", instance(constraints))).labels
    found = [names[number] if number >= 0 else None for number in name_of]
    assert found == ["own", None, "outer", "g[0]", "g[1]"]


def optimizing(objectives):
    text = instance("").replace('CSP"', 'COP"')
    return text.replace("</instance>", f"<objectives>\n{objectives}</objectives></instance>")


LIST, AT_MOST = "<list>x[]</list>", "<condition>(le,1)</condition>"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance(f'<sum reifiedBy="b">{LIST}{AT_MOST}</sum>'), "4: .*reifiedBy"),
        (instance(f"<sum>{LIST}\n<index>x[0]</index>{AT_MOST}</sum>"), "5: <index> in <sum>"),
        (instance('<count>\n<list startIndex="1">x[]</list></count>'), "5: .*startIndex"),
        (instance(f"<sum>{LIST}<coeffs>1 2</coeffs>{AT_MOST}</sum>"), "4: <coeffs>.*4 items"),
        (instance(f"<sum>{LIST}<condition>(in,3)</condition></sum>"), "4: in takes a range"),
        (instance(f"<sum>{LIST}<condition>le 3</condition></sum>"), r"4: .*like \(le,5\)"),
        (instance(f"<sum><list/>{AT_MOST}</sum>"), "4: <list> is empty"),
        (instance(f"<sum><list>1x99999999999</list>{AT_MOST}</sum>"), "4: a list has"),
        (instance(f"<ordered>{LIST}<operator>eq</operator></ordered>"), "4: <operator>"),
        (instance(f'<minimum>{LIST}<index rank="mid">x[0]</index></minimum>'), "4: rank='mid'"),
        (instance(f"<channel>{LIST}<list>x[0..1]</list></channel>"), "4: .*longer"),
        (optimizing('<minimize type="lex">x[]</minimize>'), "6: type='lex'"),
        (optimizing("<minimize>x[0]</minimize>\n<minimize>x[1]</minimize>"), "7: a second"),
        (optimizing("<minimize>x[]</minimize>"), "6: .*type"),
        (optimizing("<minimize>y</minimize>"), "6: unknown variable"),
        (instance("").replace('CSP"', 'COP"'), "1: .*<objectives>"),
        (instance("").replace('CSP"', 'WCSP"'), "1: .*WCSP"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_line(text, message, tmp_path):
    with pytest.raises(InputError, match=f"a.xml:{message}"):
        load_text(tmp_path, "a.xml", text)


def solution_of(path):
    """The values in the .sol file beside a model, by name. A star is a variable that is free."""
    variables = Variables(Draft("", str))
    for child in parse_xml(path).only("variables").children:
        variables.declare(child)
    root = parse_xml(path.with_name(path.name.replace(".xml.xz", ".sol")))
    text = re.sub(r"\*x(\d+)", lambda found: "* " * int(found[1]), root.only("values").text)
    names, words = variables.words(root.only("list").text), variables.words(text)
    given = {name: int(word) for name, word in zip(names, words, strict=True) if word != "*"}
    return {name: domain[0] for name, domain in variables.draft.variables} | given


@pytest.mark.parametrize("row", PUBLIC_MODELS, ids=lambda row: row["file"])
def test_a_public_solution_has_its_known_objective(row):
    path = MODELS / row["file"]
    expected = 0 if row["objective"] == "satisfiable" else int(row["objective"])
    assert outcome(load(path), solution_of(path)) == expected
