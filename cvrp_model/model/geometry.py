"""Distances between points, and their rounding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen_floats, read_only
from .errors import InvalidProblemError

Rounding = Literal["nearest", "dimacs", "none", "thousandths"]

EARTH_RADIUS_KM = 6371.0088  # The IUGG mean radius

# Floats can leave a distance of exactly 2.3 at 2.2999999999999998, which must not be cut to 2.2.
_FLOAT_SLACK = 1e-9
# The steps in a unit, and the share of a step that is added before the rest is cut off.
_STEPS = {"nearest": (1.0, 0.5), "dimacs": (10.0, 0.0), "thousandths": (1000.0, 0.5), "none": (0.0, 0.0)}
_BLOCK_CELLS = 1 << 15  # Few enough for a block's temporaries to stay in the processor's cache


def rounded(distances: Floats, rounding: Rounding) -> Floats:
    """`nearest` rounds a half up, as TSPLIB does. `dimacs` truncates to one decimal."""
    return in_steps(distances, *steps_of(rounding))


def in_steps(distances: Floats, steps: float, lift: float) -> Floats:
    return np.floor(distances * steps + lift) / steps if steps else distances


def steps_of(rounding: Rounding) -> tuple[float, float]:
    steps, lift = _STEPS[rounding]
    return steps, lift + _FLOAT_SLACK


def euclidean(origins: Floats, destinations: Floats) -> Floats:
    """A row for each origin and a column for each destination."""
    return line_lengths(origins.T[:, :, np.newaxis], destinations.T, on_globe=False)


def great_circle_km(origins: Floats, destinations: Floats) -> Floats:
    """Between (lat, lon) in degrees, laid out as `euclidean`."""
    return line_lengths(_on_unit_sphere(origins)[:, :, np.newaxis], _on_unit_sphere(destinations), on_globe=True)


@dataclass(frozen=True, eq=False)
class StraightLines:
    """The distances among points. It is indexed like their matrix, but works out only the cells that are asked for.

    `points` are (x, y), or `on_globe` (lat, lon) in degrees, which gives kilometres along great circles.
    """

    points: Floats
    on_globe: bool = False
    rounding: Rounding = "none"

    def __init__(self, points: ArrayLike, on_globe: bool = False, rounding: Rounding = "none") -> None:
        pairs = frozen_floats(points)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.isfinite(pairs).all():
            raise InvalidProblemError("points needs a finite (x, y) pair for each node, the depot first.")
        if rounding not in _STEPS:
            raise InvalidProblemError(f"rounding is {rounding!r}. Give one of {', '.join(_STEPS)}.")
        vars(self).update(points=pairs, on_globe=on_globe, rounding=rounding)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, cells: Any) -> Any:
        rows, columns = (numbers[cells] for numbers in self._numbers)
        return self.between(rows, columns)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        """Filled in blocks of rows, so that the matrix itself is the only large array."""
        matrix, nodes, step = np.empty(self.shape, dtype), np.arange(len(self)), 1 + _BLOCK_CELLS // (len(self) + 1)
        for first in range(0, len(self), step):
            matrix[first : first + step] = self.between(nodes[first : first + step, np.newaxis], nodes)
        return matrix

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    @cached_property
    def positions(self) -> Floats:
        """[axis, point], in a space where the nearer of two points is nearer by a straight line too."""
        return read_only(np.ascontiguousarray(_on_unit_sphere(self.points) if self.on_globe else self.points.T))

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Pair by pair, where the two broadcast."""
        here, there = (self.positions.take(np.asarray(nodes), axis=1) for nodes in (origins, destinations))
        return rounded(line_lengths(here, there, self.on_globe), self.rounding)

    def from_point(self, point: ArrayLike) -> Floats:
        """To each of the points, from one that need not be among them."""
        here = self.through([point]).positions
        return rounded(line_lengths(here, self.positions, self.on_globe), self.rounding)

    def through(self, points: Any) -> Self:
        """The same kind of lines among other points."""
        return replace(self, points=frozen_floats(points))

    @cached_property
    def _numbers(self) -> tuple[Any, Any]:
        """The row and the column of each cell, as views that take no memory."""
        columns = np.broadcast_to(np.arange(len(self)), self.shape)
        return columns.T, columns


Matrix = Floats | StraightLines


def among(matrix: Matrix, nodes: Sequence[int]) -> Matrix:
    """Just these rows and columns."""
    if isinstance(matrix, StraightLines):
        return matrix.through(matrix.points[nodes])
    return read_only(matrix[np.ix_(nodes, nodes)])


def _on_unit_sphere(degrees: Floats) -> Floats:
    lat, lon = np.radians(degrees).T
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def line_lengths(here: Floats, there: Floats, on_globe: bool) -> Floats:
    """The first index of each is the axis."""
    chord = np.sqrt(sum((start - end) ** 2 for start, end in zip(here, there, strict=True)))
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)) if on_globe else chord  # type: ignore[no-any-return]
