"""The answer to a problem."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    """`OPTIMAL` and `INFEASIBLE` are proven. A solve that ends with neither a plan nor a proof is `UNKNOWN`."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True, order=True)
class Route:
    """One vehicle's trip: an index into `Problem.vehicles`, and the nodes that it serves, without the depot."""

    vehicle_type: int
    customers: tuple[int, ...]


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
