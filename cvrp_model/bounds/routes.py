"""Many routes as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT

Stops = NDArray[np.int32]


@dataclass(frozen=True)
class Routes:
    """A row of `stops` begins at the depot, and is filled up with it. A customer may occur more than once."""

    stops: Stops
    vehicle_class: Ints
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: Flags | Ints) -> "Routes":
        stops = self.stops[chosen]
        width = 2 + np.count_nonzero(stops.any(axis=0))
        return Routes(np.ascontiguousarray(stops[:, :width]), self.vehicle_class[chosen], self.cost[chosen])

    def __add__(self, other: "Routes") -> "Routes":
        stops = np.zeros((len(self) + len(other), max(self.stops.shape[1], other.stops.shape[1])), np.int32)
        stops[: len(self), : self.stops.shape[1]], stops[len(self) :, : other.stops.shape[1]] = self.stops, other.stops
        return Routes(stops, np.append(self.vehicle_class, other.vehicle_class), np.append(self.cost, other.cost))

    @property
    def elementary(self) -> Flags:
        ordered = np.sort(self.stops, axis=1)
        return np.asarray(~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != DEPOT)).any(axis=1))

    def keep_to(self, usable: Flags) -> Flags:
        """Which of them use only these arcs, given as [class, from, to]."""
        tails, heads = self.stops[:, :-1], self.stops[:, 1:]
        return np.asarray((usable[self.vehicle_class[:, np.newaxis], tails, heads] | (tails == heads)).all(axis=1))

    def mark_arcs(self, marks: Flags) -> bool:
        """In both directions, as [class, from, to]. Returns whether any is new."""
        arcs = self.vehicle_class[:, np.newaxis], self.stops[:, :-1], self.stops[:, 1:]
        if is_new := not marks[arcs].all():
            marks[arcs] = marks.transpose(0, 2, 1)[arcs] = True
        return is_new

    def trips(self, amounts: Floats, classes: int) -> Floats:
        return np.bincount(self.vehicle_class, amounts, classes).astype(np.float64)

    def flow(self, amounts: Floats, nodes: int) -> Floats:
        """[i, j]: how much is driven between two nodes, either way."""
        arcs = (self.stops[:, :-1] * nodes + self.stops[:, 1:]).ravel()
        flow = np.bincount(arcs, np.repeat(amounts, self.stops.shape[1] - 1), nodes * nodes).reshape(nodes, nodes)
        flow[DEPOT, DEPOT] = 0
        return np.asarray(flow + flow.T, np.float64)

    def listed(self) -> list[Route]:
        """With the class in place of the type."""
        pairs = zip(self.vehicle_class.tolist(), self.stops.tolist(), strict=True)
        return [Route(vehicle_class, tuple(filter(None, stops))) for vehicle_class, stops in pairs]


NO_ROUTES = Routes(np.zeros((0, 2), np.int32), np.zeros(0, np.int64), np.zeros(0))


def padded(tours: Sequence[Sequence[int]]) -> Stops:
    stops = np.zeros((len(tours), 2 + max(map(len, tours), default=0)), np.int32)
    for row, tour in zip(stops, tours, strict=True):
        row[1 : len(tour) + 1] = tour
    return stops


def closed_up(nodes: np.ndarray) -> Stops:
    """Rows of stops from rows in which the depot stands for nothing."""
    visits = nodes != DEPOT
    stops = np.zeros((len(nodes), 2 + visits.sum(axis=1).max(initial=0)), np.int32)
    stops[np.nonzero(visits)[0], visits.cumsum(axis=1)[visits]] = nodes[visits]
    return stops


def traced(parents: np.ndarray, lasts: np.ndarray) -> Ints:
    """A row for each of `lasts`: it, its parent and so on, filled up with 0, which is its own parent."""
    steps = [lasts]
    while steps[-1].any():
        steps.append(parents[steps[-1]])
    return np.column_stack(steps).astype(np.int64)
