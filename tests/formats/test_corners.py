"""Small inputs from real use, each with the value that it has to give."""

from fractions import Fraction
from itertools import product

import pytest

import csplab

UAI = "MARKOV\n3\n2 3 2\n2\n1 0\n2 1 2\n2\n1 4\n6\n1 2 3 4 9 5\n"


def best(problem):
    return csplab.solve(csplab.build(problem), "backtracking")


@pytest.mark.parametrize("moves", ["[2,500, 7,500]", "[1,000]"])
def test_thousands_in_a_config_are_named(lab, moves):
    said = lab.run("--set", f"budget.moves={moves}", "--dry-run", code=2).stderr
    assert f"{moves[1:6]} is two numbers" in said


def test_a_list_without_spaces_is_still_a_list(lab):
    assert "budget_moves=100" in lab.run("--set", "budget.moves=[10,100]", "--dry-run").stdout


@pytest.mark.parametrize("line", ["3 0 1 0", "3 1 0 2 0", "3 1 0 0"])
def test_a_variable_0_in_a_wcnf_is_refused(lab, line):
    with pytest.raises(csplab.InputError, match=r"a\.wcnf:2: .* count from 1"):
        csplab.load(lab.config(f"h 1 2 0\n{line}\n1 -1 2 0\n", "a.wcnf"))


def test_xcsp3_truncates_a_real_power(lab):
    for base, exponent in product([-2, -1, 1, 3], range(-3, 3)):
        text = f"""<instance format="XCSP3" type="CSP"><variables><var id="x"> {base} </var>
            <var id="y"> -3..2 </var><var id="z"> -9..9 </var></variables><constraints>
            <intension> eq(y,{exponent}) </intension><intension> eq(pow(x,y),z) </intension>
            </constraints></instance>"""
        result = csplab.solve(lab.config(text, "a.xml"), "backtracking")
        assert (result.cost, result.assignment["z"]) == (0, int(Fraction(base) ** exponent))


def test_a_uai_file_may_have_comments(lab):
    text = "c made by hand\n" + UAI.replace("1 0\n", "1 0  # rain\n")
    assert csplab.solve(lab.config(text, "a.uai"), "backtracking").objective == pytest.approx(
        -3.583519
    )


@pytest.mark.parametrize("text", ["MPE\n3 1 2 0", "MPE\n1\n3 0 0 0\n-BEGIN-\n1\n3 1 2 0\n-BEGIN-"])
def test_the_last_solution_of_an_mpe_result_counts(lab, text):
    said = lab("verify", lab.config(UAI, "a.uai"), lab.config(text, "a.MPE")).stdout
    assert "objective: -3.583519" in said


@pytest.mark.parametrize("listed", [list, set, iter, lambda items: dict.fromkeys(items).keys()])
def test_alldifferent_takes_numbers_from_any_iterable(listed):
    variables = {"a": listed([1, 2, 3]), "b": range(1, 5)}
    result = best(
        {"variables": variables, "constraints": [{"alldifferent": listed(["a", "b", 1, 2])}]}
    )
    assert (result.cost, result.assignment) == (0, {"a": 3, "b": 4})


def test_the_least_of_one_item_is_that_item():
    assert best({"variables": {"x": [1, 2]}, "constraints": ["min([x]) == 2"]}).assignment == {
        "x": 2
    }


def test_only_the_nearest_comparison_of_an_undefined_value_is_false():
    constraints = ["x // y != 5", "not (x // y == 5)"]
    assert best({"variables": {"x": [1], "y": [0]}, "constraints": constraints}).cost == 1


@pytest.mark.parametrize("guard", ["staff >= 1", "staff <= 3"])
def test_an_objective_may_divide_by_what_a_constraint_keeps_from_0(guard):
    variables = {"profit": range(10), "staff": range(5)}
    constraints = [guard, "profit <= 3*staff or staff == 0"]
    problem = {"variables": variables, "maximize": "profit / staff", "constraints": constraints}
    assert best(problem).objective == 3


def test_the_cfn_writer_refuses_what_the_reader_would(lab):
    path = lab.config("variables: {x: [0, 1]}\nminimize: 600000000000000000*x + 0.5", "a.yaml")
    assert "62 bits" in lab("convert", path, "a.cfn", code=2).stderr
    assert not (lab.folder / "a.cfn").exists()
