"""Where vehicles start, reload and end, other than at node 0."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, frozen_floats, read_only
from .geometry import Matrix, StraightLines

_LEGS = ("distance_to", "distance_from", "minutes_to", "minutes_from")


@dataclass(frozen=True, eq=False)
class Place:
    """A further depot, a driver's home or the like. Vehicles and customers name it by its `id`.

    Each array has an entry for each node: the way from here to it, or from it to here. The minutes are given exactly
    where the problem has `travel_minutes`. A route starts, reloads and ends here only between `opens` and `closes`.
    Among `StraightLines`, its `point` lets the problem do without a matrix.
    """

    id: str
    distance_to: ArrayLike
    distance_from: ArrayLike
    _: KW_ONLY
    minutes_to: ArrayLike | None = None
    minutes_from: ArrayLike | None = None
    opens: float = 0.0
    closes: float = math.inf
    point: ArrayLike | None = None

    def __post_init__(self) -> None:
        vars(self).update({name: frozen_floats(legs) for name, legs in self._given_legs().items()})

    def with_nodes(self, nodes: Sequence[int]) -> "Place":
        kept = {name: legs[list(nodes)] for name, legs in self._given_legs().items()}
        return replace(self, **kept)  # type: ignore[arg-type]

    def faults(self, nodes: int, has_minutes: bool) -> Iterator[str]:
        given = self._given_legs()
        if len(given) != (4 if has_minutes else 2):
            yield "give minutes_to and minutes_from if the problem has travel_minutes, and else neither."
        for name, legs in given.items():
            if legs.shape != (nodes,) or not legs.min() >= 0:
                yield f"{name} needs a number of 0 or more for each of the {nodes} nodes, or infinity for no road."
        if not 0 <= self.opens <= self.closes or self.opens == math.inf:
            yield f"it opens at {self.opens} and closes at {self.closes}. Give a finite time first, and no earlier one."

    def _given_legs(self) -> dict[str, Floats]:
        return {name: np.asarray(legs) for name in _LEGS if (legs := getattr(self, name)) is not None}


class Bases(NamedTuple):
    """The nodes at which a vehicle starts, reloads, and ends if it returns."""

    start: int
    depot: int
    end: int


def are_on(lines: StraightLines, places: Sequence[Place]) -> bool:
    """Whether the ways to and from each place are the straight lines from its point."""
    return all(
        place.point is not None and np.array_equal(legs, lines.from_point(place.point))
        for place in places
        for legs in (place.distance_to, place.distance_from)
    )


def with_places(matrix: Matrix, places: Sequence[Place], measure: str) -> Matrix:
    """A row and a column more for each place. No route drives from one place straight to another."""
    if not places:
        return matrix
    if isinstance(matrix, StraightLines):
        return matrix.through(np.vstack([matrix.points, *(np.asarray(place.point) for place in places)]))
    nodes = len(matrix)
    whole = np.pad(matrix, (0, len(places)))
    whole[nodes:, :nodes] = [getattr(place, f"{measure}_to") for place in places]
    whole[:nodes, nodes:] = np.transpose([getattr(place, f"{measure}_from") for place in places])
    return read_only(whole)
