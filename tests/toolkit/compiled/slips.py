"""Mistakes that show only at run time, in one plug-in that is compiled once.

A comment is how the error at its line begins. `params.slip` counts those lines.
"""

import numba
import numpy as np

import csplab


class Slip(csplab.Parameters):
    slip: int = 0


@csplab.compiled(name="slips", parameters=Slip)
def slips(search, params):
    items, slip = np.zeros(3, np.int64), params.slip
    best = None
    if slip < 0:
        made, best = [1], 1
    if slip == 0:
        items[search.variables] = 1  # IndexError
    elif slip == 1:
        items[0] = [1, 2][search.variables]  # IndexError
    elif slip == 2:
        items[0] = 1 // (search.cost - search.cost)  # ZeroDivisionError
    elif slip == 3:
        search.value(-1)  # there is no variable -1. The variables are 0 to 7.
    elif slip == 4:
        search.delta(1, 3)  # variable 1 has no value 3.
    elif slip == 5:
        search.random_below(0)  # this call needs a number from 1 up, and got 0.
    elif slip == 6:
        items[0] = made[0]  # UnboundLocalError
    elif slip == 7:
        raise ValueError("my own")  # ValueError: my own
    elif slip == 8:
        search.value(best)  # this call needs a whole number, and got None.
    elif slip == 9:
        last(items)
    elif slip == 10:
        jitted(search, items)
    search.next_step()


def last(items):
    return items[len(items)]  # IndexError


@numba.njit
def jitted(search, items):
    items[search.variables] = 1  # IndexError
