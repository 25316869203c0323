"""Instance files for the tests: our own, and the public ones if CSPLAB_DATA has them."""

import csv
import os
from itertools import product
from pathlib import Path

import pytest

from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance
from csplab.formats.yaml.document import flow, parse
from csplab.formats.yaml.numeric import NumericReader
from csplab.runner.conformance import all_costs

INSTANCES = Path(__file__).parents[1] / "instances"
OPTIMA = {
    "cover.wcnf": 9,
    "depots.wcsp": 18,
    "meetings.yaml": 2,
    "pigeons.cnf": 1,
    "relays": 0,
    "steps.xml": 0,
    "triangle.csp": 0,
    "wheel.col": 1,
}

DATA = Path(os.environ.get("CSPLAB_DATA", "no data")).absolute()
PUBLIC = []
if (DATA / "expected.csv").is_file():
    PUBLIC = list(csv.DictReader((DATA / "expected.csv").read_text().splitlines()))
needs_data = pytest.mark.skipif(
    not PUBLIC, reason="CSPLAB_DATA does not name a folder of public instances with expected.csv"
)


def load(path, colors=3):
    return read_instance(path, ReadOptions(colors=colors if ".col" in path.name.lower() else None))


def load_text(folder, name, text, colors=3):
    (folder / name).write_text(text, encoding="utf-8")
    return load(folder / name, colors)


def costs_by_value(network):
    domains = [variable.domain for variable in network.variables]
    return dict(zip(product(*domains), all_costs(network).values(), strict=True))


def numeric_problem(constraints, names="xy", interval="[-2, 2]"):
    variables = ", ".join(f"{name}: {{interval: {interval}}}" for name in names)
    text = f"variables: {{{variables}}}\nconstraints: {flow(constraints)}"
    return NumericReader(parse(text, "problem")).read()
