"""What each format means, however its file was saved, and what is refused."""

import bz2
import gzip
import lzma
import shutil

import pytest

from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance
from csplab.model import limits
from csplab.model.digest import digest
from csplab.system.errors import InputError
from tests.networks import brute_force
from tests.problems import INSTANCES, OPTIMA, costs_by_value, load, load_text

SAVINGS = {
    "crlf": ("", lambda text: text.replace("\n", "\r\n").encode()),
    "cr": ("", lambda text: text.replace("\n", "\r").encode()),
    "mark": ("", lambda text: text.encode("utf-8-sig")),
    "utf-16": ("", lambda text: text.encode("utf-16")),
    "blank lines": ("", lambda text: text.replace("\n", " \n\n").encode()),
    "no last newline": ("", lambda text: text.rstrip().encode()),
    "nul": ("", lambda text: text.encode() + b"\0"),
    "gzip": (".gz", lambda text: gzip.compress(text.encode())),
    "bzip2": (".BZ2", lambda text: bz2.compress(text.encode())),
    "xz": (".xz", lambda text: lzma.compress(text.encode("utf-16"))),
    "lzma": (".lzma", lambda text: lzma.compress(text.encode(), lzma.FORMAT_ALONE)),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_our_instances_have_their_optima(name):
    assert brute_force(load(INSTANCES / name)) == OPTIMA[name]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", OPTIMA)
def test_saving_changes_nothing(name, saving, tmp_path):
    (suffix, save), clean = SAVINGS[saving], INSTANCES / name
    for path in clean.iterdir() if clean.is_dir() else [clean]:
        saved = tmp_path / (path.name.upper() + suffix)
        saved.write_bytes(save(path.read_text()))
    assert digest(load(tmp_path if clean.is_dir() else saved)) == digest(load(clean))


def test_latin_1_in_a_comment(tmp_path):
    (tmp_path / "a.col").write_bytes("c Brélaz\np\tedge\t2\t1\ne\t1\t2".encode("latin-1"))
    assert len(load(tmp_path / "a.col").functions) == 1


@pytest.mark.parametrize(
    ("name", "text", "cost"),
    [
        ("a.cnf", "p cnf 2 2\n1\n-2 0 2 0\n%\n0\n", lambda x, y: (not x and y) + (not y)),
        ("a.cnf", "p cnf 2 3\n1 -1 0\n2 2 0\n0\n", lambda x, y: 2 - y),
        ("a.wcnf", "p wcnf 2 2\n9 1 0\n4 -2 0", lambda x, y: 9 * (1 - x) + 4 * y),
        ("a.wcnf", "p wcnf 2 2 9\n9 1 0\n4 -2 0", lambda x, y: 4 * y if x else None),
        ("a.wcnf", "h 1 0\n4 -2 0", lambda x, y: 4 * y if x else None),
        ("a.col", "p edges 3 3\ne 1 2\ne 2 1\ne 3 3", lambda x, y, z: int(x == y)),
        ("a.col", "p col 2 1\nf 1 3\ne 1 2", lambda x, y: int(y == 3)),
        ("a.csp", "0 1: (0 1)\n1 0: (1 0) (1 1)", lambda x, y: y * (2 - x)),
        ("a.wcsp", "a 1 2 2 10\n2\n0 4 0\n1 0 0 1 1 6", lambda x: None if x else 4),
        ("a.wcsp", f"a 1 2 1 {2**62}\n2\n1 0 0 1 1 {2**60 + 1}", lambda x: x * (2**60 + 1)),
        (
            "a.wcsp",
            f"a 1 2 2 {2**63 - 1}\n2\n-1 0 0 1 1 {2**62}\n1 0 0 -1",
            lambda x: None if x else 0,
        ),
        ("a.wcsp", "a 2 2 2 99\n2 2\n-1 0 1 1 0 5\n1 1 1 -1", lambda x, y: 10 - 4 * (x + y)),
    ],
)
def test_meaning(name, text, cost, tmp_path):
    costs = costs_by_value(load_text(tmp_path, name, text))
    assert costs == {values: cost(*values) for values in costs}


def test_the_meaning_of_a_celar_folder():
    def cost(a, b, c, d, e, f):
        if any(abs(x - y) != 238 for x, y in ((a, b), (c, d), (e, f))):
            return None
        rules = [(a, c, 20, 1000), (a, d, 10, 100), (b, e, 20, 10), (b, f, 20, 10)]
        rules += [(c, e, 10, 1000), (d, e, 14, 1)]
        moved = 50 * (c != 30) + 50 * (d != 268)
        return moved + sum(weight for x, y, gap, weight in rules if abs(x - y) <= gap)

    costs = costs_by_value(load(INSTANCES / "relays"))
    assert costs == {values: cost(*values) for values in costs}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cnf", "p cnf 2 2\n1 2 0\n1", "3: the last clause does not end"),
        ("a.cnf", "p cnf 2 2\n1 2 0\n", "2: the file ends after 1 of its 2"),
        ("a.cnf", "p cnf 2 1\n1 3 0\n", "2: a literal is '3', out of the range"),
        ("a.cnf", "p cnf 2 1\n1 0\n2 0", "3: there are more clauses"),
        ("a.cnf", "p cnf 9999999999 1\n", "1: the problem has 9,999,999,999 variables"),
        ("a.cnf", "", "1: "),
        ("a.wcnf", "1.5 1 0", "1: a weight should be a whole number"),
        ("a.col", "p edge 3 3\ne 1 2", "2: the header counts 3 edges.*cut off"),
        ("a.col", "p edge 2 1\n\ne 1 3", "3: a vertex is '3', out of the range"),
        ("a.col", "p band 2 1", "1: 'p band' is not supported"),
        ("a.col", "p edge 2 0\nn 1 5", "2: n lines are not supported"),
        ("a.col", "p edge 2 0\nf 1 4\n", "2: color 4 is out of range"),
        ("a.csp", "0 1: (0 1)\n0 2: (0 1) (1", "2: a line should be"),
        ("a.csp", "0 1: (0 999999999)", "1: a domain has 1,000,000,000 values"),
        ("a.wcsp", "a 1 2 1 9\n2\n1 0 0 2\n0 1", "4: the file ends where a tuple"),
        ("a.wcsp", "a 1 2 1 9\n2\n1 0 0 2\n0 1\n2 1", "5: a value is '2', out of the range"),
        ("a.wcsp", "a 1 2 2 9\n2\n1 0 0 2\n0\n1 5\n1 0 0 1\n1 7", "5: a value is '5'"),
        ("a.wcsp", "a 1 2 1 9\n2\n1 0 0 2\n0 1\n0 2", r"5: the tuple \(0,\) is listed twice"),
        ("a.wcsp", "a 1 2 1 9\n2\n1 1 0 0", "3: a variable is '1', out of the range"),
        ("a.wcsp", "a 1 2 0 9\n2\n1 0 0 0", "3: '1' comes after the last function"),
        ("a.wcsp", "a 1 2 1 9\n2\n1 0 -1 salldiff", "3: the keyword function 'salldiff'"),
        ("a.wcsp", "a 1 2 0 9\n-2", "2: interval variables"),
        ("a.wcsp", "a 2 2 1 9\n99999 99999\n2 0 1 0 0", "3: a constraint has 9,999,800,001 tuples"),
    ],
)
def test_a_fault_is_named_with_its_line(name, text, message, tmp_path):
    with pytest.raises(InputError, match=f"{name}:{message}"):
        load_text(tmp_path, name, text)


def test_a_graph_with_too_many_values_is_told_how_many_it_has(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "VALUES", limits.VALUES._replace(most=4))
    (path := tmp_path / "a.col").write_text("p edge 4 0\nf 1 1 2\nf 3 2")
    with pytest.raises(InputError, match=r"a\.col:3: the problem has 9 values in all"):
        read_instance(path, ReadOptions(colors=3))


@pytest.mark.parametrize("name", ["cover.wcnf", "depots.wcsp", "pigeons.cnf", "steps.xml"])
def test_a_cut_off_file_is_refused_wherever_it_ends(name, tmp_path):
    text = (INSTANCES / name).read_text().rstrip()
    for length in range(len(text)):
        with pytest.raises(InputError, match=rf"{name}:\d+: "):
            load_text(tmp_path, name, text[:length])


def test_compressed_files_are_checked_before_they_are_held(tmp_path, monkeypatch):
    packed = gzip.compress(b"c " + b"x" * 5000)
    (tmp_path / "cut.cnf.gz").write_bytes(packed[:-9])
    with pytest.raises(InputError, match="damaged or cut off"):
        load(tmp_path / "cut.cnf.gz")
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES._replace(most=1000))
    (tmp_path / "big.cnf.gz").write_bytes(packed)
    with pytest.raises(InputError, match="the limit is 1,000"):
        load(tmp_path / "big.cnf.gz")


@pytest.fixture
def relays(tmp_path):
    return shutil.copytree(INSTANCES / "relays", tmp_path / "relays")


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("ctr.txt", "1 7 C > 3 1", "ctr.txt:10: unknown variable '7'"),
        ("ctr.txt", "1 2 C >", "ctr.txt:10: a line here is"),
        ("ctr.txt", "1 2 C < 3", "ctr.txt:10: the relation should be"),
        ("ctr.txt", "1 2 C > 3 5", "ctr.txt:10: class is '5'"),
        ("var.txt", "11 2", "var.txt:7: domain 2 is not in dom.txt"),
        ("var.txt", "1 0", "var.txt:7: variable '1' is declared twice"),
        ("dom.txt", "2 3 16 30", "dom.txt:3: domain 2 should have 3 values"),
    ],
)
def test_a_fault_in_a_celar_folder(relays, name, line, message):
    (relays / name).write_text((relays / name).read_text() + line)
    with pytest.raises(InputError, match=message):
        load(relays)


def test_an_empty_or_missing_celar_file_is_named(relays):
    (relays / "ctr.txt").write_text("")
    with pytest.raises(InputError, match=r"ctr\.txt:1: there are no constraints"):
        load(relays)
    (relays / "dom.txt").unlink()
    with pytest.raises(InputError, match=r"dom\.txt: missing"):
        load(relays)


def test_missing_coefficients_come_from_an_option(relays):
    (relays / "cst.txt").write_text("No numbers here.")
    with pytest.raises(InputError, match=r"b2, which cst.txt does not give. Add --coefficients"):
        load(relays)
    options = ReadOptions(coefficients=(1000, 100, 10, 1, 500, 50, 5, 1))
    assert digest(read_instance(relays, options)) == digest(load(INSTANCES / "relays"))


def test_what_a_reader_leaves_out_is_said(relays, tmp_path, caplog):
    (relays / "var.txt").write_text("1 0\n2 0")
    (relays / "ctr.txt").write_text("1 2 D = 238")
    load(relays)
    load_text(tmp_path, "a.col", "p edge 2 1\ne 2 2")
    assert "solved for feasibility" in caplog.text
    assert "a.col:2: the self-loop on vertex 2 is dropped" in caplog.text
