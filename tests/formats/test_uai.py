"""`.uai` files against products of their numbers and toulbar2, and where their evidence goes."""

import gzip
import lzma
import math
import random
import re
import subprocess
from itertools import product

import pytest

from csplab.formats.options import ReadOptions
from csplab.model.digest import digest
from csplab.plan.data_directory import add_data
from csplab.plan.instance_files import class_of_file, find_files, read_again
from csplab.runner import payload
from csplab.system.errors import InputError
from csplab.system.folders import data_folder
from tests.conftest import config_with_files
from tests.formats.objectives import needs_toulbar2, objectives
from tests.problems import load, load_text

PAIR = "MARKOV\n2\n2 2\n1\n2 0 1\n4\n0.5 0.2\n0.1 0.2\n"


def write_random_uai(path, seed):
    """Returns the product of the tables for each assignment that has one above 0."""
    draw = random.Random(seed)
    sizes = [draw.randint(2, 3) for _ in range(4)]
    scopes = [draw.sample(range(4), draw.randint(1, 4)) for _ in range(draw.randint(1, 4))]
    tables = [
        {
            row: draw.choice([0, 1, 3.5, 1e-5, *(draw.random() for _ in range(6))])
            for row in product(*(range(sizes[x]) for x in scope))
        }
        for scope in scopes
    ]
    lines = [["MARKOV"], [4], sizes, [len(scopes)], *([len(scope), *scope] for scope in scopes)]
    lines += [[len(table), *table.values()] for table in tables]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    observed = {x: draw.randrange(sizes[x]) for x in draw.sample(range(4), seed % 3)}
    pairs = "".join(f" {x} {value}" for x, value in observed.items())
    samples = "1\n" if seed % 2 else ""
    path.with_suffix(".uai.evid").write_text(samples + f"{len(observed)}{pairs}\n")
    products = {
        values: math.prod(
            table[tuple(values[x] for x in scope)]
            for scope, table in zip(scopes, tables, strict=True)
        )
        for values in product(*map(range, sizes))
        if all(values[x] == value for x, value in observed.items())
    }
    return {values: weight for values, weight in products.items() if weight}


def test_the_objective_is_the_energy(tmp_path):
    for seed in range(60):
        products = write_random_uai(tmp_path / "p.uai", seed)
        energies = {values: -math.log(weight) for values, weight in products.items()}
        assert objectives(load(tmp_path / "p.uai")) == pytest.approx(energies, abs=2e-7), seed


@needs_toulbar2
def test_toulbar2_picks_an_assignment_of_the_least_energy(tmp_path):
    for seed in range(24):
        is_one_bare_pair = seed % 6 == 4  # toulbar2 1.1 takes its count for one of samples.
        if not is_one_bare_pair and write_random_uai(tmp_path / "p.uai", seed):
            command = ["toulbar2", "p.uai", "-s"]
            output = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=60)
            values = re.findall(r"New solution.*\n([\d ]+)\n", output)[-1]
            ours = objectives(load(tmp_path / "p.uai"))
            least = float(min(ours.values()))
            assert ours[tuple(map(int, values.split()))] == pytest.approx(least, abs=1e-6), seed
            energy = re.search(r"Optimum: \d+ energy: (\S+)", output)[1]
            assert float(energy) == pytest.approx(least, abs=1e-3), seed


def test_a_number_too_small_for_a_float_does_not_forbid(tmp_path):
    found = objectives(load_text(tmp_path, "p.uai", "BAYES 1 3 1 1 0 3 1e-400 -0.0 1E+400"))
    assert found == pytest.approx({(0,): 400 * math.log(10), (2,): -400 * math.log(10)})


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("MARKOV", "SPARSE", 1, "MARKOV or BAYES"),
        ("2 2", "2 0", 3, "a domain is empty"),
        ("2 0 1", "2 0 2", 5, "out of the range"),
        ("4", "3", 6, "3 numbers, and its scope has 4"),
        ("0.1", "-0.1", 8, "is negative"),
        ("0.1", "0,1", 8, "has '0,1'"),
        ("0.1", "nan", 8, "has 'nan'"),
        ("0.1", "", 6, "the file ends"),
        ("0.1", "0.1 0.1", 8, "comes after the last table"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=rf"p.uai:{line}: .*{cause}"):
        load_text(tmp_path, "p.uai", PAIR.replace(old, new))


@pytest.mark.parametrize(
    ("evidence", "line", "cause"),
    [
        ("1\n2 0", 2, "a variable is '2'"),
        ("1\n1\n0 2", 3, "the value of variable 0"),
        ("2\n0 0\n0 1", 3, "both 0 and 1"),
        ("2\n0 0", 1, "calls for 4 numbers"),
        ("2\n1 0 0\n1 0 1", 1, "several samples"),
    ],
)
def test_a_mistake_in_the_evidence_is_named_with_its_line(tmp_path, evidence, line, cause):
    (tmp_path / "p.uai.evid").write_text(evidence)
    with pytest.raises(InputError, match=rf"p.uai.evid:{line}: .*{cause}"):
        load_text(tmp_path, "p.uai", PAIR)


@pytest.mark.parametrize("name", ["p.uai.evid", "p.uai.xz.evid", "p.UAI.Evid", "p.uai.evid.gz"])
def test_evidence_goes_wherever_its_compressed_instance_does(tmp_path, monkeypatch, name):
    monkeypatch.setenv("CSPLAB_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(payload, "_instances", {})
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (path := tmp_path / "p.uai.xz").write_bytes(lzma.compress(PAIR.encode()))
    without = digest(load(path))
    (tmp_path / name).write_bytes(gzip.compress(b"1 0 1") if ".gz" in name else b"1 0 1")
    assert list(objectives(load(path))) == [(1, 0), (1, 1)]
    assert find_files("p.*", tmp_path) == [path]

    drawn = class_of_file(path, ReadOptions(), 0, True)
    packed = payload.packed_instances([drawn])
    add_data(str(path))
    (tmp_path / name).unlink()
    payload.install({}, packed)
    assert digest(load(payload.local_path(drawn.file))) == drawn.digest != without
    assert digest(load(data_folder() / path.name)) == drawn.digest
    with pytest.raises(InputError, match="it or its evidence has changed"):
        read_again(drawn, path)


def test_two_files_of_evidence_are_refused(tmp_path):
    (tmp_path / "p.uai.evid").write_text("0")
    (tmp_path / "p.uai.gz.evid").write_text("0")
    with pytest.raises(InputError, match="are evidence for it"):
        load_text(tmp_path, "p.uai", PAIR)


def test_other_evidence_makes_other_runs(lab):
    (lab.folder / "p.uai").write_text(PAIR)
    costs = []
    for value in 0, 1:
        (lab.folder / "p.uai.evid").write_text(f"1 0 {value}")
        text = config_with_files("file: 'p.*'")
        lab.run("--set", "runs=1", text=text)
        costs += [int(row["cost"]) for row in lab.rows()]
    assert costs == [0, pytest.approx(1e7 * math.log(0.5 / 0.2), abs=1)]
