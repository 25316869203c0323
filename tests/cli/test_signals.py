"""Real processes, interrupted and killed."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from csplab.config.reader import load_config
from csplab.runner.executors.base import WorkerSettings
from csplab.runner.executors.supervisor import Supervisor
from csplab.store.database import count_finished
from csplab.system.watching import is_searching
from tests.conftest import ROOT, SMALL, has_ended, wait_until

LONGER = SMALL.replace("runs: 3", "runs: 15").replace("moves: 300", "moves: 150_000")
LONGER = LONGER.replace("  - name: annealing\n", "").replace("count: 2", "count: 8")
ENDLESS = SMALL.replace("moves: 300", "seconds: 600")


@contextmanager
def running(config):
    """`csplab run` in a process group of its own, as a shell would start it."""
    command = [sys.executable, "-m", "csplab", "run", config, "-o", "out", "-j", "2"]
    with Path("log").open("w") as log:
        process = psutil.Popen(
            command,
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def stop(process, how):
    children = process.children(recursive=True)
    if how == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    else:
        process.kill()
    assert process.wait(30) == (130 if how == "ctrl-c" else -signal.SIGKILL)
    assert len(children) >= 2
    wait_until(lambda: all(has_ended(child.pid) for child in children))
    # A worker whose parent is killed in the middle of starting it fails within Python's own code.
    ours = 'File "' + str(ROOT) if how == "kill -9" else "Traceback"
    assert ours not in Path("log").read_text()


def test_stopped_experiments_resume_to_the_same_results(lab):
    config = lab.config(LONGER)
    experiment = load_config(config)

    def finished():
        return sum(count_finished(Path("out"), experiment.arms, experiment))

    for how in ("ctrl-c", "kill -9"):
        before = finished()
        with running(config) as process:
            wait_until(lambda before=before: finished() > before)
            stop(process, how)
    left = 120 - finished()
    assert f"{left} of 120 runs are missing" in lab("report", "out").stdout
    assert f"{left} computed" in lab("run", config, "-o", "out").stderr
    lab("run", config, "-o", "undisturbed")
    assert lab.results() == lab.results("undisturbed")


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
@pytest.mark.parametrize("moment", ["workers starting", "kernels running"])
def test_no_worker_is_left_behind(lab, how, moment):
    with running(lab.config(ENDLESS)) as process:
        if moment == "workers starting":
            wait_until(lambda: len(process.children()) >= 3)
        else:
            wait_until(lambda: "0/12 runs" in Path("log").read_text())
            time.sleep(0.5)
        stop(process, how)


def test_ctrl_c_waits_until_a_worker_has_started(monkeypatch, tmp_path):
    finished = []

    def start(_):
        time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)
        finished.append(time.sleep(0.05))

    monkeypatch.setattr("multiprocessing.process.BaseProcess.start", start)
    with pytest.raises(KeyboardInterrupt):
        Supervisor(WorkerSettings(), tmp_path)
    assert finished


def test_ctrl_c_ends_a_single_search_and_keeps_its_best(lab):
    def interrupt():
        wait_until(is_searching.is_set)
        signal.raise_signal(signal.SIGINT)

    is_searching.clear()  # An earlier test's search has set it.
    threading.Thread(target=interrupt).start()
    wheel = [ROOT / "instances/wheel.col", "--colors", 3]
    printed = lab("solve", *wheel, "-a", "tabu", "--seconds", 600, "--json", code=130).stdout
    assert len(json.loads(printed)["assignment"]) == 6
