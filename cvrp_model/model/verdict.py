"""What the post-check says about a plan."""

from dataclasses import dataclass
from enum import StrEnum

from .plan import CostParts, Route


class Rule(StrEnum):
    MALFORMED = "malformed"
    SUBTOUR = "subtour"
    DEAD_END = "dead_end"
    BRANCHING = "branching"
    VEHICLE_CHANGE = "vehicle_change"
    MISSING_CUSTOMER = "missing_customer"
    REPEATED_CUSTOMER = "repeated_customer"
    FLEET = "fleet"
    CAPACITY = "capacity"
    SKILLS = "skills"
    ROAD = "road"
    WINDOW = "window"
    DEPOT_HOURS = "depot_hours"
    SHIFT = "shift"
    MAX_MINUTES = "max_minutes"
    MAX_DISTANCE = "max_distance"
    MAX_STOPS = "max_stops"
    BREAK = "break"
    MAX_TRIPS = "max_trips"
    READY_AT = "ready_at"
    DEPOT = "depot"
    COST = "cost"
    DISTANCE = "distance"
    LOWER_BOUND = "lower_bound"
    UNSERVED = "unserved"
    STATUS = "status"


@dataclass(frozen=True)
class Violation:
    """A broken rule. `route` is an index into `Verdict.routes`, and `customer` a node."""

    rule: Rule
    message: str
    route: int | None = None
    customer: int | None = None


@dataclass(frozen=True)
class Verdict:
    """`cost` and `distance` are the check's own. They are infinite where a road is missing."""

    routes: tuple[Route, ...]
    violations: tuple[Violation, ...]
    cost: float
    distance: float
    cost_parts: CostParts

    @property
    def valid(self) -> bool:
        return not self.violations
