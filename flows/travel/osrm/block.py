"""One answer of the table service, in whole numbers, so that the cache gives back exactly what the server said."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...records.arrays import Floats

# A point as one number: its latitude and longitude in millionths of a degree, which is OSRM's own precision.
Keys = NDArray[np.int64]
NO_ROAD = -1

_STEPS_A_DEGREE = 1_000_000


class Block(NamedTuple):
    """`legs` holds two matrices, origins by ends: decimetres and tenths of a second.

    `offsets` holds the metres from each origin, and then from each end, to the road that it was snapped to.
    """

    origins: Keys
    ends: Keys
    offsets: NDArray[np.int32]
    legs: NDArray[np.int32]


def keys_of(points: Floats) -> Keys:
    """From rows of (lat, lon)."""
    lat, lon = np.rint((points + np.array([90, 180])) * _STEPS_A_DEGREE).astype(np.int64).T
    return np.asarray(lat << 32 | lon)


def lon_lat(key: int) -> str:
    lat, lon = divmod(key, 1 << 32)
    return f"{lon / _STEPS_A_DEGREE - 180:.6f},{lat / _STEPS_A_DEGREE - 90:.6f}"
