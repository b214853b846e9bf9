"""What a map or a geocoder knows of a street: its houses, and points along it."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..maps.spelling import number_key
from ..records.arrays import Floats

STREET_STEP_METRES = 100
_METRES_A_DEGREE = 111_195
_WIDEST_SPAN_OF_NUMBERS = 20


@dataclass(frozen=True)
class Surroundings:
    """All but `town` are keys. A point lies in its `towns` and `regions`, and `districts` are others of its town.

    `postcodes_near` are those of its neighbours, and count only where it has no `postcodes` of its own.
    """

    town: str = ""
    towns: frozenset[str] = frozenset()
    districts: frozenset[str] = frozenset()
    regions: frozenset[str] = frozenset()
    postcodes: frozenset[str] = frozenset()
    postcodes_near: frozenset[str] = frozenset()
    country: str = ""


@dataclass(frozen=True)
class Spot:
    """`reach` is how many metres of its street a point stands for, to either side, if that is known."""

    street: str
    number: str
    kind: Literal["building", "house", "interpolated", "street"]
    postcode: str
    point: tuple[float, float]
    around: Surroundings
    reach: float | None = STREET_STEP_METRES

    @cached_property
    def numbers(self) -> set[str]:
        return {each for part in re.split("[;,]", self.number) for each in numbers_in(number_key(part))}

    @property
    def label(self) -> str:
        parts = f"{self.street} {self.number}", f"{self.postcode} {self.around.town}"
        return ", ".join(filter(None, map(str.strip, parts)))


def numbers_in(key: str) -> set[str]:
    """4-8 is 4, 6 and 8 too. In 3-120 and in 12/3, one of the two may be a flat."""
    if (span := re.fullmatch(r"(\d+)-(\d+)", key)) and 0 < int(span[2]) - int(span[1]) <= _WIDEST_SPAN_OF_NUMBERS:
        first, last = int(span[1]), int(span[2])
        return {key, *map(str, range(first, last + 1, 1 if (last - first) % 2 else 2))}
    return {key} - {""}


def metres_from(one: ArrayLike, other: ArrayLike) -> Floats:
    """Between points of lat and lon that are near each other, pair by pair."""
    here, there = np.asarray(one), np.asarray(other)
    east = (there[..., 1] - here[..., 1]) * np.cos(np.radians(here[..., 0]))
    return np.asarray(np.hypot(there[..., 0] - here[..., 0], east) * _METRES_A_DEGREE)
