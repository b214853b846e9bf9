"""A linear program solved roughly, with a penalty on moving the duals: an augmented Lagrangian, a column at a time.

The duals of the simplex method leap about, and its pivots are slow on hundreds of rows. This soon gets near the best
duals, and a bound needs no more than some duals and a complete pricing.
"""

from typing import NamedTuple

import numpy as np

from ..engine.compiled import entry_point
from ..model.arrays import Flags, Floats, Ints
from .rows import EXACTLY, Columns

SWEEPS = 30
# The dual of a fleet or a cut may have hundreds of legs to go. It speeds up for as long as it keeps its direction.

FASTER, SLOWER, MOST_HASTE, MOST_HASTE_OF_CUSTOMERS = 1.5, 0.5, 100.0, 3.0


class _Duals(NamedTuple):
    sense: Ints
    steps: Floats
    unclipped: Floats
    values: Floats


class Lagrangian:
    def __init__(self, sense: Ints, limit: Floats, duals: Floats, columns: Columns, amounts: Floats) -> None:
        self._sense, self._limit, self.duals, self.columns, self.amounts = sense, limit, duals, columns, amounts
        self._haste, self._moved = np.ones(len(duals)), np.zeros(len(duals))

    def move(self, step: float, most: float = np.inf) -> float:
        """A customer that is not served at all gets dearer by `step`. No amount passes `most`. Returns the work."""
        columns, before = self.columns, self.duals
        used = np.repeat(self.amounts, np.diff(columns.starts)) * columns.factors
        # A row that many routes of a plan share would otherwise take over every step.
        steps = step * self._haste / np.sqrt(np.maximum(self._limit, 1))
        unclipped = before + steps * (self._limit - np.bincount(columns.rows, used, len(before)))
        self.duals = np.where(unclipped * self._sense >= 0, unclipped, 0)
        curvature = np.add.reduceat(steps[columns.rows] * columns.factors**2, columns.starts[:-1])
        duals = _Duals(self._sense, steps, unclipped, self.duals)
        descend(columns, curvature, self.amounts, duals, np.zeros(len(curvature)), SWEEPS, most)
        steady = (self.duals - before) * self._moved > 0
        most_haste = np.where((self._sense != EXACTLY) | (self._limit > 1), MOST_HASTE, MOST_HASTE_OF_CUSTOMERS)
        self._haste = np.clip(self._haste * np.where(steady, FASTER, SLOWER), 1, most_haste)
        self._moved = self.duals - before
        return SWEEPS * len(columns.rows) / 6

    def reduced(self) -> Floats:
        cost, starts, rows, factors = self.columns
        return cost - np.add.reduceat(self.duals[rows] * factors, starts[:-1])

    def promising(self) -> Flags:
        """The columns in use, and the best of the others, up to two thirds of all."""
        reduced = np.where(self.amounts > 0, -np.inf, self.reduced())
        return np.asarray(reduced <= np.sort(reduced)[2 * len(reduced) // 3])

    def add(self, columns: Columns) -> None:
        self.columns, self.amounts = self.columns.joined(columns), np.append(self.amounts, np.zeros(len(columns.cost)))

    def keep(self, kept: Flags) -> None:
        cost, starts, rows, factors = self.columns
        entries = np.repeat(kept, lengths := np.diff(starts))
        self.columns = Columns(cost[kept], np.append(0, lengths[kept].cumsum()), rows[entries], factors[entries])
        self.amounts = self.amounts[kept]

    def change_rows(self, kept: Ints, sense: Ints, limit: Floats, columns: Columns) -> None:
        """The new rows begin with those `kept`, and `columns` are the same as before, in those rows."""
        new, self._sense, self._limit, self.columns = (0, len(limit) - len(kept)), sense, limit, columns
        self.duals, self._moved = np.pad(self.duals[kept], new), np.pad(self._moved[kept], new)
        self._haste = np.pad(self._haste[kept], new, constant_values=1)


@entry_point
def descend(
    columns: Columns, curvature: Floats, amounts: Floats, duals: _Duals, rest: Floats, sweeps: int, most: float
) -> None:
    """Give each route in turn the amount that brings its reduced cost to 0, or else none."""
    for sweep in range(sweeps):
        for column in range(len(amounts)):
            if rest[column] > sweep:
                continue
            reduced = columns.cost[column]
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                reduced -= columns.factors[entry] * duals.values[np.uint32(columns.rows[entry])]
            change = min(max(-amounts[column], -reduced / curvature[column]), most - amounts[column])
            if change == 0:
                rest[column] = sweep + min(8.0, 200 * reduced / curvature[column])  # It is far from being used.
                continue
            amounts[column] += change
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                row = np.uint32(columns.rows[entry])
                duals.unclipped[row] -= change * columns.factors[entry] * duals.steps[row]
                duals.values[row] = duals.unclipped[row] if duals.unclipped[row] * duals.sense[row] >= 0 else 0.0
