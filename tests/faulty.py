"""A plug-in that goes wrong on some seeds."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import csplab


class Faulty(csplab.Parameters):
    fault: str = "none"
    pause: float = 0


def solve(network, params, budget, seed):
    tracker, values = csplab.Tracker(network, budget), [seed % d for d in network.domain_sizes]
    tracker.offer(csplab.Evaluator(network, values).cost, values)
    time.sleep(params.pause)
    outcome = tracker.outcome()
    if seed % 3 or params.fault == "none" or os.environ.get("FAULTS_MENDED"):
        return outcome
    match params.fault:
        case "lie":
            return replace(outcome, cost=outcome.cost - 1)
        case "short":
            return replace(outcome, assignment=values[1:])
        case "counter":
            return replace(outcome, counters={"moves": "many"})
        case "nothing":
            return None
        case "exit":
            sys.exit("enough")
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "hang":
            helper = subprocess.Popen(["sleep", "600"], start_new_session=True)
            Path(f"{helper.pid}.pid").touch()
            sum(range(10**18))  # It never lets another thread run.
        case "hog":
            held = b"x" * 400_000_000
            time.sleep(len(held))
    raise ZeroDivisionError("on purpose")


FAULTY = csplab.Algorithm(name="faulty", parameters=Faulty, solve=solve)
