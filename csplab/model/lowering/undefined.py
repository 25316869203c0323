"""Splits an expression into a value that always exists, and the conditions for it to be right.

Everything after this step can then ignore division by zero, and powers below zero.
"""

from csplab.model.lowering.shapes import is_call, is_number
from csplab.model.stated.expressions import CONDITIONS, Call, Expression, apply

DIVISIONS = ("/", "//", "%", "div", "mod")


def always_defined(expression: Expression, guards: list[Expression]) -> Expression:
    """It equals the expression wherever all the conditions hold that this adds to `guards`."""
    if not isinstance(expression, Call) or expression.operator in CONDITIONS:
        return expression  # A condition is false where its operands are undefined.
    operator, operands = expression
    if operator == "if":
        condition, yes, no = operands
        of_yes: list[Expression] = []
        of_no: list[Expression] = []
        yes, no = always_defined(yes, of_yes), always_defined(no, of_no)
        guards += [apply("imp", condition, guard) for guard in of_yes]
        guards += [apply("or", condition, guard) for guard in of_no]
        return apply("if", condition, yes, no)
    if operator == "mul" and Call not in map(type, operands):
        return expression  # Most terms of a long sum are so.
    known = len(guards)
    parts = [always_defined(operand, guards) for operand in operands]
    if (safe := safe_last_operand(operator, parts[-1])) is not parts[-1]:
        guards.append(apply("ge" if operator == "pow" else "ne", parts[-1], 0))
        parts[-1] = safe
    return expression if len(guards) == known else Call(operator, tuple(parts))


def safe_last_operand(operator: str, operand: Expression) -> Expression:
    """A divisor is 1 in the place of 0, and an exponent is never below 0."""
    if operator in DIVISIONS:
        is_safe = is_call(operand, "divisor") or (is_number(operand) and operand != 0)
        return operand if is_safe else apply("divisor", operand)
    if operator == "pow":
        is_clipped = is_call(operand, "max") and 0 in operand.operands
        is_safe = is_clipped or (is_number(operand) and operand >= 0)
        return operand if is_safe else apply("max", operand, 0)
    return operand
