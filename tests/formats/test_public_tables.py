"""The public `.cfn` and `.uai` models against their known optima."""

import csv
import re
import subprocess
from fractions import Fraction

import pytest

from csplab.formats.text import plain_name, read_text
from csplab.model.network.evaluate import evaluate
from csplab.model.network.network import arrays_of
from csplab.system.errors import InputError
from tests.formats.objectives import needs_toulbar2
from tests.problems import DATA, load

MODELS = DATA / "models"
KNOWN = {}
if (MODELS / "expected.csv").is_file():
    rows = csv.DictReader((MODELS / "expected.csv").read_text().splitlines())
    KNOWN = {row["file"]: row["objective"] for row in rows if row["file"][:3] in ("cfn", "uai")}
TOO_SLOW_TO_PROVE = ("uai/pedigree9.uai.xz", "uai/GeomSurf-7-gm256.uai.xz")


@pytest.mark.parametrize("name", [name for name in KNOWN if KNOWN[name] == "refused"])
def test_a_global_function_is_refused_by_name_and_line(name):
    with pytest.raises(InputError, match=r"cfn:5: .*type 'salldiff'"):
        load(MODELS / name)


@needs_toulbar2
@pytest.mark.parametrize("name", [name for name in KNOWN if KNOWN[name] != "refused"])
def test_a_solution_by_toulbar2_has_the_objective_that_it_says(name, tmp_path):
    (plain := tmp_path / plain_name(MODELS / name)).write_text(read_text(MODELS / name))
    limit = ["-hbfs:", "-bt=300"] if name in TOO_SLOW_TO_PROVE else []
    command = ["toulbar2", plain.name, "-s", *limit]
    output = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=300)
    said, values = re.findall(r"New solution: (?:\d+ energy: )?(\S+).*\n([\d ]+)\n", output)[-1]
    network = load(MODELS / name)
    ours = arrays_of(network).objective.exact(evaluate(network, list(map(int, values.split()))))
    # toulbar2 prints an energy with three decimals, and both of us round each cost to seven.
    rounding = 0.0005 + len(network.functions) * 2e-7 if name.startswith("uai") else 0
    assert abs(ours - Fraction(said)) <= rounding
    gap = Fraction(said) - Fraction(KNOWN[name])
    assert gap >= 0 if limit else gap == 0
