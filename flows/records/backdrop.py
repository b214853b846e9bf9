"""The streets and the water around a day's routes, thinned for drawing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Layer = Literal["water", "rivers", "minor", "main", "major"]
# A row for each point: its steps east and north from the frame's corner, out of `STEPS`.
Shape = NDArray[np.uint16]

STEPS = 65_535
CREDIT = "© OpenStreetMap contributors"


class Frame(NamedTuple):
    """In degrees. Across the date line, longitudes run on past 180."""

    west: float
    south: float
    east: float
    north: float

    def near(self, longitude: float) -> "Frame":
        """The same part of the globe, with longitudes that count on from this one."""
        turns = 360 * round((longitude - (self.west + self.east) / 2) / 360)
        return self._replace(west=self.west + turns, east=self.east + turns)


@dataclass(frozen=True, eq=False, repr=False)
class Backdrop:
    """`water` holds rings, the largest first: anticlockwise around water, and clockwise around an island.

    The other layers hold lines.
    """

    frame: Frame
    layers: Mapping[Layer, Sequence[Shape]]


def signed_area(ring: Shape) -> float:
    """Above 0 if the ring runs anticlockwise."""
    east, north = ring.astype(float).T
    return float(east[:-1] @ north[1:] - east[1:] @ north[:-1]) / 2
