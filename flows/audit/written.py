"""A plan as its file has it, before any id is looked up in a day."""

import datetime
from dataclasses import dataclass

from ..faults import Fault

# Stands among the stops where a row says that the vehicle reloads. No id is empty.
RELOAD = ""


@dataclass(frozen=True)
class WrittenRoute:
    """`stops` are in driving order and may name depots or be `RELOAD`. None is a depot row without an id."""

    vehicle_id: str
    stops: tuple[str | None, ...]
    depot_id: str | None = None
    depot_may_be_stale: bool = False  # Whoever typed another vehicle may have left the depot as it was


@dataclass(frozen=True)
class WrittenPlan:
    """A `numbered` plan is a .sol file's: it has route and node numbers in place of ids.

    `doubts` say where the file may hold an edit that these routes lack.
    """

    file: str
    routes: tuple[WrittenRoute, ...]
    date: datetime.date | None = None
    numbered: bool = False
    stated_cost: float | None = None
    warnings: tuple[str, ...] = ()
    doubts: tuple[Fault, ...] = ()
