"""Straight lines for kernels, on days that are too large for a matrix. They agree with `model.geometry`."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats, read_only
from ..model.geometry import EARTH_RADIUS_KM, Matrix, StraightLines, in_steps, line_lengths, steps_of
from .compiled import kernel, subroutine

# Up to this half chord, which is 250 km, four terms of the arcsine's series are exact in floating point.
_SHORT = 0.02


class Lines(NamedTuple):
    positions: Floats  # [node, axis], with three axes. It has no rows where a matrix holds the distances.
    on_globe: bool
    steps: float  # In a unit of distance, or 0 without rounding
    lift: float

    @classmethod
    def of(cls, matrix: Matrix) -> "Lines":
        if not isinstance(matrix, StraightLines):
            return cls(read_only(np.zeros((0, 3))), False, 0.0, 0.0)
        positions = np.pad(matrix.positions, ((0, 3 - len(matrix.positions)), (0, 0))).T
        return cls(read_only(np.ascontiguousarray(positions)), matrix.on_globe, *steps_of(matrix.rounding))

    def between(self, origins: Any, destinations: Any) -> Floats:
        """For Python: pair by pair, where the two broadcast."""
        here, there = (np.moveaxis(self.positions[nodes], -1, 0) for nodes in (origins, destinations))
        return in_steps(line_lengths(here, there, self.on_globe), self.steps, self.lift)

    @property
    def rounding_step(self) -> float:
        """No leg is rounded by as much, up or down."""
        return 1 / self.steps if self.steps else 0.0


@kernel
def line_length(lines: Lines, origin: int, destination: Any) -> float:
    here, there = lines.positions[np.uint32(origin)], lines.positions[np.uint32(destination)]
    x, y, z = here[0] - there[0], here[1] - there[1], here[2] - there[2]
    length = math.sqrt(x * x + y * y + z * z)
    if lines.on_globe:
        half, square = length / 2, length * length / 4
        if half < _SHORT:
            length = 2 * EARTH_RADIUS_KM * (half + half * square * (1 / 6 + square * (3 / 40 + square * 15 / 336)))
        else:
            length = 2 * EARTH_RADIUS_KM * math.asin(min(half, 1.0))
    return float(np.floor(length * lines.steps + lines.lift) / lines.steps) if lines.steps else length


@subroutine
def one_line_length(lines: Lines, origin: int, destination: int) -> float:
    """For the many callers outside of the hot loops, which would each compile a copy."""
    return line_length(lines, origin, destination)
