"""Cuts on the number of trips of each class: whole vehicles must hold what the other classes cannot take."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..model.arrays import Floats
from ..model.problem import DEPOT
from .relaxation import Relaxation
from .rows import AT_LEAST, UPWARDS, Cut

_VIOLATED, _A_ROUND = 0.02, 2
_MOST_CLASSES_FOR_ALL_GROUPS = 5


def violated_fleet_cuts(relaxation: Relaxation, trips: Floats) -> list[Cut]:
    """`trips` has an entry for each class."""
    everyone, lacking = np.arange(relaxation.nodes) != DEPOT, {}
    for weights, limit in _roundings(relaxation) if len(trips) > 1 else ():
        if (share := (limit - np.dot(weights, trips)) / max(weights)) > _VIOLATED:
            lacking[weights, limit] = share
    most = sorted(lacking, key=lacking.__getitem__, reverse=True)[:_A_ROUND]
    return [Cut(everyone, AT_LEAST, limit, weights=weights) for weights, limit in most]


def _roundings(relaxation: Relaxation) -> Iterator[tuple[tuple[float, ...], int]]:
    """Mixed-integer rounding: loads count in units of one vehicle, and the last unit needs only what is left over."""
    serves, needed = np.asarray(relaxation.usable.any(axis=1)), ~relaxation.optional
    for kind, demand in enumerate(relaxation.demand.T):
        rooms = [int(vehicles.capacity[kind]) for vehicles in relaxation.classes]
        for group in _groups(rooms):
            others = [index for index in range(len(rooms)) if index not in group]
            theirs = int(demand[needed & serves[others].any(axis=0)].sum())
            their_room = sum(rooms[index] * int(relaxation.available[index]) for index in others)
            load = int(demand[needed].sum()) - min(theirs, their_room)
            for unit in {rooms[index] for index in group if rooms[index] and load}:
                limit, rest = -(-load // unit), (load - 1) % unit + 1
                weights = (min(limit, room // unit + min(room % unit / rest * UPWARDS, 1)) for room in rooms)
                yield tuple(weight * (index in group) for index, weight in enumerate(weights)), limit


def _groups(rooms: list[int]) -> Iterator[tuple[int, ...]]:
    smallest_first = sorted(range(len(rooms)), key=rooms.__getitem__)
    for size in range(1, len(rooms) + 1):
        few = len(rooms) <= _MOST_CLASSES_FOR_ALL_GROUPS
        yield from combinations(smallest_first if few else smallest_first[:size], size)
