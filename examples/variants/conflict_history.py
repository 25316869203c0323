"""After Habet and Terrioux, "Conflict History Based Search for Constraint Satisfaction Problem"."""

import csplab


class History(csplab.Parameters):
    step: float = 0.4  # How much a new dead end counts at first. That falls to 0.06.


def conflict_history(view: csplab.TreeView, variable: int, params: History) -> float:
    total = 0.0
    for constraint in view.constraints_of(variable):
        past = view.memory_of(constraint)  # Its score, its dead ends, and the time of the last.
        while past[1] < view.failures(constraint):
            now = view.counters.conflicts
            past[0] += max(0.06, params.step - now / 1e6) * (1 / (now - past[2] + 1) - past[0])
            past[1], past[2], view.counters.conflicts = past[1] + 1, now, now + 1
        for other in view.scope(constraint):
            if other != variable and view.live_count(other) > 1:
                total += past[0] + 1e-4
                break
    return -total / view.live_count(variable)


OPTIONS = {"parameters": History, "counters": ["conflicts"]}
CHS = csplab.variant("backtracking", name="chs", variable_order=conflict_history, **OPTIONS)
