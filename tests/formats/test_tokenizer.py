"""The tokenizer splits as `str.split` does, and reads numbers as `int` does."""

import random
import sys

from csplab.formats.bulk.tokenizer import tokenize
from csplab.formats.text import LARGEST


def test_numbers_of_every_length_with_any_character_anywhere():
    rng, words = random.Random(0), []
    for length in range(1, 27):
        number = "".join(rng.choices("0123456789", k=length))
        words += [number, f"-{number}", f"+{number}", "9" * length]
        words += [
            number[:at] + other + number[at + 1 :]
            for at in range(length)
            for other in "/:_-+.p\0\x7f\u0663"
        ]
    tokens = tokenize(" ".join(words), None, "")
    for place, (word, value) in enumerate(zip(words, tokens.values.tolist(), strict=True)):
        try:
            expected = max(int(word), -LARGEST - 1)
        except ValueError:
            assert value < -LARGEST - 1, word
        else:
            assert tokens.huge.get(place, value) == expected, word


def test_exactly_the_spaces_of_unicode_separate_words():
    characters = [
        chr(code) for code in range(sys.maxunicode + 1) if code < 300 or chr(code).isspace()
    ]
    text = "".join(f"a{character}b\n" for character in characters)
    first_word = tokenize(text, None, "").first_word
    lengths = first_word[1:] - first_word[:-1]
    assert lengths.tolist() == [len(line.split()) for line in text.split("\n")]
