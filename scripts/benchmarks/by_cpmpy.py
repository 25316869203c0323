"""CP-SAT through CPMpy as a competition's solver: by_cpmpy.py FILE SECONDS, from its own start."""

import os
import sys
import time
from pathlib import Path

import cpmpy
import psutil
from cpmpy.tools.io.xcsp3 import load_xcsp3
from cpmpy.transformations.get_variables import get_variables_model

HELPERS = ("IV", "BV")  # How the names of its own variables start.
HANDOVER_SECONDS = 0.3  # It prints only at its end, which has to come before the SIGTERM.

path, seconds = sys.argv[1], float(sys.argv[2])
began = time.time() - sum(psutil.Process().cpu_times()[:2])
model = load_xcsp3(Path(path).read_text("utf-8"))
solver = cpmpy.SolverLookup.get("ortools", model)
left = seconds - HANDOVER_SECONDS - (time.time() - began)
if left > 0 and solver.solve(time_limit=left, num_workers=1):
    found = {
        x.name: int(x.value())
        for x in get_variables_model(model)
        if x.value() is not None and x.name[:2] not in HELPERS
    }
    lists = (
        f"<list> {' '.join(found)} </list> <values> {' '.join(map(str, found.values()))} </values>"
    )
    print(f"s SATISFIABLE\nv <instantiation> {lists} </instantiation>", flush=True)
else:
    print("s UNKNOWN", flush=True)
os._exit(0)  # PyCSP3 would write a model of its own at exit.
