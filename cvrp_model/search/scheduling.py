"""What a route's clock costs under breaks, several windows and soft ones.

The times found are always valid, and nearly always the cheapest. The post-check has the last word on the cost.
"""

import math
from typing import Any

from ..engine.compiled import Records, kernel
from .instance import SEVERAL_WINDOWS, SLACK, Instance
from .uses import uses

# A way through the stops so far: the clock, what lateness costs, the minutes waited, and by how much the departure can
# be put off before anything but the waiting changes.
Way = tuple[float, float, float, float]

MOST_DEPARTURES, MOST_BREAK_STARTS = 12, 3
_NUDGE = 1e-3  # Minutes: just past the end of a window


@kernel
def pay_for(vehicle: Any, working: float) -> float:
    overtime = max(0.0, working - vehicle.overtime_after)
    return float(vehicle.cost_per_minute * working + vehicle.overtime_per_minute * overtime)


@kernel
def needs_break(vehicle: Any, working: float, latest_departure: float, earliest_finish: float) -> bool:
    if vehicle.break_after < math.inf:
        return bool(vehicle.break_minutes > 0 and working > vehicle.break_after)
    return bool(
        vehicle.break_minutes > 0
        and earliest_finish > vehicle.break_end
        and latest_departure < vehicle.break_start + vehicle.break_minutes
    )


@kernel
def cheapest_day(
    instance: Instance, vehicle: Any, course: Records, ready: float, to_beat: float
) -> tuple[float, float]:
    """The cost of the hours and the lateness, which is infinite where no times are valid, and the working time.

    The first trip's goods are `ready` then. So are a later one's at its reload's `ready`, and the end opens at its own.
    The cost may also be infinite where it would not beat `to_beat`.
    """
    earliest = max(vehicle.earliest_start, ready)
    cost, working, leaves = _sweep(instance, vehicle, course, earliest, math.nan)
    if cost == math.inf or not needs_break(vehicle, working, leaves, leaves + working):
        return cost, working
    busy = 0.0
    for call in course:
        busy += call.drive + instance.nodes[call.node].service
    ideal = cost + max(0.0, pay_for(vehicle, busy + vehicle.break_minutes) - pay_for(vehicle, working)) + SLACK
    soonest = max(earliest, vehicle.break_start - vehicle.break_after + SLACK)
    cost, tried = math.inf, math.inf
    for attempt in range(4):
        departure = max(soonest, leaves if attempt == 1 else leaves - vehicle.break_minutes if attempt == 2 else 0.0)
        if not attempt:  # Whoever leaves late enough needs no break.
            departure = max(earliest, vehicle.break_start + vehicle.break_minutes)
            if vehicle.break_after < math.inf or departure + busy > vehicle.latest_finish:
                continue
        elif departure >= tried or min(cost, to_beat) <= ideal or (attempt == 3 and cost < math.inf):
            continue
        else:
            tried = departure
        other, other_working, _ = _sweep(instance, vehicle, course, departure, busy if attempt else math.nan)
        if other < cost:
            cost, working = other, other_working
    return cost, working


@kernel
def _sweep(
    instance: Instance, vehicle: Any, course: Records, departure: float, busy: float
) -> tuple[float, float, float]:
    """Leave later and later while there is waiting. With `busy` NaN, no break is taken."""
    lowest, best_working, best_departure = math.inf, 0.0, departure
    for _ in range(MOST_DEPARTURES):
        if departure > vehicle.latest_start:
            break
        finish, lateness, waited, delay = _drive(instance, vehicle, course, departure, busy)
        if finish > vehicle.latest_finish:
            break
        working = finish - departure
        cost = pay_for(vehicle, working) + lateness if working <= vehicle.max_minutes else math.inf
        if cost < lowest - SLACK or (cost <= lowest and cost < math.inf and working < best_working - SLACK):
            lowest, best_working, best_departure = cost, working, departure
        elif cost > lowest + SLACK and not uses(instance, SEVERAL_WINDOWS):
            break
        if waited < _NUDGE:
            break
        for limit in (vehicle.max_minutes - SLACK, vehicle.overtime_after, vehicle.break_after - SLACK):
            delay = min(delay, working - limit) if working > limit + _NUDGE else delay
        departure += max(min(waited, delay, vehicle.latest_start - SLACK - departure), _NUDGE)
    return lowest, best_working, best_departure


@kernel
def _drive(instance: Instance, vehicle: Any, course: Records, departure: float, busy: float) -> Way:
    """Two ways are followed: one that has had its break, at the place where that delays it least, and one before it."""
    none = (math.inf, 0.0, 0.0, 0.0)
    opens, closes = max(vehicle.break_start, departure + busy - vehicle.break_after), vehicle.break_end
    closes = -math.inf if math.isnan(busy) else min(closes, departure + vehicle.break_after)
    for _ in range(MOST_BREAK_STARTS):
        before, after, break_start = (departure, 0.0, 0.0, math.inf), none, 0.0
        for call in course:
            clock, lateness, waited, delay = before
            if after[0] < math.inf:
                after = _serve(instance, call, after[0] + call.drive, after)
            if max(clock, opens) <= closes:
                ready = max(clock + call.drive, opens)
                delay = min(delay, waited + vehicle.break_end - SLACK - clock)
                rested = (ready, lateness, waited + ready - clock - call.drive, delay)
                rested = _serve(instance, call, ready + vehicle.break_minutes, rested)
                if rested[0] <= after[0] + SLACK / 1e3 and rested[0] < math.inf:
                    after, break_start = rested, min(ready, closes)
            if clock < math.inf:
                usable = clock <= closes or math.isnan(busy)
                before = _serve(instance, call, clock + call.drive, before) if usable else none
            elif after[0] == math.inf:
                return none
        if math.isnan(busy):
            return before
        needed = after[0] - vehicle.break_minutes - vehicle.break_after
        if after[0] == math.inf or needed <= break_start:
            return after
        opens = needed + SLACK
    return none


@kernel
def _serve(instance: Instance, call: Any, arrival: float, way: Way) -> Way:
    node = instance.nodes[call.node]
    _, lateness, waited, delay = way
    opens, closes = node.window_start, node.window_end
    for window in range(node.earlier_windows):
        if arrival <= instance.windows[call.node, window, 1]:
            closes = instance.windows[call.node, window, 1]
            break
        opens = instance.windows[call.node, window + 1, 0]
    start = max(arrival, opens, call.ready - node.service)
    if start > closes:
        return math.inf, 0.0, 0.0, 0.0
    waited += start - arrival
    if start < node.due - _NUDGE:
        closes = min(closes, node.due + SLACK)
    elif node.late_price:
        lateness += node.late_price * max(0.0, start - node.due)
        delay = min(delay, waited) if waited > _NUDGE else delay
    return start + node.service, lateness, waited, min(delay, waited + closes - SLACK - start)
