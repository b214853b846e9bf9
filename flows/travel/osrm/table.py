"""A matrix of distances and times, while it is pieced together from blocks."""

import numpy as np

from ...records.arrays import Floats, Ints
from .block import NO_ROAD, Block, Keys

_DECIMETRES_A_KM, _TENTHS_A_MINUTE = 10_000, 600


class Side:
    """The origins or the ends. Places at one point share one of `keys`, and `positions` says which."""

    def __init__(self, points: Keys) -> None:
        self._sorted, first, ranks = np.unique(points, return_index=True, return_inverse=True)
        self.keys = points[np.sort(first)]
        self._position_by_rank = np.argsort(np.argsort(first))
        self.positions = self._position_by_rank[ranks]

    def find(self, keys: Keys) -> tuple[Ints, Ints]:
        """Which of these are here, and where."""
        ranks = np.minimum(np.searchsorted(self._sorted, keys), len(self._sorted) - 1)
        found = np.flatnonzero(self._sorted[ranks] == keys)
        return found, self._position_by_rank[ranks[found]]


class Table:
    """NaN stands for a pair that is not known yet. `offsets` are the ends' metres from their roads."""

    def __init__(self, origins: Keys, ends: Keys) -> None:
        self.origins, self.ends = Side(origins), Side(ends)
        shape = len(self.origins.keys), len(self.ends.keys)
        self.km, self.minutes = np.full(shape, np.nan), np.empty(shape)
        self.cached = np.zeros(shape, dtype=np.bool_)
        self.offsets: Floats = np.zeros(shape[1])

    def overlaps(self, origins: Keys, ends: Keys) -> bool:
        return bool(len(self.origins.find(origins)[0]) and len(self.ends.find(ends)[0]))

    def enter(self, block: Block) -> None:
        (own_rows, rows), (own_columns, columns) = self.origins.find(block.origins), self.ends.find(block.ends)
        decimetres, tenths = block.legs[:, own_rows][:, :, own_columns]
        cells, no_road = np.ix_(rows, columns), decimetres == NO_ROAD
        self.km[cells] = np.where(no_road, np.inf, decimetres / _DECIMETRES_A_KM)
        self.minutes[cells] = np.where(no_road, np.inf, tenths / _TENTHS_A_MINUTE)
        self.offsets[columns] = block.offsets[len(block.origins) + own_columns]

    def spread(self, matrix: Floats) -> Floats:
        """A row and a column for each place that was asked about. No copy is made unless two share a point."""
        rows, columns = self.origins.positions, self.ends.positions
        return matrix if matrix.shape == (len(rows), len(columns)) else matrix[np.ix_(rows, columns)]
