"""Splits an expression of our own `.yaml` into its words, numbers and signs."""

import re
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from csplab.system.errors import Refusal, quoted

END = ""
KEYWORDS = ("and", "or", "not", "in", "if", "else")

_LARGEST_EXPONENT = 400
_MOST_DIGITS = 4000
_SPELLINGS = {"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "\u2212": "-"}

# Every script has its own marks and joiners, so a name takes all that is no space and no sign.
_WIDE = r"[^\x00-\x7f\s≠≤≥\u2212\u2013\u00d7÷…\u2018\u2019“”]"
_NAME = rf"(?:[A-Za-z_]|{_WIDE})(?:[A-Za-z0-9_]+|{_WIDE})*+"
_INDEX = r"\s*\[(?:[^\[\]#]|\[[^\[\]]*\])*+\]"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"""(?:{"|".join(KEYWORDS)})(?![A-Za-z0-9_]|{_WIDE})
    | {_NAME}(?:{_INDEX})*+
    | 0[xX](?:_?[0-9a-fA-F])+ | 0[oO](?:_?[0-7])+ | 0[bB](?:_?[01])+
    | (?:{_DIGITS}(?:\.(?!\.)(?:{_DIGITS})?)? | \.{_DIGITS})(?:[eE][-+]?{_DIGITS})?
    | '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+"
    | \#.* | \\\n
    | <=> | <-> | ==+> | =+= | [<>!=/~]= | => | =< | -> | <>
    | \*\* | // | && | \|\| | \.\.+ | \S""",
    re.VERBOSE,
)
_WHOLE_NAME = re.compile(rf"{_NAME}(?:{_INDEX})*+")

_IMPLICATION = "Write 'if a then b' as: not (a) or (b)."
_RANGE = "Write a range as 1 <= x <= 9, or list all its values, as in x in [1, 2, 3]."
# What to write for a sign or a word of another language.
ADVICE = {
    **dict.fromkeys(["&", "&&", "AND", "And"], "Write 'and'."),
    **dict.fromkeys(["||", "OR", "Or"], "Write 'or'."),
    **dict.fromkeys(["!", "~", "NOT", "Not"], "Write 'not'."),
    **dict.fromkeys(["<>", "/=", "~="], "Write '!='."),
    **dict.fromkeys(["->", "==>", "implies", "then", "if"], _IMPLICATION),
    **dict.fromkeys(["<->", "<=>", "iff"], "Write (a) == (b) for two conditions that agree."),
    **dict.fromkeys(["..", "...", "…", "to", "between"], _RANGE),
    **dict.fromkeys(["\u2018", "\u2019", "“", "”"], "Write straight quotes."),
    **dict.fromkeys(["'", '"'], "This quote is never closed."),
    **dict.fromkeys([",", ";"], "Give each constraint its own dash. Numbers have no commas."),
    **dict.fromkeys(["is", "==="], "Write '==' or '!='."),
    "|": "Write 'or', or abs(x) for an absolute value.",
    "=>": f"'At least' is '>='. {_IMPLICATION}",
    "=<": "Write '<='.",
    "xor": "Write (a) != (b) for exactly one of two conditions.",
    "mod": "Write '%'.",
    "for": "There are no loops: list every term, or make the text in Python for csplab.build.",
    "\u00d7": "Write '*'.",
    "÷": "Write '/'.",
    "\u2013": "This is a dash. Write '-'.",
}


def tokens_of(text: str) -> list[str]:
    """Without comments, each of which ends with its line. A name includes its index: x[1]."""
    found = _TOKEN.findall(text)
    return [_SPELLINGS.get(token, token) for token in found if token[0] != "#" and token != "\\\n"]


def is_name(token: str) -> bool:
    is_plain = token.isascii() and token.isidentifier()  # Far quicker than the pattern.
    return token not in KEYWORDS and (is_plain or _WHOLE_NAME.fullmatch(token) is not None)


def is_number(token: str) -> bool:
    return "0" <= token.removeprefix(".")[:1] <= "9"


def is_quoted(token: str) -> bool:
    return len(token) > 1 and token[0] in "'\""


def is_in_parentheses(text: str) -> bool:
    """Whether one pair holds all of it, as in (a < b) but not in (a) < (b)."""
    tokens = tokens_of(text)
    depths = accumulate((token == "(") - (token == ")") for token in tokens[:-1])
    return tokens[:1] == ["("] and all(depths)


def number_of(token: str) -> int | Fraction:
    """Exactly as it was typed."""
    if len(token) <= _MOST_DIGITS:
        if token.replace("_", "").isdigit():
            return int(token)
        if token[1].lower() in "xob":
            return int(token, 0)
        exponent = token.lower().partition("e")[2]
        if len(exponent) <= 5 and abs(int(exponent or 0)) <= _LARGEST_EXPONENT:
            return Fraction(Decimal(token))
    raise Refusal(f"{quoted(token)} is too large or too small a number.")
