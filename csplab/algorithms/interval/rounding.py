"""Operations on floats, rounded in a known direction without touching the processor's mode.

Each computes the nearest float, finds from the exact error which side it fell on, and steps to the
next float if that is the wrong one. So an exact result stays exact.

The side is as good as random, and this is the innermost code of a paving. So a comparison is passed
to `raised` as a count of 0 or 1 floats, and not branched on.
"""

import sys
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiler import Kernel, step
from csplab.jit.vectors import fused_multiply_add
from csplab.model.numeric.problem import NumericProblem, Paving

_TINY = 1e-290  # Below this the error itself may underflow, so a result counts as inexact.


@step
def raised(x: float, floats: int) -> float:
    """That many floats above x. The caller sees to it that they exist."""
    bits = np.float64(x + 0.0).view(np.int64)  # The sum turns -0 into 0.
    # A negative float rises as its bits fall. LLVM would turn a product with ±1 into a branch.
    sign = bits >> 63
    return float(np.int64(bits + ((floats ^ sign) - sign)).view(np.float64))


@step
def above(x: float) -> float:
    """Past the error of the platform's elementary functions, which we take to be below 1 ulp."""
    for _ in range(2):
        x = raised(x, x < inf)
    return x


@step
def add_up(a: float, b: float) -> float:
    total = a + b  # One of these two differences is exact, and the other cannot mislead.
    return raised(total, (total - a < b) | (total - b < a))


@step
def multiply_up(a: float, b: float) -> float:
    if a == 0 or b == 0:  # Even beside an infinite end, which is a limit and not a value.
        return 0.0
    product = a * b
    is_low = fused_multiply_add(a, b, -product) > 0
    return _unless_negative(raised(product, is_low | (abs(product) < _TINY)), a, b)


@step
def divide_up(a: float, b: float) -> float:
    """For b from 0 up, and never 0 / 0 or inf / inf."""
    quotient = a / b
    if a == 0 or b == 0 or b == inf:
        return quotient
    is_low = fused_multiply_add(-quotient, b, a) > 0
    return _unless_negative(raised(quotient, is_low | (min(abs(a), abs(quotient)) < _TINY)), a, b)


@step
def _unless_negative(result: float, a: float, b: float) -> float:
    """Keeps a product or quotient that has underflowed from changing its sign."""
    return min(result, 0.0) if (a < 0) != (b < 0) else result


@step
def add_down(a: float, b: float) -> float:
    return -add_up(-a, -b)


@step
def multiply_down(a: float, b: float) -> float:
    return -multiply_up(-a, b)


@step
def divide_down(a: float, b: float) -> float:
    return -divide_up(-a, b)


@step
def sqrt_toward(a: float, direction: int) -> float:
    """`direction` is 1 for up, and -1 for down."""
    root = sqrt(a)
    falls_short = direction * fused_multiply_add(-root, root, a) > 0
    return raised(root, direction * (falls_short | (0 < a < _TINY)))


def volumes(problem: NumericProblem, paving: Paving) -> tuple[float, float]:
    """The inner and the boundary volume, over the variables that have more than one value."""
    is_free = np.array([low < high for _, low, high in problem.variables])
    inner, boundary = _add_up_volumes(paving.bounds, paving.inner, is_free)
    return inner + 0.0, min(boundary, sys.float_info.max)  # The sum turns -0 into 0.


def compile_volumes() -> None:
    _add_up_volumes.compiled_for(np.zeros((0, 0, 2)), np.zeros(0, np.bool_), np.zeros(0, np.bool_))


@Kernel
def _add_up_volumes(
    bounds: NDArray[np.float64], is_inner: NDArray[np.bool_], is_free: NDArray[np.bool_]
) -> tuple[float, float]:
    inner = whole = 0.0
    for box in range(len(bounds)):
        least = most = 1.0
        for x in range(len(is_free)):
            if is_free[x]:
                low, high = bounds[box, x, 0], bounds[box, x, 1]
                least = multiply_down(least, add_down(high, -low))
                most = multiply_up(most, add_up(high, -low))
        if is_inner[box]:
            inner = add_down(inner, least)
        whole = add_up(whole, most)
    return inner, add_up(whole, -inner)
