"""Scripts with no `__main__` guard compile toy kernels, each in a cache of its own."""

import os
import pty
import signal
import subprocess
import sys
import termios

import psutil
import pytest

from tests.conftest import ROOT, has_ended, wait_until

KERNELS = """
import os, time
from pathlib import Path
from numba.extending import intrinsic
from csplab.jit.compiler import Kernel, step

@intrinsic
def noted(_, x):
    Path(f"compiler-{os.getpid()}").touch()
    time.sleep(float(os.environ.get("DELAY", 0)))
    if os.environ.get("MAIN", str(os.getpid())) != str(os.getpid()):
        os._exit(1)
    return x(x), lambda context, builder, signature, args: args[0]

@step
def add(x, amount=1):
    return noted(x) + amount

@Kernel
def first(x):
    return add(x)

@Kernel
def second(x):
    return add(x, amount=2)
"""
SCRIPT = """
import logging, os, sys
import psutil
logging.basicConfig(level=logging.INFO, format="%(message)s")
import toy
from csplab.runner.compilers import gathering_for
from csplab.engines.driver.slices import Slices
from csplab.system.clock import compile_seconds

with gathering_for(2):
    kernels = [toy.first.compiled_for(0), toy.second.compiled_for(0)]
    Slices(None)
    before = compile_seconds()
    assert [kernel(10) for kernel in kernels] == [11, 12]
assert compile_seconds() == before
assert all("resource_tracker" in child.cmdline()[-1] for child in psutil.Process().children())
print(os.getpid(), "scipy.linalg" in sys.modules)
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "toy.py").write_text(KERNELS)

    def start(prelude="", stderr=subprocess.PIPE, **settings):
        (tmp_path / "script.py").write_text(prelude + SCRIPT)
        settings = {"CSPLAB_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)} | settings
        return subprocess.Popen(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            env=os.environ | settings,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
        )

    return start


def finished(process):
    output, messages = process.communicate()
    assert process.returncode == 0, messages
    return output.split(), messages


def compilers(folder):
    return {int(path.name.partition("-")[2]) for path in folder.glob("compiler-*")}


def test_other_processes_compile_and_the_next_start_only_loads(start, tmp_path):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    (pid, _), _ = finished(start(stderr=terminal))
    shown = os.read(screen, 10_000).decode()
    os.close(terminal)
    os.close(screen)
    assert all(f"Compiling {done}/2 kernels" in shown for done in range(3))
    assert "\n" not in shown
    others = compilers(tmp_path)
    assert len(others - {int(pid)}) == len(others) == 2

    (_, imports_scipy), messages = finished(start())
    assert (imports_scipy, messages, compilers(tmp_path)) == ("False", "", others)


def test_the_script_compiles_for_itself_if_those_processes_die(start, tmp_path):
    (pid, _), messages = finished(start("import os; os.environ['MAIN'] = str(os.getpid())"))
    assert int(pid) in compilers(tmp_path)
    assert messages == "Compiling 2 kernels (once for this machine).\n"


def test_steps_work_without_numbas_internals_and_without_a_cache(start):
    prelude = (
        "from csplab.jit.compiling import machine_code, steps\n"
        "steps._HAS_INTERNALS = machine_code._CAN_SAVE = False; del steps._translated"
    )
    _, messages = finished(start(prelude, CSPLAB_CACHE=os.devnull))
    assert messages == "Compiling 2 kernels (no writable cache: set CSPLAB_CACHE).\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_an_interruption(start, tmp_path, number):
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with start(prelude, DELAY="600") as process:
        wait_until(lambda: len(compilers(tmp_path)) == 2)
        children = psutil.Process(process.pid).children()
        process.send_signal(number)
    wait_until(lambda: all(has_ended(child.pid) for child in children))
    assert process.returncode == -number
