"""The answer to a problem."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from itertools import accumulate, chain, groupby, pairwise
from typing import NamedTuple


class Status(StrEnum):
    """`OPTIMAL` and `INFEASIBLE` are proven. A solve that ends with neither a plan nor a proof is `UNKNOWN`."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, order=True)
class Route:
    """One vehicle's day: an index into `Problem.vehicles`, and the nodes that it serves, without the depot.

    `reloads` has, for each return to the depot between two trips, the number of customers served before it.
    """

    vehicle_type: int
    customers: tuple[int, ...]
    reloads: tuple[int, ...] = ()

    @classmethod
    def of_trips(cls, vehicle_type: int, trips: Iterable[Iterable[int]]) -> "Route":
        """Empty trips are left out."""
        driven = [trip for trip in map(tuple, trips) if trip]
        return cls(vehicle_type, tuple(chain(*driven)), tuple(accumulate(map(len, driven[:-1]))))

    @classmethod
    def of_stops(cls, vehicle_type: int, stops: Sequence[int]) -> "Route":
        """The reverse of `stops`."""
        if 0 not in stops:
            return cls(vehicle_type, tuple(stops))
        return cls.of_trips(vehicle_type, (tuple(trip) for is_trip, trip in groupby(stops, bool) if is_trip))

    @property
    def trips(self) -> tuple[tuple[int, ...], ...]:
        return tuple(self.customers[first:end] for first, end in pairwise((0, *self.reloads, len(self.customers))))

    @property
    def stops(self) -> tuple[int, ...]:
        """The customers, with a 0 for each reload."""
        return tuple(stop for trip in self.trips for stop in (0, *trip))[1:] if self.reloads else self.customers

    def renumbered(self, node_of: Mapping[int, int] | Sequence[int]) -> "Route":
        return replace(self, customers=tuple(node_of[stop] for stop in self.customers))


class CostParts(NamedTuple):
    """They add up to the cost. `overtime` is what is paid on top of the hours."""

    fixed: float = 0.0
    distance: float = 0.0
    hours: float = 0.0
    overtime: float = 0.0
    lateness: float = 0.0
    skipped: float = 0.0

    @classmethod
    def total(cls, parts: Iterable["CostParts"]) -> "CostParts":
        return cls(*map(math.fsum, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Unserved:
    customer: int
    reason: str


@dataclass(frozen=True)
class Progress:
    """The state of a solve after `seconds`. `note` announces something that takes time, such as compiling."""

    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    note: str = ""

    @property
    def gap(self) -> float | None:
        """The most that another plan could save, as a fraction of the cost."""
        if self.cost is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0


@dataclass(frozen=True)
class ModelFacts:
    """The size of the model that was solved, and the bound of its relaxation before any branching."""

    variables: int
    constraints: int
    root_bound: float | None = None


@dataclass(frozen=True)
class Plan:
    """Routes that passed the post-check, or the `reasons` why there are none.

    No plan that serves at least as much priority costs less than `lower_bound`, if it keeps the locked routes and,
    under a move cost, moves no more customers. `continues` has the index of each route's predecessor, if any.
    """

    status: Status
    routes: tuple[Route, ...] = ()
    _: KW_ONLY
    cost: float | None = None
    distance: float | None = None
    lower_bound: float | None = None
    unserved: tuple[Unserved, ...] = ()
    reasons: tuple[str, ...] = ()
    solve_seconds: float = 0.0
    interrupted: bool = False
    history: tuple[Progress, ...] = ()
    model: ModelFacts | None = None
    continues: tuple[int | None, ...] = ()

    @property
    def found(self) -> bool:
        """Whether there is a plan to drive. A day without customers has one, with no routes."""
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def gap(self) -> float | None:
        """The most that another plan could save, as a fraction of the cost."""
        return Progress(self.solve_seconds, self.cost, self.lower_bound).gap
