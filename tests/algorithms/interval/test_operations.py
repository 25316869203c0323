"""Interval operations against IEEE 1788's test vectors, and against exact or 400-bit values."""

import random
import re
import sys
from fractions import Fraction
from math import inf, isinf, ulp

import mpmath
import numpy as np
import pytest

from csplab.algorithms.interval import arithmetic, interpreter
from csplab.algorithms.interval import interpreter as op
from csplab.jit.compiler import Kernel
from tests.problems import DATA

EMPTY, ENTIRE = (inf, -inf), (-inf, inf)
FORWARD = op.OPERATIONS | {"div": op.DIVIDE, "sqr": op.SQUARE, "pown": op.POWER}
BINARY = ("add", "sub", "mul", "div", "min", "max")
ULPS = 4

needs_vectors = pytest.mark.skipif(not (DATA / "itl").is_dir(), reason="CSPLAB_DATA has no itl")


@Kernel
def operate(operation, a, b, c, exponent, backward):
    if backward and operation == op.SQUARE:
        return arithmetic.reverse_square(c, a)
    if backward:
        return arithmetic.meet(a, interpreter._project(operation, a, b, c, exponent)[0])
    if operation == op.ADD:
        return arithmetic.add(a, b)
    if operation == op.SUBTRACT:
        return arithmetic.subtract(a, b)
    if operation == op.SQUARE:
        return arithmetic.square(a)
    return interpreter._apply(operation, a, b, exponent)[0]


def forward(name, a, b=ENTIRE, n=0):
    """The interpreter gives up at the first empty interval, so no operation ever gets one."""
    return EMPTY if EMPTY in (a, b) else operate(FORWARD[name], a, b, ENTIRE, n, False)


def backward(name, c, x, other=ENTIRE, n=0):
    return EMPTY if EMPTY in (c, x, other) else operate(FORWARD[name], x, other, c, n, True)


def parse_value(text):
    if not text.startswith("["):
        return int(text)
    named = {"[empty]": EMPTY, "[entire]": ENTIRE}.get(text)
    ends = text.strip("[]").split(",")
    return named or tuple(float.fromhex(e) if "x" in e.lower() else float(e) for e in ends)


def vectors(file, names):
    """Those without decorations, as a name, its operands, and the expected result."""
    for line in (DATA / "itl" / file).read_text().splitlines():
        found = re.fullmatch(r"\s*(\w+) (.*) = (\[[^\]]*\]);", line)
        if found and found[1] in names and "]_" not in line and "nai" not in line:
            operands = map(parse_value, re.findall(r"\[[^\]]*\]|-?\d+", found[2]))
            yield found[1], list(operands), parse_value(found[3]), line


def excess(ours, expected):
    """By how many floats each end of ours lies outside the expected one."""
    if expected == EMPTY or ours[0] > ours[1]:
        return [0 if (expected == EMPTY) == (ours[0] > ours[1]) else inf]
    ranks = [int(np.float64(abs(x)).view(np.int64)) * (-1 if x < 0 else 1) for x in ours + expected]
    return [ranks[2] - ranks[0], ranks[1] - ranks[3]]


@needs_vectors
def test_the_forward_vectors_are_enclosed_tightly():
    count = 0
    for name, operands, expected, line in vectors("libieeep1788_elem.itl", [*FORWARD, "recip"]):
        if name in ("pown", "recip"):
            ours = forward("pown", operands[0], n=operands[1] if name == "pown" else -1)
        else:
            ours = forward(name, *operands)
        assert all(0 <= floats <= ULPS for floats in excess(ours, expected)), (line, ours)
        count += 1
    assert count > 900


@needs_vectors
def test_the_reverse_vectors_are_enclosed_tightly():
    kinds = ("sqr", "abs", "pown", "sin", "cos", "mul")
    names = [f"{kind}Rev{form}" for kind in kinds for form in ("", "Bin", "Ten")]
    count, unexplained = 0, []
    for name, operands, expected, line in vectors("libieeep1788_rev.itl", names):
        kind, form = name.split("Rev")
        n = operands.pop() if kind == "pown" else 0
        other = operands.pop(0) if kind == "mul" else ENTIRE
        c, x = operands if form else (operands[0], ENTIRE)
        ours = backward(kind, c, x, other, n)
        floats = excess(ours, expected)
        if min(floats) == -1:  # The vector is an ulp too wide, if ours is beyond the true end too.
            ends = [end for end, out in zip(ours, floats, strict=True) if out < 0]
            floats = [0] if all(not c[0] < exact(kind, e, n=n) < c[1] for e in ends) else floats
        if not all(0 <= out <= ULPS for out in floats):
            unexplained.append((line, ours))
        count += 1
    assert (unexplained, count > 400) == ([], True)


def exact(name, x, y=1.0, n=0):
    """None where it is undefined."""
    if (name, y) == ("div", 0) or (name == "pown" and n < 0 and x == 0):
        return None
    if (name == "sqrt" and x < 0) or (name == "log" and x <= 0):
        return None
    if name in op.OPERATIONS and name in ("sqrt", "exp", "log", "sin", "cos"):
        with mpmath.workprec(2400):
            return getattr(mpmath, name)(mpmath.mpf(max(-1e4, min(x, 1e4)) if name == "exp" else x))
    x, y = Fraction(x), Fraction(y)
    return {
        "add": lambda: x + y,
        "sub": lambda: x - y,
        "mul": lambda: x * y,
        "div": lambda: x / y,
        "min": lambda: min(x, y),
        "max": lambda: max(x, y),
        "neg": lambda: -x,
        "abs": lambda: abs(x),
        "sqr": lambda: x * x,
        "pown": lambda: x**n,
    }[name]()


def random_float(rng):
    sign, kind = rng.choice([-1, 1]), rng.random()
    if kind < 0.15:
        return sign * rng.choice([0.0, 1.0, 2.0, np.pi, np.pi / 2, 5e-324, sys.float_info.max])
    return sign * rng.random() * (8 if kind < 0.75 else 2.0 ** rng.randint(-1074, 1023))


def random_interval(rng):
    low, high = sorted([random_float(rng), random_float(rng)])
    inside = [min(high, max(low, low * t + high * (1 - t))) for t in (0, 1, rng.random())]
    return (low, high), rng.choice(inside)


@pytest.mark.parametrize("name", [name for name in FORWARD if name != "/"])
def test_no_point_is_lost_in_either_direction(name):
    rng = random.Random(name)
    for _ in range(400):
        (a, x), (b, y), n = random_interval(rng), random_interval(rng), rng.randint(-9, 9)
        if (value := exact(name, x, y, n)) is None:
            continue
        low, high = forward(name, a, b, n)
        assert low <= value <= high, (a, b, x, y, n)

        low, high = tight = forward(name, (x, x), (y, y), n)
        assert low <= value <= high, (x, y, n)
        assert isinf(low) or isinf(high) or high - low <= 2 * ULPS * ulp(max(-low, high))
        if name not in ("add", "sub"):
            low, high = backward(name, tight, a, b if name in BINARY else a, n)
            assert low <= x <= high, (a, b, x, y, n)


@pytest.mark.parametrize(
    ("name", "a", "b", "n", "result"),
    [
        ("sub", (0.0, 1.0), (1.0, 1.0), 0, (-1, 0)),
        ("div", (1.0, 3.0), (2.0, 4.0), 0, (0.25, 1.5)),
        ("sqrt", (-1.0, 9.0), ENTIRE, 0, (0, 3)),
        ("pown", (-2.0, 3.0), ENTIRE, 3, (-8, 27)),
        ("log", (1.0, 1.0), ENTIRE, 0, (0, 0)),
        ("cos", (-1.0, 3.5), ENTIRE, 0, (-1, 1)),
    ],
)
def test_an_exact_result_stays_exact(name, a, b, n, result):
    assert forward(name, a, b, n) == result


def test_a_constant_lies_between_its_two_floats():
    low, high = op.enclosure(Fraction(1, 10))
    assert low < Fraction(1, 10) < high == 0.1 == low + ulp(low)
    assert op.enclosure(Fraction(10**400)) == (sys.float_info.max, inf)
