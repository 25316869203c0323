"""Each construct of XCSP3 against the same rule in Python."""

from itertools import combinations

import pytest

from csplab.system.errors import InputError
from tests.problems import costs_by_value, load_text

ARRAY = '<array id="x" size="[4]"> -1..2 </array>'


def instance(constraints, variables=ARRAY):
    return (
        f'<instance format="XCSP3" type="CSP">\n<variables>{variables}</variables>\n'
        f"<constraints>\n{constraints}\n</constraints></instance>"
    )


def extension(scope, kind, tuples):
    return f"<extension><list>{scope}</list><{kind}>{tuples}</{kind}></extension>"


def clashes(*values):
    return sum(a == b for a, b in combinations(values, 2))


@pytest.mark.parametrize(
    ("constraints", "cost"),
    [
        (
            extension("x[0..1]", "supports", "(0,1)(2,*)(7,7)"),
            lambda a, b, c, d: not ((a, b) == (0, 1) or a == 2),
        ),
        (extension("x[]", "conflicts", "(0,*,1,*)"), lambda a, b, c, d: (a, c) == (0, 1)),
        (extension("x[3]", "supports", "-1 1..2"), lambda a, b, c, d: d == 0),
        (extension("x[0] x[0]", "conflicts", "(0,1)(2,2)"), lambda a, b, c, d: a == 2),
        (extension("x[0..1]", "supports", ""), lambda a, b, c, d: 1),
        ("<allDifferent>x[]</allDifferent>", clashes),
        (
            "<allDifferent><list>x[0..1]</list><list>x[2..3]</list></allDifferent>",
            lambda a, b, c, d: (a, b) == (c, d),
        ),
        (
            "<allDifferent><matrix>(x[0],x[1])(x[2],x[3])</matrix></allDifferent>",
            lambda a, b, c, d: (a == b) + (c == d) + (a == c) + (b == d),
        ),
        (
            "<instantiation><list>x[1..2]</list><values>0 2</values></instantiation>",
            lambda a, b, c, d: (b != 0) + (c != 2),
        ),
        (
            "<block><group><intension>lt(%0,add(%...))</intension>"
            "<args>x[0] x[1] 1</args><args>x[3] x[0..2]</args></group></block>",
            lambda a, b, c, d: (a >= b + 1) + (d >= a + b + c),
        ),
        (
            "<slide><list>x[]</list><intension>le(%0,%1)</intension></slide>",
            lambda a, b, c, d: (a > b) + (b > c) + (c > d),
        ),
        (
            '<slide circular="true"><list offset="2">x[]</list>'
            "<intension>eq(%0,%1,%2)</intension></slide>",
            lambda a, b, c, d: (not a == b == c) + (not c == d == a),
        ),
    ],
)
def test_constraints(constraints, cost, tmp_path):
    costs = costs_by_value(load_text(tmp_path, "a.xml", instance(constraints)))
    assert costs == {values: cost(*values) for values in costs}


@pytest.mark.parametrize(
    ("expression", "holds"),
    [
        ("eq(sub(A,B),neg(abs(B)))", lambda a, b: a - b == -abs(b)),
        ("ge(mul(A,B,2),sqr(dist(A,B)))", lambda a, b: 2 * a * b >= (a - b) ** 2),
        ("gt(max(A,B,0),min(A,1))", lambda a, b: max(a, b, 0) > min(a, 1)),
        ("eq(div(A,B),0)", lambda a, b: b != 0 and int(a / b) == 0),
        ("eq(mod(A,2),B)", lambda a, b: a - 2 * int(a / 2) == b),
        ("imp(eq(A,0),in(B,set(1,2)))", lambda a, b: a != 0 or b in (1, 2)),
        ("iff(lt(A,1),not(ne(B,2)))", lambda a, b: (a < 1) == (b == 2)),
        (
            "xor(lt(A,1),or(eq(B,0),and(eq(A,B),gt(B,1))))",
            lambda a, b: (a < 1) != (b == 0 or a == b > 1),
        ),
        ("eq(if(lt(A,0),B,pow(A,3)),1)", lambda a, b: (b if a < 0 else a**3) == 1),
    ],
)
def test_expressions(expression, holds, tmp_path):
    text = instance(
        f"<intension>{expression}</intension>", '<var id="A">-3..3</var><var id="B" as="A"/>'
    )
    costs = costs_by_value(load_text(tmp_path, "a.xml", text))
    assert costs == {values: int(not holds(*values)) for values in costs}


def test_symbols_and_domains_by_cell(tmp_path):
    variables = (
        '<var id="s" type="symbolic">red blue</var><array id="x" size="[2][2]">'
        '<domain for="x[0][]">1 5..6</domain><domain for="others">0</domain></array>'
    )
    network = load_text(tmp_path, "a.xml", instance("<intension>eq(s,red)</intension>", variables))
    assert dict(network.variables) == {
        "s": ("red", "blue"),
        **dict.fromkeys(["x[0][0]", "x[0][1]"], (1, 5, 6)),
        **dict.fromkeys(["x[1][0]", "x[1][1]"], (0,)),
    }
    assert all(cost == (values[0] == "blue") for values, cost in costs_by_value(network).items())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance("<flow/>"), "4: the constraint <flow> is not supported"),
        (instance('<intension reifiedBy="b">eq(x[0],1)</intension>'), "4: .*reifiedBy"),
        (instance("<intension>eq(x[4],1)</intension>"), r"4: .*x\[4\]"),
        (instance("<intension>card(x[0])</intension>"), "4: .*card"),
        (instance(f"<intension>{'not(' * 500}x[0]{')' * 500}</intension>"), "4: .*nesting"),
        (instance("<block>" * 500 + "</block>" * 500), "4: .*nesting"),
        (instance(extension("x[0..1]", "supports", "(0,1,2)")), "4: "),
        (instance("", '<var id="x">0..999999999999</var>'), "2: a domain has"),
        (instance("", '<array id="x" size="[99999][99999]">0</array>'), "2: .*variables"),
        (instance("").replace("</instance>", "<objectives/></instance>"), "5: <objectives>"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + instance(""), "1: .*(?i:entit|doctype)"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_named_with_its_line(text, message, tmp_path):
    with pytest.raises(InputError, match=f"a.xml:{message}"):
        load_text(tmp_path, "a.xml", text)


def test_a_slide_that_may_be_circular_is_not_read_as_an_open_one(tmp_path):
    slide = '<slide circular="1"><list>x[]</list><intension>lt(%0,%1)</intension></slide>'
    with pytest.raises(InputError, match=r"a\.xml:4: circular='1' in <slide> is not supported"):
        load_text(tmp_path, "a.xml", instance(slide))
