"""A paving as a small picture. The store keeps this, since the boxes can take gigabytes."""

import json
import zlib
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from csplab.formats.yaml.numeric import lines_of
from csplab.model.numeric.problem import NumericProblem, Paving

THUMBNAIL = "sketch"
"""The name of the attachment."""
EMPTY, BOUNDARY, INNER, EDGE = range(4)

_PIXELS = 480
_MARGIN = 0.06
_CHUNK = 500_000


class PavingThumbnail(NamedTuple):
    problem: str
    """As YAML."""
    frame: list[list[float]]
    """The ends of the picture, in the first two variables."""
    pixels: NDArray[np.uint8]
    """By the first and then the second variable. Any others are projected away."""

    @classmethod
    def of(cls, problem: NumericProblem, paving: Paving) -> Self:
        # Halves, so that no width overflows.
        frame = np.array([_half_frame(paving.bounds[:, x]) for x in _axes(problem)])
        # Three layers: the boundary boxes, the inner ones, and those less their lower edges.
        corners = np.zeros((3, (_PIXELS + 1) ** 2))
        for first in range(0, len(paving.bounds), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            halves = paving.bounds[chunk, _axes(problem)] / 2
            places = (halves - frame[:, :1]) / np.diff(frame) * _PIXELS
            if len(problem.variables) == 1:
                places[:, 1] = 0.4 * _PIXELS, 0.6 * _PIXELS
            is_inner = paving.certain[chunk] >= paving.satisfied
            inner = np.rint(places[is_inner])
            corners[0] += _corners(np.floor(places[~is_inner]) + np.array([0, 1]))
            corners[1] += _corners(inner)
            corners[2] += _corners(inner + np.array([1, 0]))
        covers = corners.reshape(3, _PIXELS + 1, -1).cumsum(1).cumsum(2)[:, :-1, :-1] > 0
        pixels = np.where(covers[1], INNER, np.where(covers[0], BOUNDARY, EMPTY))
        if len(problem.variables) <= 2:  # Projected edges would fill the picture.
            pixels[covers[1] & ~covers[2]] = EDGE
            pixels[covers[0]] = BOUNDARY
        return cls("\n".join(lines_of(problem)), (2 * frame).tolist(), pixels.astype(np.uint8))

    def encode(self) -> bytes:
        heading = json.dumps({"problem": self.problem, "frame": self.frame, "size": _PIXELS})
        return zlib.compress(heading.encode() + b"\n" + self.pixels.tobytes())

    @classmethod
    def decode(cls, content: bytes) -> Self:
        heading, pixels = zlib.decompress(content).split(b"\n", 1)
        saved = json.loads(heading)
        grid = np.frombuffer(pixels, np.uint8).reshape(saved["size"], -1)
        return cls(saved["problem"], saved["frame"], grid)


def _axes(problem: NumericProblem) -> list[int]:
    return [0, min(1, len(problem.variables) - 1)]


def _half_frame(sides: NDArray[np.float64]) -> tuple[float, float]:
    low, high = sides.min() / 2, sides.max() / 2
    margin = max(_MARGIN * (high - low), 1e-9 * max(abs(low), abs(high)), 1e-100)
    return max(low - margin, -4e307), min(high + margin, 4e307)


def _corners(rectangles: NDArray[Any]) -> NDArray[np.float64]:
    """Marks whose running sums, along both axes, count the rectangles over each pixel."""
    ends = np.clip(rectangles, 0, _PIXELS).astype(np.int64)
    ends = ends[(ends[:, :, 0] < ends[:, :, 1]).all(axis=1)]
    marks = np.zeros((_PIXELS + 1) ** 2)
    for i, j in np.ndindex(2, 2):
        places = ends[:, 0, i] * (_PIXELS + 1) + ends[:, 1, j]
        marks += (-1) ** (i + j) * np.bincount(places, minlength=len(marks))
    return marks
