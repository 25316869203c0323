import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from csplab.runner import executor_choice
from csplab.runner.executors.cluster import Losses
from tests.clusters import Cluster, free_port, stored_runs
from tests.conftest import ROOT, SMALL, WITH_FAULTY, wait_until

pytest.importorskip("distributed")

KILLS = int(os.environ.get("CSPLAB_KILLS", 4))


@pytest.fixture
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.start_scheduler()
        yield started


def test_dask_gives_the_results_of_the_pool_without_our_files(lab, cluster, monkeypatch, caplog):
    other = shutil.copytree(ROOT / "csplab", cluster.folder / "other/csplab") / "system/version.py"
    other.write_text(other.read_text().replace('__version__ = "', '__version__ = "9'))
    cluster.start_worker("stranger", "--no-nanny", package=other.parents[2])
    shared = shutil.copytree(ROOT / "instances", lab.folder / "shared")
    shutil.copy(ROOT / "tests/faulty.py", shared / "helper.py")
    (shared / "faulty.py").write_text("from helper import *")
    text = SMALL.replace(
        "algorithms:", "  - file: [shared/relays, shared/depots.wcsp]\nalgorithms:"
    )
    text = text.replace("name: annealing", "{name: faulty, fault: [none, die, lie]}")
    config = lab.config(text + "plugins: shared/faulty.py\nlimits: {seconds: 60}")
    lab("run", config, "-o", "local", "-j", 1, code=1)

    wait_until(lambda: cluster.has_said("stranger", "Registered to"))
    remote = ("run", config, "-o", "out", "--scheduler", cluster.address)
    assert "every worker was refused" in lab(*remote, code=2).stderr
    assert "its csplab is 9" in caplog.text

    cluster.start_worker("friend")
    wait_until(lambda: cluster.has_said("friend", "Registered to"))
    pack = executor_choice.packed_instances
    hide = lambda *given: [pack(*given), shutil.rmtree(shared)][0]  # noqa: E731
    monkeypatch.setattr(executor_choice, "packed_instances", hide)
    lab(*remote, code=1)
    assert lab.results() == lab.results("local")
    assert {row["status"] for row in lab.rows() if row["fault"] in ("", "none")} <= {
        "stopped",
        "optimal",
    }


def test_an_unreachable_scheduler_is_an_error(lab, monkeypatch):
    monkeypatch.setattr("csplab.runner.executors.cluster._CONNECT_SECONDS", 0.3)
    for address in (f"127.0.0.1:{free_port()}", "nonsense://127.0.0.1:1"):
        assert "no Dask scheduler answers" in lab.run("--scheduler", address, code=2).stderr


def test_a_scheduler_that_stops_answering_is_an_error(lab, cluster, monkeypatch):
    cluster.start_worker("only", "--no-nanny")
    wait_until(lambda: cluster.has_said("only", "Registered to"))

    def freeze():
        try:
            wait_until(stored_runs)
        finally:
            monkeypatch.setattr("csplab.runner.executors.cluster._SILENCE_SECONDS", 1)
            monkeypatch.setattr("csplab.runner.executors.cluster._CONNECT_SECONDS", 1)
            cluster.processes["scheduler"].send_signal(signal.SIGSTOP)

    threading.Thread(target=freeze).start()
    text = WITH_FAULTY.replace("name: tabu", "{name: faulty, pause: 0.03}")
    config = lab.config(text.replace("count: 2", "count: 100_000"))
    remote = ("run", config, "-o", "out", "--scheduler", cluster.address)
    assert "the scheduler was lost (it has not answered" in lab(*remote, code=2).stderr
    assert stored_runs()
    assert "no Dask scheduler answers" in lab(*remote, code=2).stderr
    cluster.kill("scheduler")
    wait_until(lambda: "connecting" not in [thread.name for thread in threading.enumerate()])


def test_workers_that_end_together_count_as_one_loss():
    losses, task = Losses(), object()
    wave = [losses.add(task, worker_admitted=0, now=3600 + second) for second in range(10)]
    assert wave == [1] * 10
    assert losses.add(task, worker_admitted=3610, now=3620) == 2
    assert losses.add(task, worker_admitted=0, now=7200) == 3
    assert losses.add(object(), worker_admitted=8000, now=9000) == 1


def test_nothing_is_lost_or_doubled_whatever_is_killed(lab, cluster):
    """CSPLAB_KILLS=50 makes it the long test."""
    rng, parent = random.Random(KILLS), None
    victims = (["a", "parent", "scheduler", "run"] * KILLS)[:KILLS]
    rng.shuffle(victims)
    text = WITH_FAULTY + "  - {name: faulty, pause: 0.03}\n"
    config = lab.config(text.replace("count: 2", "count: 100_000"))
    arguments = ["run", config, "-o", "out", "--scheduler", cluster.address]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    try:
        for victim in victims:
            if "scheduler" not in cluster.processes:
                cluster.start_scheduler()
            for name in {"a", "b"} - cluster.processes.keys():
                cluster.start_worker(name, "--no-nanny")
            wait_until(lambda: cluster.has_said("scheduler", "Scheduler at"))
            if parent is None:
                with Path("log").open("a") as log:
                    command = [sys.executable, "-m", "csplab", *arguments]
                    parent = subprocess.Popen(command, env=environment, stderr=log)
            before = stored_runs()
            wait_until(lambda before=before: stored_runs() > before)
            time.sleep(rng.uniform(0, 0.7))
            assert parent.poll() is None
            if victim == "run":
                workers = (psutil.Process(cluster.processes[name].pid) for name in "ab")
                children = [child for worker in workers for child in worker.children()]
                rng.choice([c for c in children if "spawn_main" in str(c.cmdline())]).kill()
            elif victim == "parent":
                parent.kill()
                parent = parent.wait() and None
            elif victim == "scheduler":
                cluster.kill("scheduler")
                assert parent.wait(60) == 2
                parent = None
                cluster.kill("a")
                cluster.kill("b")
            else:
                cluster.kill(victim)
    finally:
        if parent:
            parent.send_signal(signal.SIGKILL)
            parent.wait()
    assert "Traceback" not in Path("log").read_text()

    with closing(sqlite3.connect("out/runs.sqlite")) as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        (reached,) = store.execute("SELECT max(instance) + 1 FROM runs").fetchone()
    ending = ["--set", f"instances.0.count={reached}"]
    lab("run", config, "-o", "out", *ending)
    lab("run", config, "-o", "undisturbed", *ending, "-j", 4)
    assert lab.results() == lab.results("undisturbed")
    assert stored_runs() == len(lab.results()) == 6 * reached
