"""What a dispatcher has changed by hand, and how that is told from what we wrote."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pydantic import BaseModel, ConfigDict

# Why a plan that was published by hand does not serve a customer.
LEFT_OUT_BY_HAND = "It was left out by hand."
STILL_UNSERVED = "It is on no route, as in the plan before."
NOT_YET_PLANNED = "It is on no route, and the plan before did not know of it. The next run plans it."
BY_HAND = (LEFT_OUT_BY_HAND, STILL_UNSERVED, NOT_YET_PLANNED)

# The properties in which routes.xlsx keeps the fingerprints of its stops and of its overview.
STOPS_PROPERTY, OVERVIEW_PROPERTY = "cvrp stops", "cvrp overview"


class Vehicle(BaseModel):
    model_config = ConfigDict(frozen=True)

    depot_id: str
    vehicle_id: str


@dataclass(frozen=True)
class Edits:
    """`held` vehicles keep their edited routes, or stay home. `released` ones did so until this run.

    `loosened` ones stood in the way of a plan, so the solve may change them. The customers `left_out` stay out.
    """

    by_hand: bool = False
    held: tuple[Vehicle, ...] = ()
    loosened: tuple[Vehicle, ...] = ()
    released: tuple[Vehicle, ...] = ()
    left_out: frozenset[str] = frozenset()

    def holds(self, vehicle: Vehicle) -> bool:
        return vehicle in self._held

    @cached_property
    def _held(self) -> frozenset[Vehicle]:
        return frozenset(self.held)


def vehicle_names(vehicles: Iterable[Vehicle]) -> str:
    return ", ".join(vehicle.vehicle_id for vehicle in vehicles)


def letters(text: str) -> str:
    """What is left of a text however a spreadsheet program stores it."""
    return "".join(filter(str.isalnum, text))


def fingerprint(rows: Iterable[Iterable[object]]) -> str:
    """Of rows in any order."""
    lines = sorted("|".join(letters(str(cell)) for cell in row) for row in rows)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()
