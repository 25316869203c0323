"""Writing and reading back keeps every assignment's cost, and toulbar2 agrees."""

import re
import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest

from csplab.formats.registry import writer_for
from csplab.generators import coloring, rlfap
from csplab.model.digest import digest
from csplab.model.network.network import CostFunction, Network, Variable
from csplab.model.network.tables import DenseTable
from csplab.system.errors import InputError
from tests.networks import brute_force, network_of, random_network
from tests.problems import INSTANCES, OPTIMA, all_costs, costs_by_value, load

needs_toulbar2 = pytest.mark.skipif(not shutil.which("toulbar2"), reason="toulbar2 is missing")


def copied(network, path, colors=3):
    writer_for(path)(network)
    return load(path, colors)


@pytest.mark.parametrize("name", ["a.wcsp", "a.yaml", "a.wcsp.gz", "a.YAML.xz", "a.wcsp.lzma"])
def test_any_network_survives(name, tmp_path):
    for seed in range(40):
        network = random_network(seed, weight=[3, 2**53 + 1][seed % 2], hard=seed % 3 > 0)
        assert all_costs(copied(network, tmp_path / name)) == all_costs(network)


def test_unweighted_networks_survive_xcsp3(tmp_path):
    for seed in range(60):
        network = random_network(seed, weight=1, hard=False)
        assert all_costs(copied(network, tmp_path / "a.xml")) == all_costs(network)


@pytest.mark.parametrize("name", OPTIMA)
def test_yaml_keeps_names_and_values(name, tmp_path):
    network = load(INSTANCES / name)
    copy = copied(network, tmp_path / "a.yaml")
    assert copy.variables == network.variables
    assert all_costs(copy) == all_costs(network)


def test_yaml_keeps_text_that_looks_like_something_else(tmp_path):
    domain = (
        "no",
        "1",
        1,
        "a: b",
        "é",
        "",
        "null",
        "#",
        "a\tb",
        "a\u00a0b",
        "e\u0301",
        "\x85\u2028",
    )
    variables = [Variable(name, domain) for name in ("1.10", "x y", "true", "<<")]
    network = Network(variables, [CostFunction((0, 1), DenseTable(np.eye(len(domain), dtype=int)))])
    assert digest(copied(network, tmp_path / "a.yaml")) == digest(network)


def test_graphs_survive(tmp_path):
    for seed in range(10):
        network = coloring.generate(coloring.Coloring(n=12, edges=seed, colors=4), seed)
        assert digest(copied(network, tmp_path / "a.col", 4)) == digest(network)


def test_frequency_assignments_survive(tmp_path):
    for seed in range(6):
        network = rlfap.generate(rlfap.Rlfap(links=2 + 8 * seed, mobility=0.5), seed)
        copy = copied(network, tmp_path / "links")
        assert (copy.variables, Counter(copy.functions)) == (
            network.variables,
            Counter(network.functions),
        )
    relays = load(INSTANCES / "relays")
    assert costs_by_value(copied(relays, tmp_path / "relays")) == costs_by_value(relays)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.col", "not a new edge"), ("a", "is not |x - y| > k")],
)
def test_a_problem_that_does_not_fit_leaves_the_old_file(name, cause, tmp_path):
    (tmp_path / "a.col").write_text("kept")
    with pytest.raises(InputError, match=f"does not fit.*{re.escape(cause)}"):
        writer_for(tmp_path / name)(network_of([2, 2], [((0, 1), [[0, 2], [3, 0]])]))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.col": "kept"}


def optimum_by_toulbar2(path):
    printed = subprocess.run(["toulbar2", path], capture_output=True, text=True, check=True).stdout
    found = re.search(r"Optimum: (\d+)|No solution", printed)
    return found[1] and int(found[1])


@needs_toulbar2
def test_toulbar2_finds_the_optimum_of_what_we_write(tmp_path):
    optima = []
    for seed in range(60):
        network = random_network(seed, hard=seed % 3 > 0)
        writer_for(tmp_path / "a.wcsp")(network)
        optima.append(brute_force(network))
        assert optimum_by_toulbar2(tmp_path / "a.wcsp") == optima[-1], seed
    assert None in optima


@needs_toulbar2
@pytest.mark.parametrize("name", ["cover.wcnf", "depots.wcsp", "pigeons.cnf"])
def test_toulbar2_reads_our_instances_as_we_do(name):
    assert optimum_by_toulbar2(INSTANCES / name) == OPTIMA[name]
