"""Places on a flat sheet, and a colour for each route. Every drawing of a plan uses these."""

import colorsys
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..records.arrays import Floats
from ..records.backdrop import STEPS, Frame
from ..records.day import Coordinates

Point = tuple[float, float]

_EARTH_RADIUS_KM = 6371.0088
# Mercator sends the poles to infinity. Web maps stop here too.
_LAST_LATITUDE = 85.051129
# Steps of this share of the colour wheel keep any number of successive hues far apart.
_GOLDEN_SHARE = (3 - math.sqrt(5)) / 2
_LIGHTNESS = (0.42, 0.32, 0.52)
# How bright red, green and blue look (ITU-R BT.709), and the most that still stands out from white.
_LUMA, _BRIGHTEST = (0.2126, 0.7152, 0.0722), 0.5


def route_colour(index: int) -> str:
    """`#rrggbb` for the route at this place in `DayPlan.trips()`. Dark enough for a white sheet."""
    channels = colorsys.hls_to_rgb((0.58 + index * _GOLDEN_SHARE) % 1, _LIGHTNESS[index % len(_LIGHTNESS)], 0.75)
    dimming = min(1, _BRIGHTEST / sum(share * channel for share, channel in zip(_LUMA, channels, strict=True)))
    return "#" + "".join(f"{round(255 * dimming * channel):02x}" for channel in channels)


@dataclass(frozen=True)
class Projection:
    """Turns coordinates into (east, north), with one scale on both axes.

    x/y stay as they are. Lat/lon go by Mercator, which keeps angles, into kilometres that are true at `latitude`.
    """

    coordinates: Coordinates
    latitude: float = 0
    west: float = 0

    @classmethod
    def around(cls, coordinates: Coordinates, points: Sequence[Point]) -> Self:
        if coordinates == "xy":
            return cls(coordinates)
        latitudes, longitudes = (sorted(axis) for axis in zip(*points, strict=True))
        # The globe is cut in the widest gap, so that places on both sides of the date line stay neighbours.
        west = max(range(len(longitudes)), key=lambda at: (longitudes[at] - longitudes[at - 1]) % 360)
        return cls(coordinates, _drawable((latitudes[0] + latitudes[-1]) / 2), longitudes[west])

    def __call__(self, point: Point) -> Point:
        if self.coordinates == "xy":
            return point
        radius = self._radius
        east, north = math.radians((point[1] - self.west) % 360), math.radians(_drawable(point[0]))
        return radius * east, radius * math.asinh(math.tan(north))

    def grid(self, frame: Frame) -> tuple[Floats, Floats]:
        """How far east, and how far north, each step of a backdrop's grid lies. It may begin before `west`."""
        west, south, east, north = frame.near(self.west)
        lon, lat = np.radians(np.linspace((west - self.west, south), (east - self.west, north), STEPS + 1)).T
        return self._radius * lon, self._radius * np.arcsinh(np.tan(lat))

    @property
    def _radius(self) -> float:
        return _EARTH_RADIUS_KM * math.cos(math.radians(self.latitude))


def _drawable(latitude: float) -> float:
    return max(-_LAST_LATITUDE, min(latitude, _LAST_LATITUDE))
