"""Our own random numbers, so that seeded results survive library upgrades.

The generator is xoshiro256++, seeded by SplitMix64 (Blackman and Vigna, "Scrambled Linear
Pseudorandom Number Generators").
"""

import numpy as np
from numpy.typing import NDArray

from csplab.jit.compiler import step

Stream = NDArray[np.uint64]
"""The generator's whole state: four words."""

_WORD = 2**64 - 1


def new_stream(seed: int) -> Stream:
    """The generator's state for a seed: four steps of SplitMix64."""
    words = []
    for _ in range(4):
        seed = (seed + 0x9E3779B97F4A7C15) & _WORD
        word = ((seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
        word = ((word ^ (word >> 27)) * 0x94D049BB133111EB) & _WORD
        words.append(word ^ (word >> 31))
    return np.array(words, np.uint64)


@step
def _rotate(word: np.uint64, places: int) -> np.uint64:
    return (word << np.uint64(places)) | (word >> np.uint64(64 - places))


@step
def next_word(stream: Stream) -> np.uint64:
    """64 random bits: one step of xoshiro256++."""
    a, b, c, d = stream[0], stream[1], stream[2], stream[3]
    c ^= a
    d ^= b
    stream[0], stream[1] = a ^ d, b ^ c
    stream[2], stream[3] = c ^ (b << np.uint64(17)), _rotate(d, 45)
    return _rotate(a + (d ^ b), 23) + a


@step
def random_bits(stream: Stream, count: int) -> int:
    """A number of `count` random bits, at most 63."""
    return int(np.int64(next_word(stream) >> np.uint64(64 - count)))


@step
def fraction(stream: Stream) -> float:
    """A uniform number that is at least 0, and below 1."""
    return random_bits(stream, 53) * 2.0**-53


@step
def below(stream: Stream, bound: int) -> int:
    """A number from 0 to bound - 1. Each has the same chance to within 2^-53."""
    return int(fraction(stream) * bound)
