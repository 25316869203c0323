from collections import Counter

import numba
import numpy as np
from scipy.stats import chisquare

from csplab.jit.random import new_stream, next_word
from csplab.jit.sampling import Draws


def test_seeding_is_splitmix64():
    assert new_stream(0).tolist()[:2] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


def test_the_stream_is_xoshiro256_plus_plus():
    draw = numba.njit(lambda stream: next_word(stream))
    stream = np.array([1, 2, 3, 4], np.uint64)
    expected = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
    assert [draw(stream) for _ in expected] == expected


def test_every_sample_is_equally_likely():
    stream = new_stream(1)
    listed = Counter(tuple(Draws(stream).sample(6, 3)) for _ in range(2000))
    flagged = Counter(tuple(np.flatnonzero(row)) for row in Draws(stream).subsets(2000, 6, 3))
    for counts in (listed, flagged):
        assert len(counts) == 20
        assert chisquare(list(counts.values())).pvalue > 0.001
