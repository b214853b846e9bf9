"""The roads of one kind of vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen_floats
from .geometry import Matrix, StraightLines, among


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """Distances and driving times for the vehicles that name its `id` as their `profile`, such as cargo bikes.

    Each matrix has a row and a column for each node, and then for each place. `distance` is infinite where there is no
    road. Without `minutes`, driving takes the distance over the problem's speed.
    """

    id: str
    distance: Matrix
    minutes: Floats | None

    def __init__(self, id: str, distance: ArrayLike, minutes: ArrayLike | None = None) -> None:
        given = None if minutes is None else frozen_floats(minutes)
        lengths = distance if isinstance(distance, StraightLines) else frozen_floats(distance)
        vars(self).update(id=id, distance=lengths, minutes=given)

    @property
    def are_straight(self) -> bool:
        """Whether it has no matrix. No road is missing then."""
        return isinstance(self.distance, StraightLines)

    @cached_property
    def matrix(self) -> Floats:
        """Of the distances. Only code for small days, or for roads that are not straight, may ask for it."""
        return frozen_floats(self.distance)

    def along(self, path: Sequence[int], speed: float) -> tuple[list[float], list[float]]:
        """The distance and the minutes of each leg. Both are infinite where there is no road."""
        legs = np.array(path[:-1]), np.array(path[1:])
        distance = self.distance[legs]
        if self.minutes is None:
            return distance.tolist(), (distance * (60 / speed)).tolist()
        return distance.tolist(), np.where(np.isinf(distance), np.inf, self.minutes[legs]).tolist()

    def minutes_at(self, speed: float) -> Floats:
        return self.matrix * (60 / speed) if self.minutes is None else self.minutes

    def among(self, nodes: Sequence[int]) -> "Profile":
        minutes = None if self.minutes is None else among(self.minutes, nodes)
        return Profile(self.id, among(self.distance, nodes), minutes)

    def faults(self, size: int) -> Iterator[str]:
        matrices = {"distance": self.matrix} | ({} if self.minutes is None else {"minutes": self.minutes})
        unsound = [name for name, matrix in matrices.items() if matrix.shape != (size, size) or not matrix.min() >= 0]
        for name in unsound:
            yield f"{name} needs a row and a column for each of the {size} nodes and places, with numbers of 0 or more."
        if not unsound and self.minutes is not None and (np.isinf(self.minutes) & np.isfinite(self.matrix)).any():
            yield "minutes is infinite where there is a road. For no road, make the distance infinite."
