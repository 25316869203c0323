import os
import time

import pytest

from csplab.jit.compiling import cache, user_functions

NAME = "toy-" + "a" * 32


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CSPLAB_CACHE", str(tmp_path))
    return cache.folder()


def aged(path, days):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    os.utime(path, (time.time() - days * 86400,) * 2)
    return path


def test_a_damaged_file_counts_as_missing(folder):
    cache.write(NAME, bytes(range(256)))
    assert cache.read(NAME) == bytes(range(256))
    (path,) = folder.iterdir()
    whole = path.read_bytes()
    for damaged in (whole[:-1], whole[:99] + b"x" + whole[100:], b""):
        path.write_bytes(damaged)
        assert cache.read(NAME) is None


def test_a_kernel_is_removed_after_a_month_without_use(folder):
    cache.write(NAME, b"code")
    used = aged(folder / f"{NAME}.kernel", 40)
    recent = aged(folder / f"recent{NAME}.kernel", 29)
    for suffix in ("kernel", "lock", f"{'c' * 32}.partial"):
        aged(folder / f"unused{NAME}.{suffix}", 40)
    cache.read(NAME)
    cache.remove_unused()
    assert set(folder.iterdir()) == {used, recent}


def test_nothing_else_is_removed(folder):
    names = ["notes.txt", "my.kernel", "mine/a.lock", f"{'0' * 16}/data/results.csv"]
    kept = [aged(folder / name, 400) for name in names]
    ours = aged(folder / f"{NAME}.lock", 400)
    cache.remove_unused()
    assert not ours.exists()
    assert all(path.exists() for path in kept)


def test_a_plug_ins_folder_is_removed_after_a_month_without_use(tmp_path):
    names = [f"{user_functions.PACKAGE_PREFIX}{digit * 20}" for digit in "012"]
    used, recent, unused, foreign = (tmp_path / "plugins" / name for name in [*names, "mine"])
    for path, days in ((used, 40), (recent, 29), (unused, 40), (foreign, 40)):
        aged(path / "function.nbi", days)
        aged(path, days)
    assert user_functions._folder_of(used.name, tmp_path) == used
    assert set(used.parent.iterdir()) == {used, recent, foreign}
