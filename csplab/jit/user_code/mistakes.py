"""Turns what Numba or the user's function raised into one sentence, at the user's own line."""

import linecache
import re
import traceback
from collections.abc import Iterable
from types import FunctionType

from csplab.system.errors import InputError


class CompileError(InputError):
    """A mistake that shows before the search starts, so that no run is worth making."""


class MisuseError(Exception):
    """A wrong call of a search or a view. Compiled code can raise only fixed messages, so the
    numbers for their placeholders wait in the run's tally."""


OWN_CAUSE, OWN_PLACE = "csplab says: ", "csplab found at: "
"""They mark our own sentence, without its place and with it, in the pages that Numba adds."""

_TYPES = {
    r"(Literal\[int\]|u?int\d|IntegerLiteral)": "a whole number",
    r"float\d": "a float",
    r"(Literal\[bool\]|bool)": "a flag",
    r"(Literal\[str\]|unicode_type|\[unichr)": "a text",
    r"none": "None",
    r"Optional": "something that may be None",
    r"readonly ": "an array from outside the function, which cannot be changed",
    r"(unaligned |nested)?array\(float": "an array of floats",
    r"(unaligned |nested)?array": "an array",
    r"(reflected )?list|LiteralList": "a list",
    r"(Uni)?Tuple|\(": "a tuple",
    r"range": "a range",
    r"Search": "the search",
    r"\w+View$": "the view",
    r"Record": "the parameters or the counters",
    r"Module": "a module",
    r"(Bound)?Function|type\(CPUDispatcher": "a function",
}
_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "floordiv": "//", "mod": "%"}
_OPERATORS |= {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!=", "pow": "**"}
_OPERATORS |= {"and_": "&", "or_": "|", "xor": "^", "lshift": "<<", "rshift": ">>"}
_OPERATORS |= {f"i{name.strip('_')}": f"{sign}=" for name, sign in _OPERATORS.items()}
_OPERATORS |= {"contains": "`in`", "bool": "a condition"}
_ONLY_CHECKED = "cannot be compiled. It works only with checked=True."


def place_in_traceback(error: BaseException, functions: Iterable[FunctionType]) -> str | None:
    files = {function.__code__.co_filename for function in functions}
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
    return f"{frames[-1].filename}:{frames[-1].lineno}" if frames else None


def place_of(function: FunctionType) -> str:
    return f"{function.__code__.co_filename}:{function.__code__.co_firstlineno}"


def explained(error: Exception, function: FunctionType) -> str:
    """Why Numba gave up on a function. If a helper of that was the reason, it has said so."""
    text, file = re.sub(r"\x1b\[[\d;]*m", "", str(error)), function.__code__.co_filename
    if found := re.search(f"{OWN_PLACE}(.*)", text):
        return found[1]
    if isinstance(error, KeyError):  # Only without a source, in which `usage` finds the line.
        return f"{place_of(function)}: there is no parameter or counter {text}."
    if "operation: unknown operation" in text and (line := _line_of_walrus(function)):
        return f"{file}:{line}: this := cannot be compiled. Assign on a line of its own."
    lines = re.findall(rf"{re.escape(file)} \(([1-9]\d*)\)", text)[:1]
    lines = lines or re.findall(r'File ".*", line ([1-9]\d*)', text)  # In no fixed order.
    place = f"{file}:{max(map(int, lines))}" if lines else place_of(function)
    return f"{place}: {_cause(text)}"


def _line_of_walrus(function: FunctionType) -> int | None:
    """Numba loses track of a call whose argument is `x := f()`, and then names no line."""
    file, numbers = function.__code__.co_filename, (n for *_, n in function.__code__.co_lines())
    found = (n for n in numbers if n and re.search(r"\w\(.*:=", linecache.getline(file, n)))
    return min(found, default=None)


def in_words(kind: object) -> str:
    """One of Numba's types."""
    matching = (words for start, words in _TYPES.items() if re.match(start, str(kind).strip()))
    return next(matching, "an object")


def _cause(text: str) -> str:
    if found := re.search(f"{OWN_CAUSE}(.*)", text):
        return found[1]
    if found := re.search(r">>> (?:static_)?(\S+?)\((.*)\)", text):
        return _wrong_operands(found[1], _listed(found[2]))
    if found := re.search(r"Cannot unify (.+) and (.+) for '([^'.]+)", text):
        name = f"'{found[3]}'" if found[3].isidentifier() else "this"
        return _two_types(name, found[1], found[2])
    if found := re.search(r"Can't unify return type from the following types: (.*)", text):
        return _two_types("the result", *_listed(found[1])[:2])
    if "should be a tuple, got Optional" in text:
        return "what may be None cannot follow a *. Unpack it first: variable, value = move."
    if "Cannot capture the non-constant value" in text:
        return "a lambda that uses a variable cannot be passed on, as for `key=`. Write a loop."
    if "literal list" in text:
        return "the items of this list have different types. Use a tuple, or one type."
    if found := re.search(r"Cannot cast (.+) to (.+):", text):
        return f"{in_words(found[1])} cannot take the place of {in_words(found[2])}."
    if "list(undefined)" in text:
        return "nothing shows what this empty list is to hold. Append to it, or use an array."
    if found := re.search(r"Unknown attribute '(\w+)' of type (.*)", text):
        if module := re.match(r"Module\(<module '([\w.]+)'", found[2]):
            return f"{module[1]}.{found[1]} {_ONLY_CHECKED}"
        return f"in compiled code, {in_words(found[2])} has no '{found[1]}'."
    if found := re.search(r"(?:Untyped global name|unsupported NumPy function) '([\w.]+)'", text):
        return f"'{found[1]}' {_ONLY_CHECKED}"
    if found := re.search(r"Invalid use of getiter with parameters \((.*)\)", text):
        hint = " Use range(...)." if in_words(found[1]) == "a whole number" else ""
        return f"a loop cannot go over {in_words(found[1])}.{hint}"
    if found := re.search(
        r"Invalid use of BoundFunction\((?:\w+\.)?(\w+) .* parameters \((.*)\)", text
    ):
        return _wrong_operands(found[1], _listed(found[2]))
    if found := re.search(r"Invalid use of (.*) with parameters", text):
        return f"{in_words(found[1])} cannot be called like this."
    if found := re.search(r"failed to unpack (.*)", text):
        return f"{in_words(found[1])} cannot be unpacked into several variables."
    if found := re.search(r"wrong tuple length for .*expected (\d+), got (\d+)", text):
        return f"{found[2]} values cannot be unpacked into {found[1]} variables."
    if found := re.search(r"variable named (\w+)|(?:name|Variable) '(\w+)' is not defined", text):
        return f"'{found[1] or found[2]}' is used before it has a value."
    lines = [line.strip() for line in text.splitlines()]
    first = next((line for line in lines if line and not line.startswith("Failed in")), "")
    return f"this cannot be compiled: {first[:150]}"


def _two_types(name: str, first: str, second: str) -> str:
    one, other = in_words(first), in_words(second)
    kinds = (
        f"{one} in one place, and {other}" if one != other else f"{one}, and one of another kind"
    )
    return f"{name} is {kinds} in another, but compiled code needs it to keep one type."


def _wrong_operands(name: str, kinds: list[str]) -> str:
    words = [in_words(kind) for kind in kinds]
    advice = " Try np.array(...)." if "a list" in words[name.endswith("item") :] else ""
    if name in ("getitem", "setitem"):
        if "float" in kinds[1]:
            return "an index has to be a whole number, but this is a float. Use int(...) or //."
        if name == "setitem" and kinds[0].startswith("readonly"):
            return "an array from outside the function cannot be changed. Make it inside."
        stored = f", and set to {words[2]}" if name == "setitem" and words[2:] else ""
        return f"{words[0]} cannot be indexed by {words[1]}{stored}.{advice}"
    if words[1:] and words[0] in ("the search", "the view"):  # Its own method.
        del words[0]
    given = " and ".join(words) or "no arguments"
    return (
        f"in compiled code, {_OPERATORS.get(name, f'{name}(...)')} does not take {given}.{advice}"
    )


def _listed(text: str) -> list[str]:
    """Splits at the commas that are in no brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [re.sub(r"^\w+=", "", item.strip()) for item in items if item.strip()]
