"""What is shown while a file loads."""

import gzip
import logging
import sys
import time

import pytest

from csplab.formats import progress, registry, text
from csplab.formats.options import ReadOptions
from csplab.plan.instance_files import class_of_file, read_again
from tests.problems import INSTANCES, load

PIGEONS = INSTANCES / "pigeons.cnf"


@pytest.fixture(autouse=True)
def _logging_as_in_a_command(caplog):
    caplog.set_level(logging.INFO, "csplab")


def slow_down(monkeypatch, until):
    """Makes the reader of .cnf stay at 40% of a step until a condition holds."""
    real = registry.FORMATS[".cnf"]

    def read(path):
        progress.report("thinking", 2, 5)
        deadline = time.monotonic() + 30
        while not until() and time.monotonic() < deadline:
            time.sleep(0.005)
        return real.read(path)

    monkeypatch.setitem(registry.FORMATS, ".cnf", real._replace(read=read))
    monkeypatch.setattr(progress, "_SILENT_SECONDS", 0.01)
    monkeypatch.setattr(progress, "_SECONDS_TO_SECOND_LINE", 0.01)


def test_a_quick_read_shows_nothing(monkeypatch, caplog, capsys):
    monkeypatch.setattr(progress, "_SILENT_SECONDS", 600)
    load(PIGEONS)
    assert (caplog.text, *capsys.readouterr()) == ("", "", "")


def test_a_log_gets_plain_lines(monkeypatch, caplog, capsys):
    slow_down(monkeypatch, until=lambda: "40%" in caplog.text)
    load(PIGEONS)
    assert caplog.messages[0] == "Reading pigeons.cnf."
    assert "Reading pigeons.cnf: thinking, 40%." in caplog.messages
    assert capsys.readouterr() == ("", "")


def test_a_terminal_gets_a_bar_that_is_wiped(monkeypatch, capsys):
    written = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "write", written.append)
    slow_down(monkeypatch, until=lambda: "40%" in "".join(written))
    load(PIGEONS)
    shown = "".join(written)
    assert "Reading pigeons.cnf: thinking  40%|" in shown
    assert shown.endswith(" \r")
    assert capsys.readouterr().out == ""


def test_a_warning_does_not_start_at_the_end_of_the_bar(monkeypatch, capsys):
    written = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "write", written.append)
    monkeypatch.setattr(logging.root, "handlers", handlers := [logging.StreamHandler()])

    def has_warned():
        if has_bar := "40%" in "".join(written):
            logging.getLogger("csplab").warning("Odd.")
        return has_bar

    slow_down(monkeypatch, until=has_warned)
    load(PIGEONS)
    assert " \rOdd.\n" in "".join(written)
    assert logging.root.handlers == handlers


def test_a_worker_that_reads_again_shows_nothing(monkeypatch, caplog):
    instances = class_of_file(PIGEONS, ReadOptions(), 0, preprocess=True)
    caplog.clear()
    end = time.monotonic() + 0.2
    slow_down(monkeypatch, until=lambda: time.monotonic() > end)
    read_again(instances, PIGEONS)
    assert caplog.text == ""


@pytest.mark.parametrize("held", [1, 64, 100, 10_000])
def test_a_file_is_unpacked_whole_however_much_is_held_at_first(held, monkeypatch, tmp_path):
    content = " ".join(map(str, range(200)))
    (tmp_path / "a.gz").write_bytes(gzip.compress(content.encode()))
    monkeypatch.setattr(text, "_PIECE", 32)
    monkeypatch.setattr(text, "_HELD_UNMEASURED", held)
    assert text.read_text(tmp_path / "a.gz") == content
