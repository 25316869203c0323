"""Ways to look at a store, and to use it, from outside."""

import ctypes
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

from tests.conftest import ROOT


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def restricted(restriction, *arguments):
    return subprocess.run(
        [sys.executable, "-B", "-m", "csplab", *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        preexec_fn=restriction,
        capture_output=True,
        text=True,
    )


def give_up_roots_rights():
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)  # PR_CAPBSET_DROP of CAP_DAC_OVERRIDE
