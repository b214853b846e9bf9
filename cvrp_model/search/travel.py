"""The matrices that the search reads, or the points from which it works out each leg."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..engine.compiled_lines import Lines
from ..model.arrays import Flags, Floats, Ints, read_only
from ..model.problem import Problem
from ..model.profiles import Profile

_BLOCK = 256  # Matrix rows handled at a time


class Travel(NamedTuple):
    """As `Instance` holds them. `minutes` is `distance` itself where the speed gives the times."""

    distance: Floats
    distance_into: Floats
    minutes: Floats
    no_road: float
    lines: Lines

    def between(self, origins: Any, destinations: Any) -> Floats:
        """Pair by pair, where the two broadcast."""
        if len(self.lines.positions):
            return self.lines.between(origins, destinations)
        return np.asarray(self.distance[origins, destinations])


def travel_matrices(problem: Problem, copied: list[int]) -> Travel:
    """The nodes in `copied` come once more, after the places.

    A missing road becomes a very long but instant one: a route can then be built across a gap, and mended.
    """
    profiles, no_road = list(problem.roads_in_use), np.inf
    if copied:
        profiles = [roads.among([*range(len(roads.distance)), *copied]) for roads in profiles]
    lines = Lines.of(profiles[0].distance)
    if profiles[0].are_straight:
        nothing = read_only(np.zeros((0, len(lines.positions))))
        return Travel(nothing, nothing, nothing, no_road, lines)
    if any(roads.matrix.max() == np.inf for roads in profiles):
        no_road = 8 * max(float(roads.matrix.max(where=_has_road(roads), initial=1.0)) for roads in profiles)
        profiles = [_bridged(roads, no_road, problem.speed) for roads in profiles]
    distance = minutes = distance_into = _stacked([roads.matrix for roads in profiles])
    if any(roads.minutes is not None for roads in profiles):
        minutes = _stacked([roads.minutes_at(problem.speed) for roads in profiles])
    if not all(_is_symmetric(roads.matrix) for roads in profiles):
        distance_into = _stacked([read_only(np.ascontiguousarray(roads.matrix.T)) for roads in profiles])
    return Travel(distance, distance_into, minutes, no_road, lines)


def square_numbers(problem: Problem) -> Ints:
    """For each vehicle type, which square of the matrices has its profile."""
    profiles = problem.roads_in_use
    return np.array([profiles.index(problem.roads_of(vehicle)) + (len(profiles) > 1) for vehicle in problem.vehicles])


def _stacked(squares: list[Floats]) -> Floats:
    return squares[0] if len(squares) == 1 else read_only(np.vstack([reduce(np.minimum, squares), *squares]))


def _has_road(roads: Profile) -> Flags:
    road = np.isfinite(roads.matrix)
    np.fill_diagonal(road, False)
    return road


def _bridged(roads: Profile, no_road: float, speed: float) -> Profile:
    road = _has_road(roads)
    distance, minutes = np.where(road, roads.matrix, no_road), np.where(road, roads.minutes_at(speed), 0.0)
    return Profile(roads.id, read_only(distance), read_only(minutes))


def _is_symmetric(matrix: Floats) -> bool:
    starts = range(0, len(matrix), _BLOCK)
    return all(
        np.array_equal(matrix[i : i + _BLOCK, j : j + _BLOCK], matrix[j : j + _BLOCK, i : i + _BLOCK].T)
        for i in starts
        for j in starts
        if i <= j
    )
