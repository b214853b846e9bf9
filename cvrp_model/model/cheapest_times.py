"""A route's cheapest valid times under several or soft windows, a break, or overtime.

Once the departure and the leg of the break are chosen, doing everything as early as the rules allow is best. Every
time is then piecewise linear in the departure, and so is the cost. So it is enough to try the departures at which some
comparison changes its outcome, and each drive notes how far off the next of those is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .problem import TOLERANCE
from .vehicles import VehicleType

_DRIFT = 1e-9  # Times and costs this close are equal.

# A time, and 1 if it moves with the departure or 0 if it is pinned.
Moment = tuple[float, int]


class Stop(NamedTuple):
    """The last stop is the route's end. Service starts inside a window, and is late after `due`."""

    drive: float
    windows: Sequence[tuple[float, float]]
    due: float
    late_cost: float
    service: float


class Day(NamedTuple):
    vehicle: VehicleType
    earliest_departure: float
    latest_departure: float
    stops: Sequence[Stop]


class Times(NamedTuple):
    """`starts` has an entry for each stop. The break lies on the way to the stop at `break_leg`."""

    cost: float
    working: float
    departure: float
    starts: list[float]
    break_leg: int | None = None
    break_start: float | None = None

    def beats(self, other: "Times | None") -> bool:
        if other is None or abs(self.cost - other.cost) > _DRIFT * max(1.0, other.cost):
            return other is None or self.cost < other.cost
        return self.working < other.working - _DRIFT


class _NeverError(Exception):
    """A deadline is missed, and leaving later cannot mend that."""


def cheapest_times(day: Day) -> Times | None:
    """Among equally cheap times the shortest, and among those one without a break, or with it nearest the middle."""
    vehicle = day.vehicle
    relaxed = _best_departure(day, None, mind_break=False)
    if relaxed is None or not vehicle.break_minutes:
        return relaxed
    best = _best_departure(day, None, mind_break=True)
    busy = sum(stop.drive + stop.service for stop in day.stops) + vehicle.break_minutes
    # No times with a break beat these: they are valid without it too, and last at least as long as they are busy.
    unbroken = Times(vehicle.pay_for(busy), busy, 0.0, [])
    ideal = unbroken if relaxed.beats(unbroken) else relaxed
    opens, closes = vehicle.break_window
    middle = min(max(relaxed.departure + relaxed.working / 2, opens), closes)
    for leg in sorted(range(len(day.stops)), key=lambda leg: abs(relaxed.starts[leg] - middle)):
        if best and not ideal.beats(best):
            break
        if (times := _best_departure(day, leg, mind_break=True)) and times.beats(best):
            best = times
    return best


def _best_departure(day: Day, break_leg: int | None, mind_break: bool) -> Times | None:
    best, departure = None, day.earliest_departure
    while departure < math.inf:
        drive = _Drive(day, departure)
        try:
            times = drive.times(break_leg, mind_break)
        except _NeverError:
            break
        if times and times.beats(best):
            best = times
        if times and drive.never_waits:  # Leaving later can only make stops late.
            break
        departure += max(drive.next_change, _DRIFT)
    return best


class _Drive:
    """The earliest times for one departure. `next_change` is the delay up to which they stay linear."""

    def __init__(self, day: Day, departure: float) -> None:
        self._day, self._vehicle = day, day.vehicle
        self._departure: Moment = (departure, 1)
        self.next_change, self.never_waits = math.inf, False

    def times(self, break_leg: int | None, mind_break: bool) -> Times | None:
        day, vehicle, departure = self._day, self._vehicle, self._departure
        if not self._by(departure, (day.latest_departure, 0)):
            raise _NeverError
        starts: list[float] = []
        before = day.stops if break_leg is None else day.stops[:break_leg]
        finish, lateness = self._serve(before, departure, starts)
        break_start = None
        if break_leg is not None:
            if not (rest := self._after_a_break(day.stops[break_leg:], finish, starts)):
                return None
            break_start, finish, later_lateness = rest
            lateness += later_lateness
        elif mind_break and self._needs_a_break(finish):
            return None
        self._note_crossing(finish, _plus(departure, vehicle.overtime_after_minutes))
        if not self._by(finish, _plus(departure, vehicle.max_minutes)):
            return None
        working = finish[0] - departure[0]
        busy = sum(stop.drive + stop.service for stop in day.stops) + (break_leg is not None) * vehicle.break_minutes
        self.never_waits = working <= busy + _DRIFT
        return Times(vehicle.pay_for(working) + lateness, working, departure[0], starts, break_leg, break_start)

    def _serve(self, stops: Sequence[Stop], clock: Moment, starts: list[float]) -> tuple[Moment, float]:
        """When the last is done, and what lateness costs. Raises `_NeverError`."""
        lateness = 0.0
        for stop in stops:
            clock = (clock[0] + stop.drive, clock[1])
            for opens, closes in stop.windows:
                if closes == math.inf or self._by(clock, (closes, 0)):
                    clock = self._later(clock, (opens, 0)) if opens else clock
                    break
            else:
                raise _NeverError
            if stop.late_cost:
                self._note_crossing(clock, (stop.due, 0))
                lateness += stop.late_cost * max(0.0, clock[0] - stop.due)
            starts.append(clock[0])
            clock = (clock[0] + stop.service, clock[1])
        return clock, lateness

    def _needs_a_break(self, finish: Moment) -> bool:
        vehicle, (opens, closes) = self._vehicle, self._vehicle.break_window
        if vehicle.break_after_minutes < math.inf:
            return not self._by(finish, _plus(self._departure, vehicle.break_after_minutes))
        return not (self._by(finish, (closes, 0)) or self._by((opens + vehicle.break_minutes, 0), self._departure))

    def _after_a_break(
        self, stops: Sequence[Stop], sets_out: Moment, starts: list[float]
    ) -> tuple[float, Moment, float] | None:
        """The break's start, the finish and the lateness, with the break on the way to the first of these stops."""
        vehicle, (opens, closes) = self._vehicle, self._vehicle.break_window
        length, stint = vehicle.break_minutes, vehicle.break_after_minutes
        rest = [stops[0]._replace(drive=0.0), *stops[1:]]
        if not self._by(sets_out, (closes, 0)) or sum(stop.drive + stop.service for stop in rest) > stint + TOLERANCE:
            raise _NeverError
        latest = self._earlier((closes, 0), _plus(self._departure, stint))
        if not self._by(self._later(sets_out, (opens, 0)), latest):
            return None
        # A break that begins by then delays the stop by its length and no more.
        ready = self._later(_plus(sets_out, stops[0].drive), (opens, 0))
        while True:
            later_starts: list[float] = []
            begins = self._earlier(ready, latest)
            finish, lateness = self._serve(rest, _plus(ready, length), later_starts)
            needed = _plus(finish, -length - stint)
            if stint == math.inf or self._by(needed, begins):
                starts += later_starts
                return begins[0], finish, lateness
            if not self._by(needed, latest):
                return None
            ready = needed  # Or the part after the break would be too long.

    def _note_crossing(self, one: Moment, other: Moment) -> None:
        if one[1] != other[1] and (delay := (other[0] - one[0]) * (one[1] - other[1])) > _DRIFT:
            self.next_change = min(self.next_change, delay)

    def _later(self, one: Moment, other: Moment) -> Moment:
        self._note_crossing(one, other)
        if abs(one[0] - other[0]) <= _DRIFT:
            return max(one[0], other[0]), max(one[1], other[1])
        return max(one, other)

    def _earlier(self, one: Moment, other: Moment) -> Moment:
        self._note_crossing(one, other)
        if abs(one[0] - other[0]) <= _DRIFT:
            return min(one[0], other[0]), min(one[1], other[1])
        return min(one, other)

    def _by(self, time: Moment, limit: Moment) -> bool:
        """A time that has just reached its limit is tried once more, just beyond it."""
        self._note_crossing(time, limit)
        holds = time[0] <= limit[0] + TOLERANCE
        if holds and time[1] > limit[1] and time[0] >= limit[0] - _DRIFT:
            self.next_change = min(self.next_change, 2 * TOLERANCE)
        return holds


def _plus(moment: Moment, minutes: float) -> Moment:
    return moment[0] + minutes, moment[1]
