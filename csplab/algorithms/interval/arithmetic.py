"""Intervals and their operations, with the set-based meaning of IEEE 1788.

First come the algebraic ones, then exp, log, sin and cos from the platform's functions, and then
the reverse ones. Each of those narrows an operand x to the points that can give a result in c.

A result holds the operation's value at every point of the operands where it is defined.
Operands are never empty, except for those of the set operations. Adding 0.0 turns -0 into 0.
"""

import math
from math import frexp, inf, ldexp

from csplab.algorithms.interval.rounding import (
    above,
    add_down,
    add_up,
    divide_down,
    divide_up,
    multiply_down,
    multiply_up,
    raised,
    sqrt_toward,
)
from csplab.jit.compiler import step, subroutine

Interval = tuple[float, float]

EMPTY, NONNEGATIVE = (inf, -inf), (0.0, inf)
UP, DOWN = 1, -1


@step
def is_empty(a: Interval) -> bool:
    return a[0] > a[1]


@step
def has_zero(a: Interval) -> bool:
    return a[0] <= 0 <= a[1]


@step
def meet(a: Interval, b: Interval) -> Interval:
    """The intersection."""
    return max(a[0], b[0]), min(a[1], b[1])


@step
def hull(a: Interval, b: Interval) -> Interval:
    """The smallest interval that holds both."""
    if is_empty(a):
        return b
    return a if is_empty(b) else (min(a[0], b[0]), max(a[1], b[1]))


@step
def negate(a: Interval) -> Interval:
    return -a[1], -a[0]


@step
def absolute(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0) + 0.0, max(-a[0], a[1]) + 0.0


@step
def add(a: Interval, b: Interval) -> Interval:
    return add_down(a[0], b[0]), add_up(a[1], b[1])


@step
def subtract(a: Interval, b: Interval) -> Interval:
    return add(a, negate(b))


@subroutine
def multiply(a: Interval, b: Interval) -> Interval:
    low, high = inf, -inf
    for x in a:
        for y in b:
            low, high = min(low, multiply_down(x, y)), max(high, multiply_up(x, y))
    return low, high


@step
def divide(a: Interval, b: Interval) -> Interval:
    return hull(divide_by_positive(a, b), divide_by_positive(negate(a), negate(b)))


@subroutine
def divide_by_positive(a: Interval, b: Interval) -> Interval:
    """By the part of b that lies above 0."""
    if b[1] <= 0:
        return EMPTY
    least = max(b[0], 0.0) + 0.0
    low = divide_down(a[0], b[1] if a[0] >= 0 else least)
    return low, divide_up(a[1], b[1] if a[1] <= 0 else least)


@step
def square(a: Interval) -> Interval:
    low, high = absolute(a)
    return multiply_down(low, low), multiply_up(high, high)


@step
def square_root(a: Interval) -> Interval:
    if a[1] < 0:
        return EMPTY
    return sqrt_toward(max(a[0], 0.0), DOWN), sqrt_toward(a[1], UP)


@subroutine
def power(a: Interval, n: int) -> Interval:
    if n == 0:
        return 1.0, 1.0
    of_negatives = _power_of_positives(negate(a), n)
    return hull(_power_of_positives(a, n), negate(of_negatives) if n % 2 else of_negatives)


@subroutine
def _power_of_positives(a: Interval, n: int) -> Interval:
    if a[1] < 0 or (a[1] == 0 and n < 0):
        return EMPTY
    low, high = max(a[0], 0.0) + 0.0, a[1] + 0.0
    if n < 0:
        low, high = high, low
    return _power_toward(low, n, DOWN), _power_toward(high, n, UP)


@subroutine
def _power_toward(x: float, n: int, direction: int) -> float:
    """The better of two bounds: products keep an exact result exact, and pow errs less."""
    sign = direction if n > 0 else -direction
    product, factor, left = 1.0, x, abs(n)
    while left:
        if left & 1:
            product = sign * multiply_up(sign * product, factor) + 0.0
        factor, left = sign * multiply_up(sign * factor, factor) + 0.0, left >> 1
    if n < 0:
        product = direction * divide_up(float(direction), product)
    return direction * min(direction * product, above(direction * x ** float(n)))


@subroutine
def root_toward(y: float, n: int, direction: int) -> float:
    """The n-th root of y, for y from 0 up and n from 1 up."""
    if y == 0 or y == inf:
        return abs(y)
    scale = (frexp(y)[1] - 1) // n  # Near 1, the rounding of 1 / n does no harm.
    y = ldexp(y, -scale * n)
    root = y ** (1 / n)
    while direction * _power_toward(root, n, -direction) < direction * y:
        root = raised(root, direction)
    return ldexp(root, scale)


UNIT = (-1.0, 1.0)

_PIECES = 3
_LONGEST_PIECE = 3.0  # Below pi, so that a piece of a wave holds at most one turn.


@step
def around(value: float, is_exact: bool) -> Interval:
    """An interval that holds the true result of a function that has returned `value`."""
    return (value, value) if is_exact else (-above(-value), above(value))


@subroutine
def exp(a: Interval) -> Interval:
    return max(0.0, around(math.exp(a[0]), a[0] == 0)[0]), around(math.exp(a[1]), a[1] == 0)[1]


@subroutine
def log(a: Interval) -> Interval:
    if a[1] <= 0:
        return EMPTY
    low = around(math.log(a[0]), a[0] == 1)[0] if a[0] > 0 else -math.inf
    return low, around(math.log(a[1]), a[1] == 1)[1]


@subroutine
def wave(a: Interval, is_sine: bool) -> Interval:
    """sin or cos. The signs of the slope reveal a turn, so no angle is ever reduced here."""
    width = a[1] - a[0]
    if not width < 7:  # More than a whole period, or no finite width.
        return UNIT
    pieces = 1 if width <= _LONGEST_PIECE else _PIECES
    start = a[0]
    result, slope = _wave_at(start, is_sine)
    for piece in range(1, pieces + 1):
        end = a[1] if piece == pieces else a[0] + width * piece / pieces
        if end - start > _LONGEST_PIECE:  # Floats are that far apart here.
            return UNIT
        value, next_slope = _wave_at(end, is_sine)
        low, high = hull(result, value)
        result = -1.0 if slope < 0 < next_slope else low, 1.0 if next_slope < 0 < slope else high
        start, slope = end, next_slope
    return meet(result, UNIT)


@step
def _wave_at(x: float, is_sine: bool) -> tuple[Interval, float]:
    sine, cosine = math.sin(x), math.cos(x)
    return around(sine if is_sine else cosine, x == 0), cosine if is_sine else -sine


PI = (math.pi, math.nextafter(math.pi, 4))

_LARGEST_ANGLE = 2.0**48  # Beyond it, a division by pi could miss the right half turn.


@step
def either_sign(magnitudes: Interval, x: Interval) -> Interval:
    return hull(meet(x, magnitudes), meet(x, negate(magnitudes)))


@step
def reverse_absolute(c: Interval, x: Interval) -> Interval:
    return either_sign(meet(c, NONNEGATIVE), x)


@step
def reverse_square(c: Interval, x: Interval) -> Interval:
    return either_sign(square_root(c), x)


@subroutine
def reverse_multiply(factor: Interval, c: Interval, x: Interval) -> Interval:
    if has_zero(factor) and has_zero(c):
        return x
    by_negatives = divide_by_positive(negate(c), negate(factor))
    return hull(meet(x, divide_by_positive(c, factor)), meet(x, by_negatives))


@step
def reverse_minimum(other: Interval, c: Interval, x: Interval) -> Interval:
    return meet(x, c if other[0] > c[1] else (c[0], math.inf))


@subroutine
def reverse_power(c: Interval, x: Interval, n: int) -> Interval:
    if n == 0:
        return x if c[0] <= 1 <= c[1] else EMPTY
    negatives = negate(_roots(negate(c) if n % 2 else c, n))
    return hull(meet(x, _roots(c, n)), meet(x, negatives))


@subroutine
def _roots(c: Interval, n: int) -> Interval:
    """The n-th roots of c that are 0 or more."""
    if c[1] < 0:
        return EMPTY
    roots = root_toward(max(c[0], 0.0), abs(n), DOWN), root_toward(c[1], abs(n), UP)
    return roots if n > 0 else divide_by_positive((1.0, 1.0), roots)


@subroutine
def reverse_wave(c: Interval, x: Interval, is_sine: bool) -> Interval:
    c = meet(c, UNIT)
    if is_empty(c):
        return EMPTY
    mirrored = negate(c) if is_sine else c
    return meet(x, (_first_angle(c, x[0], is_sine), -_first_angle(mirrored, -x[1], is_sine)))


@subroutine
def _first_angle(c: Interval, start: float, is_sine: bool) -> float:
    """At most the first angle from `start` on where the wave lies in c."""
    if not abs(start) < _LARGEST_ANGLE:
        return start
    if is_sine:
        angles = around(math.asin(c[0]), c[0] == 0)[0], around(math.asin(c[1]), c[1] == 0)[1]
    else:
        angles = around(math.acos(c[1]), c[1] == 1)[0], around(math.acos(c[0]), c[0] == 1)[1]
    half_turn = math.floor(start / math.pi) - 1
    while True:
        is_odd = half_turn % 2
        origin = float(half_turn if is_sine else half_turn + is_odd)
        low, high = add(multiply((origin, origin), PI), negate(angles) if is_odd else angles)
        if high >= start:
            return max(low, start)
        half_turn += 1
