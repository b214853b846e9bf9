"""Distances between points, and their rounding."""

import numpy as np

from ..settings.options import Rounding
from .arrays import Floats

EARTH_RADIUS_KM = 6371.0088  # the IUGG mean radius

# Floats can leave a distance of exactly 2.3 at 2.2999999999999998, which must not be cut to 2.2.
_FLOAT_SLACK = 1e-9


def euclidean(origins: Floats, destinations: Floats) -> Floats:
    """A row for each origin and a column for each destination."""
    across, up = (origins[:, [axis]] - destinations[:, axis] for axis in (0, 1))
    return np.asarray(np.sqrt(across * across + up * up))


def great_circle_km(origins: Floats, destinations: Floats) -> Floats:
    """The haversine formula on (lat, lon) in degrees, laid out as `euclidean`."""
    (lat, lon), (to_lat, to_lon) = np.radians(origins).T[:, :, None], np.radians(destinations).T
    haversine = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def rounded(distances: Floats, rounding: Rounding) -> Floats:
    """`nearest` rounds a half up, as TSPLIB does. `dimacs` truncates to one decimal."""
    if rounding == "nearest":
        return np.floor(distances + (0.5 + _FLOAT_SLACK))
    if rounding == "dimacs":
        return np.floor(distances * 10 + _FLOAT_SLACK) / 10
    if rounding == "thousandths":
        return distances.round(3)
    return distances
