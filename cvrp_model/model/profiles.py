"""The roads of one kind of vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen_floats, read_only


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """Distances and driving times for the vehicles that name its `id` as their `profile`, such as cargo bikes.

    Each matrix has a row and a column for each node, and then for each place. `distance` is infinite where there is no
    road. Without `minutes`, driving takes the distance over the problem's speed.
    """

    id: str
    distance: Floats
    minutes: Floats | None

    def __init__(self, id: str, distance: ArrayLike, minutes: ArrayLike | None = None) -> None:
        given = None if minutes is None else frozen_floats(minutes)
        vars(self).update(id=id, distance=frozen_floats(distance), minutes=given)

    def minutes_at(self, speed: float) -> Floats:
        return self.distance * (60 / speed) if self.minutes is None else self.minutes

    def among(self, nodes: Sequence[int]) -> "Profile":
        pairs = np.ix_(nodes, nodes)
        minutes = None if self.minutes is None else read_only(self.minutes[pairs])
        return Profile(self.id, read_only(self.distance[pairs]), minutes)

    def faults(self, size: int) -> Iterator[str]:
        matrices = {name: matrix for name in ("distance", "minutes") if (matrix := getattr(self, name)) is not None}
        unsound = [name for name, matrix in matrices.items() if matrix.shape != (size, size) or not matrix.min() >= 0]
        for name in unsound:
            yield f"{name} needs a row and a column for each of the {size} nodes and places, with numbers of 0 or more."
        if not unsound and self.minutes is not None and (np.isinf(self.minutes) & np.isfinite(self.distance)).any():
            yield "minutes is infinite where there is a road. For no road, make the distance infinite."
