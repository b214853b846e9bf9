"""The master problem's constraints, and what their duals prove.

Row 0 limits the priority lost, row j serves customer j, then follow a row for each class and one for each cut.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import entry_point
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT
from .labels import MOST_SUBSET_ROWS, WORDS, Bits
from .relaxation import Relaxation
from .routes import Routes

AT_MOST, EXACTLY, AT_LEAST = -1, 0, 1  # Also the sign that a row's dual must have
UPWARDS = 1 + 1e-12  # For the factors of a cut, which floating point must not lower
_ROUNDING = 1e-12  # Of a sum of floats, relative to the size of its terms


@dataclass(frozen=True, eq=False)
class Cut:
    """It counts the times that routes enter `members`.

    A subset-row cut, which has a `memory`, counts every second visit to a member instead. It starts afresh whenever the
    route leaves the memory (Pecin and others, 2017).

    A cut on the fleet counts each route by the entry of `weights` for its class.
    """

    members: Flags
    sense: int
    limit: int
    memory: Flags | None = None
    branching: bool = False  # It does not hold for every plan.
    weights: tuple[float, ...] = ()
    left_out: Floats | None = None  # What leaving out each optional customer counts for

    @property
    def key(self) -> Hashable:
        """The same for cuts that say the same, whatever they remember."""
        return self.members.tobytes(), self.sense, self.limit, self.memory is None, self.weights


class Columns(NamedTuple):
    """A sparse matrix, column by column."""

    cost: Floats
    starts: Ints
    rows: NDArray[np.int32]
    factors: Floats

    def joined(self, more: "Columns") -> "Columns":
        starts = np.append(self.starts[:-1], self.starts[-1] + more.starts)
        rows, factors = np.append(self.rows, more.rows), np.append(self.factors, more.factors)
        return Columns(np.append(self.cost, more.cost), starts, rows, factors)


class Prices(NamedTuple):
    """Duals as the pricing needs them. Every plan costs at least `worth` plus the reduced costs of its routes."""

    worth: float
    visits: Floats
    vehicles: Floats
    borders: Floats  # [i, j]: the duals of the sets with i inside and j outside, or the other way round
    members: Bits
    recalled: Bits
    penalty: Floats

    def of_arcs(self, vehicle_class: int, tails: Ints, heads: Ints) -> Floats:
        """What the duals pay for an arc. A route that enters a set also leaves it, so each arc gets half."""
        visits = np.concatenate([[self.vehicles[vehicle_class]], self.visits[1:]])
        borders = self.borders[tails, heads] + self.borders[heads, tails]
        return np.asarray((visits[tails] + visits[heads] + borders) / 2)


class Rows:
    def __init__(self, relaxation: Relaxation, cuts: Sequence[Cut]) -> None:
        self.relaxation, self.cuts = relaxation, tuple(cuts)
        nodes, classes = relaxation.nodes, len(relaxation.classes)
        self.first_cut = nodes + classes
        fleet = EXACTLY if relaxation.problem.exact_fleet else AT_MOST
        self.sense = np.array([AT_MOST, *[EXACTLY] * (nodes - 1), *[fleet] * classes, *(cut.sense for cut in cuts)])
        self.limit = np.array([1 + 1e-9, *[1] * (nodes - 1), *relaxation.available, *(cut.limit for cut in cuts)])
        self.is_subset_row = np.array([cut.memory is not None for cut in cuts], np.bool_)
        self._weighted = np.flatnonzero([bool(cut.weights) for cut in cuts])
        self._weights = np.array([cut.weights for cut in cuts if cut.weights]).reshape(-1, classes)
        nobody = np.zeros(np.count_nonzero(relaxation.optional))
        left_out = [nobody if cut.left_out is None else cut.left_out for cut in cuts]
        self.left_out = np.array(left_out).reshape(len(cuts), len(nobody))
        self._members = np.array([cut.members for cut in cuts], np.bool_).reshape(-1, nodes)
        self._memory = np.array([cut.members if cut.memory is None else cut.memory for cut in cuts], np.bool_).reshape(
            -1, nodes
        )

    def __len__(self) -> int:
        return len(self.limit)

    def factors(self, routes: Routes) -> np.ndarray:
        """[route, row]."""
        matrix = np.zeros((len(routes), len(self)), np.int32)
        matrix[np.arange(len(routes)), self.relaxation.nodes + routes.vehicle_class] = 1
        members, memory = np.ascontiguousarray(self._members.T), np.ascontiguousarray(self._memory.T)
        count_rows(routes.stops, members, memory, self.is_subset_row, np.zeros(len(self.cuts), np.bool_), matrix)
        if not len(self._weighted):
            return matrix
        weighted = matrix.astype(np.float64)
        weighted[:, self.first_cut + self._weighted] = self._weights.T[routes.vehicle_class]
        return weighted

    def columns(self, routes: Routes) -> Columns:
        return sparse(routes.cost, self.factors(routes))

    def skips(self) -> Columns:
        """For each customer that may be left out."""
        optional = np.flatnonzero(self.relaxation.optional)
        matrix = np.zeros((len(optional), len(self)))
        matrix[np.arange(len(optional)), optional], matrix[:, 0] = 1, self.relaxation.loss[optional]
        matrix[:, self.first_cut :] = self.left_out.T
        return sparse(self.relaxation.skip_cost[optional], matrix)

    def prices(self, duals: Floats) -> Prices:
        """Any duals will do, so no error of an LP solver can make a bound wrong."""
        relaxation, nodes = self.relaxation, self.relaxation.nodes
        duals = np.where(duals * self.sense >= 0, duals, 0)
        of_cuts = duals[self.first_cut :]
        charged = np.flatnonzero(self.is_subset_row & (of_cuts != 0))
        charged = charged[np.argsort(of_cuts[charged], kind="stable")]
        of_cuts[charged[MOST_SUBSET_ROWS:]], charged = 0, charged[:MOST_SUBSET_ROWS]
        skipping = (relaxation.skip_cost - duals[:nodes] - duals[0] * relaxation.loss)[relaxation.optional]
        terms = np.concatenate([duals * self.limit, np.minimum(skipping - of_cuts @ self.left_out, 0)])
        borders, sets = np.zeros((nodes, nodes)), ~self.is_subset_row & (of_cuts != 0)
        sets[self._weighted] = False
        add_borders(self._members[sets], of_cuts[sets], borders)
        return Prices(
            worth=math.fsum(terms) - _ROUNDING * float(np.abs(terms).sum()),
            visits=duals[:nodes],
            vehicles=duals[nodes : self.first_cut] + of_cuts[self._weighted] @ self._weights,
            borders=borders,
            members=_packed(self._members[charged]),
            recalled=_packed(self._memory[charged]),
            penalty=-of_cuts[charged],
        )


def sparse(cost: Floats, matrix: np.ndarray) -> Columns:
    columns, rows = np.divmod(np.flatnonzero(matrix != 0), matrix.shape[1])
    starts = np.searchsorted(columns, np.arange(len(matrix) + 1))
    return Columns(cost, starts, rows.astype(np.int32), matrix[columns, rows].astype(np.float64))


def _packed(sets: Flags) -> Bits:
    bits = np.zeros((sets.shape[1], 64 * WORDS), np.bool_)
    bits[:, : len(sets)] = sets.T
    return np.packbits(bits, axis=1, bitorder="little").view("<u8")


@entry_point
def count_rows(
    stops: NDArray[np.int32], members: Flags, memory: Flags, pairs: Flags, odd: Flags, matrix: NDArray[np.int32]
) -> None:
    first_cut, any_pairs = matrix.shape[1] - len(pairs), False
    for counts_pairs in pairs:
        any_pairs |= counts_pairs
    for route in range(len(stops)):
        counts = matrix[route, first_cut:]
        for position in range(1, stops.shape[1]):
            node = stops[route, position]
            inside, before, recalled = members[node], members[stops[route, position - 1]], memory[node]
            if any_pairs:
                for cut in range(len(pairs)):
                    counts[cut] += inside[cut] & (odd[cut] if pairs[cut] else not before[cut])
                    odd[cut] = (odd[cut] & recalled[cut]) ^ inside[cut]
            else:  # Simple enough for vector instructions
                for cut in range(len(pairs)):
                    counts[cut] += inside[cut] > before[cut]
            if node == DEPOT:
                break
            matrix[route, node] += 1


@entry_point
def add_borders(sets: Flags, duals: Floats, borders: Floats) -> None:
    for index in range(len(sets)):
        inside, size = sets[index], 0
        for member in inside:
            size += member
        smaller_side, dual = 2 * size < len(inside), duals[index]
        for node in range(len(inside)):
            if inside[node] == smaller_side:
                row = borders[node]
                for other in range(len(inside)):
                    row[other] += dual * (inside[other] != smaller_side)
