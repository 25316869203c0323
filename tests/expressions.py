"""Random expressions over a few small domains, and their values by plain Python."""

import math
from fractions import Fraction
from itertools import combinations, pairwise

from csplab.model.stated.expressions import Call, Reference

DOMAINS = [(0, 1), (0, 1), (0, 1, 2), (-2, 0, 3), (3, 1), (-1, 1), (2,), (0, 4, 2)]
SYMBOLS = ("red", "blue", 1)
CONSTANTS = [0, 1, 1, 2, 3, 5, -1, -2, Fraction(1, 2), Fraction(-3, 10), Fraction(5, 4)]
ORDERS = ["lt", "le", "gt", "ge"]


class RandomExpressions:
    """The last variable has symbols."""

    def __init__(self, draw, variables=4):
        self.draw = draw
        self.domains = [*(draw.choice(DOMAINS) for _ in range(variables)), SYMBOLS]

    def several(self, make, depth, counts=(2, 2, 3, 4)):
        return tuple(make(depth - 1) for _ in range(self.draw.choice(counts)))

    def number(self, depth):
        draw = self.draw
        if depth <= 0 or draw.random() < 0.1:
            variable = Reference(draw.randrange(len(self.domains) - 1))
            return variable if draw.random() < 0.8 else draw.choice(CONSTANTS)
        kind = draw.choice(
            ["add"] * 5
            + ["scaled", "scaled", "mul", "min", "max", "sub", "dist", "neg", "abs", "sqr", "pow"]
            + ["if", "condition", "condition", "division", "division"]
        )
        inner = self.number(depth - 1)
        match kind:
            case "scaled":
                return Call("mul", (draw.choice(CONSTANTS), inner))
            case "neg" | "abs" | "sqr":
                return Call(kind, (inner,))
            case "sub" | "dist" | "mul":
                return Call(kind, (inner, self.number(depth - 1)))
            case "pow":
                return Call(kind, (inner, draw.choice([0, 1, 2, 3, Reference(0)])))
            case "if":
                return Call(kind, (self.condition(depth - 1), inner, self.number(depth - 1)))
            case "condition":
                return self.condition(depth)
            case "division":
                divisor = draw.choice([draw.choice(CONSTANTS), self.number(depth - 1)])
                return Call(draw.choice(["/", "//", "%", "div", "mod"]), (inner, divisor))
        return Call(kind, self.several(self.number, depth))

    def symbol(self, depth):
        if depth > 0 and self.draw.random() < 0.4:
            return Call("if", (self.condition(depth - 1), *self.several(self.symbol, depth, [2])))
        return self.draw.choice([Reference(len(self.domains) - 1), "red", self.number(depth)])

    def condition(self, depth):
        draw = self.draw
        kinds = ["compare"] * 5 + ["chain", "range", "in", "symbol"]
        if depth > 1:
            kinds += ["and", "or", "or", "xor", "iff", "imp", "not", "if", "same"]
        match kind := draw.choice(kinds):
            case "compare":
                other = self.number(draw.choice([0, 0, depth - 1]))
                return Call(draw.choice([*ORDERS, "eq", "ne"]), (self.number(depth), other))
            case "chain":
                operands = self.several(self.number, depth, [3])
                return Call(draw.choice([*ORDERS, "eq", "ne"]), operands)
            case "range":
                total, names = self.number(depth), [*ORDERS, "ne"]
                sides = [Call(draw.choice(names), (total, draw.randint(-1, 4))) for _ in range(2)]
                return Call(draw.choice(["and", "or"]), tuple(sides))
            case "in":
                options = draw.sample([*range(-3, 7), self.number(0)], draw.randint(0, 6))
                return Call(draw.choice(["in", "notin"]), (self.number(depth), *options))
            case "symbol":
                operands = self.several(self.symbol, depth, [2, 2, 3])
                return Call(draw.choice(["eq", "ne", "in"]), operands)
            case "same":
                return Call(draw.choice(["eq", "ne"]), self.several(self.condition, depth, [2]))
        counts = {"not": [1], "imp": [2], "if": [3]}.get(kind, [2, 2, 3])
        return Call(kind, self.several(self.condition, depth, counts))


def plain_value(expression, values):
    """Raises ArithmeticError where it is undefined."""
    if isinstance(expression, Reference):
        return values[expression.variable]
    if not isinstance(expression, Call):
        return expression
    name, operands = expression
    if name == "if":
        return plain_value(operands[1 if plain_value(operands[0], values) else 2], values)
    try:
        found = [plain_value(operand, values) for operand in operands]
    except ArithmeticError:
        if name in _CONDITIONS:
            return 0
        raise
    return int(_CONDITIONS[name](*found)) if name in _CONDITIONS else _NUMBERS[name](*found)


def _power(base, exponent):
    if exponent < 0:
        raise ArithmeticError
    return base**exponent


_CONDITIONS = {
    "lt": lambda *v: all(a < b for a, b in pairwise(v)),
    "le": lambda *v: all(a <= b for a, b in pairwise(v)),
    "gt": lambda *v: all(a > b for a, b in pairwise(v)),
    "ge": lambda *v: all(a >= b for a, b in pairwise(v)),
    "eq": lambda *v: len(set(v)) == 1,
    "ne": lambda *v: all(a != b for a, b in combinations(v, 2)),
    "in": lambda a, *v: a in v,
    "notin": lambda a, *v: a not in v,
    "not": lambda a: not a,
    "and": lambda *v: all(v),
    "or": lambda *v: any(v),
    "xor": lambda *v: sum(v) % 2,
    "iff": lambda *v: len(set(v)) == 1,
    "imp": lambda a, b: a <= b,
}
_NUMBERS = {
    "add": lambda *v: sum(v),
    "mul": lambda *v: math.prod(v),
    "min": min,
    "max": max,
    "sub": lambda a, b: a - b,
    "dist": lambda a, b: abs(a - b),
    "neg": lambda a: -a,
    "abs": abs,
    "sqr": lambda a: a * a,
    "pow": _power,
    "/": lambda a, b: Fraction(a) / b,
    "//": lambda a, b: a // b,
    "%": lambda a, b: a % b,
    "div": lambda a, b: int(Fraction(a) / b),
    "mod": lambda a, b: a - b * int(Fraction(a) / b),
}
