"""The fleet."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral

from .arrays import frozen_floats
from .errors import InvalidProblemError

# The fields that limit a route, each of which is switched off by infinity.
LIMITS = ("shift_end", "max_minutes", "max_distance", "max_stops")


@dataclass(frozen=True)
class VehicleType:
    """`count` vehicles that are alike; `None` is as many as needed. Times are minutes after midnight.

    `capacity` is one number, or one for each kind of load, and holds for each trip. Infinity means no limit.
    `depot_id`, `start_id` and `end_id` name node 0 or a `Place`. By default the depot is node 0, and the day
    starts and ends at the depot. `profile` names a `Profile`, on whose roads it drives in place of the problem's.
    """

    capacity: float | Sequence[float]
    count: int | None = None
    _: KW_ONLY
    name: str = "vehicle"
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    shift_start: float = 0.0
    shift_end: float = math.inf
    max_minutes: float = math.inf
    max_distance: float = math.inf
    returns: bool = True
    skills: Collection[str] = frozenset()
    max_stops: float = math.inf
    speed_factor: float = 1.0
    cost_per_hour: float = 0.0
    overtime_after_minutes: float = math.inf
    overtime_cost_per_hour: float = 0.0
    break_minutes: float = 0.0
    break_after_minutes: float = math.inf
    break_start: float | None = None
    break_end: float | None = None
    max_trips: float = 1
    reload_minutes: float = 0.0
    depot_id: str | None = None
    start_id: str | None = None
    end_id: str | None = None
    profile: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", self.capacities)
        object.__setattr__(self, "skills", skill_set(self.skills))
        if faults := [f"Vehicle type {self.name}: {fault}" for fault in self._faults()]:
            raise InvalidProblemError(*faults)

    @property
    def capacities(self) -> tuple[float, ...]:
        """The capacity for each kind of load."""
        return tuple(float(value) for value in frozen_floats(self.capacity).flat)

    @property
    def break_window(self) -> tuple[float, float]:
        """When a break may start."""
        return self.break_start or 0.0, math.inf if self.break_end is None else self.break_end

    def pay_for(self, working_minutes: float) -> float:
        """For the hours and for overtime."""
        return self.cost_per_hour * working_minutes / 60 + self.overtime_pay_for(working_minutes)

    def overtime_pay_for(self, working_minutes: float) -> float:
        return self.overtime_cost_per_hour * max(0.0, working_minutes - self.overtime_after_minutes) / 60

    def _faults(self) -> Iterator[str]:
        if not all(capacity >= 0 for capacity in self.capacities):
            yield f"capacity is {self.capacities}. Give numbers of 0 or more."
        if self.count is not None and not (isinstance(self.count, Integral) and self.count >= 0):
            yield f"count is {self.count}. Give a whole number of 0 or more, or None for as many as needed."
        for name in (
            "fixed_cost",
            "cost_per_distance",
            "shift_start",
            "cost_per_hour",
            "overtime_cost_per_hour",
            "break_minutes",
            "reload_minutes",
        ):
            if not 0 <= getattr(self, name) < math.inf:
                yield f"{name} is {getattr(self, name)}. Give a finite number of 0 or more."
        for name in (*LIMITS[1:], "overtime_after_minutes", "break_after_minutes"):
            if not getattr(self, name) >= 0:
                yield f"{name} is {getattr(self, name)}. Give a number of 0 or more."
        if not self.shift_end >= self.shift_start:
            yield f"shift_end {self.shift_end} is before shift_start {self.shift_start}. Add 1440 for the next day."
        if not 0 < self.speed_factor < math.inf:
            yield f"speed_factor is {self.speed_factor}. Give a finite number above 0."
        if self.overtime_cost_per_hour and self.overtime_after_minutes == math.inf:
            yield "overtime_cost_per_hour needs overtime_after_minutes. Add it."
        if not (self.max_trips >= 1 and (self.max_trips == math.inf or self.max_trips % 1 == 0)):
            yield f"max_trips is {self.max_trips}. Give a whole number of 1 or more."
        if self.end_id is not None and not self.returns:
            yield f"end_id is {self.end_id}, but returns is false, so the day ends at the last customer. Remove one."
        yield from self._break_faults()

    def _break_faults(self) -> Iterator[str]:
        opens, closes = self.break_window
        if (self.break_start is None) != (self.break_end is None):
            yield "a break window needs both break_start and break_end. Add the other."
        elif self.break_end is not None and not 0 <= opens <= closes < math.inf:
            yield f"the break window is {opens} to {closes}. Give two finite times, the earlier first."
        elif self.break_minutes and min(closes, self.break_after_minutes) == math.inf:
            yield "break_minutes needs a time. Add break_after_minutes, or break_start and break_end."


def skill_set(skills: Collection[str]) -> frozenset[str]:
    """A lone string is one skill, not a collection of letters."""
    return frozenset([skills] if isinstance(skills, str) else skills) - {""}
