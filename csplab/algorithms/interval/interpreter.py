"""Turns a problem's constraints into one flat program, so that no problem needs compiling.

A constraint's instructions run on the box in the registers: forward, and backward (HC4).

HC4 is from Benhamou, Goualard, Granvilliers and Puget, "Revising Hull and Box Consistency".
"""

import sys
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from math import inf, nextafter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from csplab.algorithms.interval import arithmetic
from csplab.algorithms.interval.arithmetic import PI, Interval, has_zero, is_empty, meet, negate
from csplab.jit.compiler import step, subroutine
from csplab.model.numeric.problem import Constraint, NumericProblem, scope_of
from csplab.model.stated.expressions import Call, Expression, Reference

ADD, SUBTRACT, SQUARE, AT_MOST, BELOW, MULTIPLY, DIVIDE, NEGATE = range(8)
POWER, ABS, MIN, MAX, SQRT, EXP, LOG, SIN, COS = range(8, 17)

OPERATIONS = {
    **{"add": ADD, "sub": SUBTRACT, "mul": MULTIPLY, "/": DIVIDE, "neg": NEGATE, "abs": ABS},
    **{"min": MIN, "max": MAX, "sqrt": SQRT, "exp": EXP, "log": LOG, "sin": SIN, "cos": COS},
}


class Program(NamedTuple):
    """A register holds an interval. The variables come first, and an instruction has its own."""

    variables: int
    constraints: int
    first_instruction: NDArray[np.int64]  # by constraint, and then the end
    operation: NDArray[np.int64]  # by instruction, like the next four
    left: NDArray[np.int64]  # a register
    right: NDArray[np.int64]  # a register, which is the left one again if there is no other
    exponent: NDArray[np.int64]
    result: NDArray[np.int64]  # a register
    registers: NDArray[np.float64]  # the low and the high end of each
    is_constant: NDArray[np.uint8]  # by register
    first_member: NDArray[np.int64]  # by constraint, and then the end
    member: NDArray[np.int64]  # the variables of each constraint


def compile_problem(problem: NumericProblem) -> Program:
    assembler = _Assembler(len(problem.variables))
    starts = [0, *map(assembler.add_constraint, problem.constraints)]
    scopes = list(map(scope_of, problem.constraints))
    operation, left, right, exponent, result = (
        np.array(assembler.instructions, np.int64).reshape(-1, 5).T.copy()
    )
    return Program(
        variables=len(problem.variables),
        constraints=len(problem.constraints),
        first_instruction=np.array(starts, np.int64),
        operation=operation,
        left=left,
        right=right,
        exponent=exponent,
        result=result,
        registers=np.array([value or (0, 0) for value in assembler.registers], float).ravel(),
        is_constant=np.array([value is not None for value in assembler.registers], np.uint8),
        first_member=np.array([0, *accumulate(map(len, scopes))], np.int64),
        member=np.array([x for scope in scopes for x in scope], np.int64),
    )


class _Assembler:
    def __init__(self, variables: int) -> None:
        self.registers: list[Interval | None] = [None] * variables
        self.instructions: list[tuple[int, int, int, int, int]] = []

    def add_constraint(self, constraint: Constraint) -> int:
        """Returns where the next one starts."""
        for smaller, larger, strict in constraint:
            self._emit(BELOW if strict else AT_MOST, self._load(smaller), self._load(larger))
        return len(self.instructions)

    def _load(self, expression: Expression) -> int:
        match expression:
            case Reference(variable):
                return variable
            case Call("pi", _):
                return self._new_register(PI)
            case Call("pow", (base, int(exponent))):
                register = self._load(base)
                return self._emit(SQUARE if exponent == 2 else POWER, register, register, exponent)
            case Call("mul", (left, right)) if left == right:  # A square is never negative.
                return self._load(Call("pow", (left, 2)))
            case Call(name, (operand,)):
                register = self._load(operand)
                return self._emit(OPERATIONS[name], register, register)
            case Call(name, operands):
                registers = map(self._load, operands)
                return reduce(lambda a, b: self._emit(OPERATIONS[name], a, b), registers)
        return self._new_register(enclosure(Fraction(expression)))

    def _emit(self, operation: int, left: int, right: int, exponent: int = 0) -> int:
        self.instructions.append((operation, left, right, exponent, self._new_register(None)))
        return len(self.registers) - 1

    def _new_register(self, constant: Interval | None) -> int:
        self.registers.append(constant)
        return len(self.registers) - 1


def enclosure(number: Fraction) -> Interval:
    """The floats on either side of a number such as 0.1."""
    largest = Fraction(sys.float_info.max)
    nearest = float(max(-largest, min(number, largest)))
    low = nextafter(nearest, -inf) if nearest > number else nearest
    return low, nextafter(nearest, inf) if nearest < number else nearest


CERTAIN, POSSIBLE, NEVER = range(3)
"""The paper's C, P and N: a constraint holds on all of a box, perhaps on some, or on none."""


@step
def read(program: Program, register: int) -> Interval:
    return program.registers[2 * register], program.registers[2 * register + 1]


@step
def write(program: Program, register: int, value: Interval) -> None:
    program.registers[2 * register], program.registers[2 * register + 1] = value


@step
def classify(program: Program, constraint: int) -> int:
    """Evaluates a constraint on the box in the registers: CERTAIN, POSSIBLE or NEVER."""
    is_certain = True
    for at in range(
        program.first_instruction[constraint], program.first_instruction[constraint + 1]
    ):
        operation = program.operation[at]
        a, b = read(program, program.left[at]), read(program, program.right[at])
        if operation == ADD:
            result = arithmetic.add(a, b)
        elif operation == SUBTRACT:
            result = arithmetic.subtract(a, b)
        elif operation == SQUARE:
            result = arithmetic.square(a)
        elif operation == AT_MOST or operation == BELOW:  # noqa: SIM109
            strict = operation == BELOW
            if (a[0] > b[1]) | (strict & (a[0] == b[1])):
                return NEVER
            is_certain &= (a[1] < b[0]) | ((not strict) & (a[1] == b[0]))
            continue
        else:
            result, is_defined = _apply(operation, a, b, program.exponent[at])
            if is_empty(result):
                return NEVER
            is_certain &= is_defined
        write(program, program.result[at], result)
    return CERTAIN if is_certain else POSSIBLE


@subroutine
def _apply(operation: int, a: Interval, b: Interval, exponent: int) -> tuple[Interval, bool]:
    """The result, and whether it is defined on all of the operands."""
    if operation == MULTIPLY:
        return arithmetic.multiply(a, b), True
    if operation == DIVIDE:
        return arithmetic.divide(a, b), not has_zero(b)
    if operation == NEGATE:
        return negate(a), True
    if operation == POWER:
        return arithmetic.power(a, exponent), exponent >= 0 or not has_zero(a)
    if operation == ABS:
        return arithmetic.absolute(a), True
    if operation == MIN:
        return (min(a[0], b[0]), min(a[1], b[1])), True
    if operation == MAX:
        return (max(a[0], b[0]), max(a[1], b[1])), True
    if operation == SQRT:
        return arithmetic.square_root(a), a[0] >= 0
    if operation == EXP:
        return arithmetic.exp(a), True
    if operation == LOG:
        return arithmetic.log(a), a[0] > 0
    return arithmetic.wave(a, operation == SIN), True


@subroutine
def revise(program: Program, constraint: int) -> bool:
    """Narrows the box around the constraint's solutions. False if it has none."""
    verdict = classify(program, constraint)
    if verdict != POSSIBLE:
        return verdict == CERTAIN
    first, end = program.first_instruction[constraint], program.first_instruction[constraint + 1]
    for at in range(end - 1, first - 1, -1):
        left, right = program.left[at], program.right[at]
        a, b, c = read(program, left), read(program, right), read(program, program.result[at])
        operation = program.operation[at]
        if operation == ADD:
            a, b = arithmetic.subtract(c, b), arithmetic.subtract(c, a)
        elif operation == SUBTRACT:
            a, b = arithmetic.add(c, b), arithmetic.subtract(a, c)
        elif operation == SQUARE:
            a = arithmetic.reverse_square(c, a)
        elif operation == AT_MOST or operation == BELOW:  # noqa: SIM109
            a, b = (-inf, b[1]), (a[0], inf)
        else:
            a, b = _project(operation, a, b, c, program.exponent[at])
        if not (_narrow(program, left, a) and _narrow(program, right, b)):
            return False
    return True


@step
def _narrow(program: Program, register: int, allowed: Interval) -> bool:
    """Intersects a register with what is allowed. Returns whether anything is left."""
    narrowed = meet(read(program, register), allowed)
    if not program.is_constant[register]:
        write(program, register, narrowed)
    return not is_empty(narrowed)


@subroutine
def _project(
    operation: int, a: Interval, b: Interval, c: Interval, exponent: int
) -> tuple[Interval, Interval]:
    """Where the operands have to lie, for the result to lie in c."""
    if operation == MULTIPLY:
        return arithmetic.reverse_multiply(b, c, a), arithmetic.reverse_multiply(a, c, b)
    if operation == DIVIDE:
        return arithmetic.multiply(c, b), arithmetic.reverse_multiply(c, a, b)
    if operation == MIN:
        return arithmetic.reverse_minimum(b, c, a), arithmetic.reverse_minimum(a, c, b)
    if operation == MAX:
        a, b, c = negate(a), negate(b), negate(c)
        a, b = arithmetic.reverse_minimum(b, c, a), arithmetic.reverse_minimum(a, c, b)
        return negate(a), negate(b)
    if operation == NEGATE:
        return negate(c), b
    if operation == POWER:
        return arithmetic.reverse_power(c, a, exponent), b
    if operation == ABS:
        return arithmetic.reverse_absolute(c, a), b
    if operation == SQRT:
        return arithmetic.square(c), b
    if operation == EXP:
        return arithmetic.log(c), b
    if operation == LOG:
        return arithmetic.exp(c), b
    return arithmetic.reverse_wave(c, a, operation == SIN), b
