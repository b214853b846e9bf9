"""Windows, shifts and working time.

A route that leaves at t finishes at max(t + busy, forced finish), and may leave until its latest start. So its
shortest working time is max(busy, forced finish - latest start).
"""

import math
from typing import Any

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .instance import OWN_MINUTES, TRIPS, Instance
from .state import Routes
from .trips import mark_at
from .uses import distance_from, drives_back, is_customer, is_scheduled, row_for, uses

FOR_EVER = 1e300  # Minutes, and less than the infinity that stands for a missed window

# On leaving a stop: the earliest time, the busy minutes so far, and the latest start from the depot.
Progress = tuple[float, float, float]


@kernel
def drive_minutes(instance: Instance, row: int, destination: int, leg: float) -> float:
    """For a leg of known length, which saves a look into a matrix unless times have their own."""
    if uses(instance, OWN_MINUTES):
        return float(instance.minutes[row, destination])
    return leg * instance.minutes_per_distance


@kernel
def pace_of(instance: Instance, vehicle_type: int) -> float:
    return float(instance.vehicles[vehicle_type].pace) if is_scheduled(instance) else 1.0


@kernel
def leg_minutes(instance: Instance, routes: Routes, slot: int, position: int) -> float:
    destination = routes.stops[slot, position + 1]
    if destination == DEPOT and not drives_back(instance, routes.info[slot].vehicle):
        return 0.0
    origin = row_for(instance, routes.info[slot].vehicle, routes.stops[slot, position])
    drive = drive_minutes(instance, origin, destination, routes.legs[slot, position])
    return pace_of(instance, routes.info[slot].vehicle) * drive


@kernel
def drive_to(instance: Instance, vehicle_type: int, origin: int, destination: int) -> float:
    if destination == DEPOT and not drives_back(instance, vehicle_type):
        return 0.0
    row = row_for(instance, vehicle_type, origin)
    return pace_of(instance, vehicle_type) * drive_minutes(
        instance, row, destination, distance_from(instance, row, destination)
    )


@kernel
def update_timing(instance: Instance, routes: Routes, slot: int, head: int, tail: int) -> None:
    """The first `head` stops are as they were, and on time. The last `tail` are as they were.

    Under the rules of trips, the cargo must be up to date.
    """
    route, ends = routes.info[slot], mark_at(instance, routes, slot, 0)
    vehicle, depot = instance.vehicles[route.vehicle], routes.timing[ends]
    clock, busy, latest_start = max(vehicle.earliest_start, _release(instance, routes, ends)), 0.0, vehicle.latest_start
    depot.earliest_departure, depot.busy_before, depot.latest_depot_start = clock, busy, latest_start
    on_time = clock <= latest_start
    if head:
        stop = routes.timing[routes.stops[slot, head]]
        clock, busy, latest_start = stop.earliest_departure, stop.busy_before, stop.latest_depot_start
    for position in range(head, route.length):
        customer, mark = routes.stops[slot, position + 1], _inner_mark(instance, routes, slot, position + 1)
        node, stop = instance.nodes[customer], routes.timing[mark]
        drive = leg_minutes(instance, routes, slot, position)
        clock = _earliest_start(instance, customer, clock + drive)
        if uses(instance, TRIPS) and mark != customer:
            clock = max(clock, _release(instance, routes, mark) - node.service)
        on_time &= clock <= node.window_end
        latest_start = min(latest_start, node.window_end - busy - drive)
        clock += node.service
        busy += drive + node.service
        stop.earliest_departure, stop.busy_before, stop.latest_depot_start = clock, busy, latest_start
    drive = leg_minutes(instance, routes, slot, route.length)
    clock, busy = max(clock + drive, vehicle.earliest_finish), busy + drive
    working = max(busy, clock - min(latest_start, vehicle.latest_finish - busy))
    route.valid = on_time and clock <= vehicle.latest_finish and working <= vehicle.max_minutes
    route.working, route.busy, route.driving = working, busy, busy
    punctual, late_price = math.inf, 0.0

    latest, busy, forced_finish = vehicle.latest_finish, 0.0, vehicle.earliest_finish
    depot.latest_arrival, depot.busy_after, depot.forced_finish = latest, busy, forced_finish
    if tail:
        stop = routes.timing[routes.stops[slot, route.length + 1 - tail]]
        latest, busy, forced_finish = stop.latest_arrival, stop.busy_after, stop.forced_finish
    for position in range(route.length - tail, 0, -1):
        customer, mark = routes.stops[slot, position], _inner_mark(instance, routes, slot, position)
        node, stop = instance.nodes[customer], routes.timing[mark]
        step = node.service + leg_minutes(instance, routes, slot, position)
        latest = min(latest - step, node.window_end)
        busy += step
        forced_finish = max(forced_finish, node.window_start + busy)
        if uses(instance, TRIPS) and mark != customer:
            forced_finish = max(forced_finish, _release(instance, routes, mark) - node.service + busy)
        stop.latest_arrival, stop.busy_after, stop.forced_finish = latest, busy, forced_finish
        if is_scheduled(instance):
            route.driving, punctual = route.driving - node.service, punctual - step
            own = max(node.due, stop.earliest_departure - node.service)
            if node.late_price and own < punctual:
                punctual, late_price = own, node.late_price
            stop.punctual_arrival, stop.late_price = punctual, late_price


@kernel
def update_trip_timing(instance: Instance, routes: Routes, slot: int) -> None:
    """For a route whose timing is up to date."""
    vehicle, before = instance.vehicles[routes.info[slot].vehicle], routes.timing[mark_at(instance, routes, slot, 0)]
    clock, busy, latest, ready = vehicle.earliest_start, 0.0, vehicle.latest_start, 0.0
    for position in range(routes.info[slot].length + 1):
        customer, mark = routes.stops[slot, position], mark_at(instance, routes, slot, position)
        node, stop, trip = instance.nodes[customer], routes.timing[mark], routes.trip[mark]
        step = stop.busy_before - before.busy_before
        if is_customer(instance, customer):
            clock, busy = max(clock + step, node.window_start + node.service), busy + step
            latest, ready = min(latest, node.window_end + node.service - busy), max(ready, node.ready)
        elif position:
            clock = max(before.earliest_departure + step, node.window_start + node.service)
            busy, latest, ready = 0.0, node.window_end + node.service, 0.0
        trip.free_departure, trip.busy, trip.latest_release, trip.ready_before = clock, busy, latest, ready
        before = stop


@kernel
def progress_at(routes: Routes, mark: int, ready: float) -> Progress:
    """Under the rules of trips, if the goods of this one were ready then."""
    stop, trip = routes.timing[mark], routes.trip[mark]
    clock = max(trip.free_departure, ready + trip.busy) if ready <= trip.latest_release else math.inf
    return clock, stop.busy_before, stop.latest_depot_start


@kernel
def call_at(instance: Instance, so_far: Progress, customer: int, drive: float, ready: float) -> Progress:
    """The time is infinite once a window is missed. Only for a reload, `ready` is when it may leave again."""
    node = instance.nodes[customer]
    clock, busy, latest_start = so_far
    start = _earliest_start(instance, customer, clock + drive)
    start = max(start, ready - node.service) if uses(instance, TRIPS) else start
    clock = start + node.service if start <= node.window_end else math.inf
    return clock, busy + drive + node.service, min(latest_start, node.window_end - busy - drive)


@kernel
def finish_from(so_far: Progress, drive: float, after: Any) -> tuple[float, float, float, float]:
    """On to the stop with the timing `after`, and to the end, without a break.

    The shortest working time, which is infinite where a window or the shift is missed; the busy time; the latest
    start from the depot; and the earliest finish.
    """
    clock, busy, latest_start = so_far
    if clock + drive > min(after.latest_arrival, FOR_EVER):
        return math.inf, 0.0, 0.0, 0.0
    latest_start = min(latest_start, after.latest_arrival - busy - drive)
    finish, busy = max(clock + drive + after.busy_after, after.forced_finish), busy + drive + after.busy_after
    return max(busy, finish - latest_start), busy, latest_start, finish


@kernel
def working_with(
    instance: Instance, routes: Routes, slot: int, position: int, customer: int, leg_in: float, leg_out: float
) -> float:
    """The shortest working time with the customer right after `position`, in the forms without pace and trips."""
    previous, following = routes.stops[slot, position], routes.stops[slot, position + 1]
    before = routes.timing[mark_at(instance, routes, slot, position)]
    so_far = (before.earliest_departure, before.busy_before, before.latest_depot_start)
    so_far = call_at(instance, so_far, customer, drive_minutes(instance, previous, customer, leg_in), 0.0)
    if so_far[0] == math.inf:
        return math.inf
    drives = following != DEPOT or drives_back(instance, routes.info[slot].vehicle)
    drive = drive_minutes(instance, customer, following, leg_out) if drives else 0.0
    return finish_from(so_far, drive, routes.timing[mark_at(instance, routes, slot, position + 1)])[0]


@kernel
def alone_in_time(instance: Instance, vehicle_type: int, customer: int) -> bool:
    """Whether a vehicle of this type can serve just this customer, in those same forms."""
    vehicle, node = instance.vehicles[vehicle_type], instance.nodes[customer]
    drive = drive_minutes(instance, DEPOT, customer, distance_from(instance, DEPOT, customer))
    step = node.service
    if vehicle.returns:
        step += drive_minutes(instance, customer, DEPOT, distance_from(instance, customer, DEPOT))
    start = max(vehicle.earliest_start + drive, node.window_start)
    working = step + max(drive, start - vehicle.latest_start)
    return bool(
        vehicle.earliest_start <= vehicle.latest_start
        and start <= node.window_end
        and start + step <= vehicle.latest_finish
        and working <= vehicle.max_minutes
    )


@kernel
def _inner_mark(instance: Instance, routes: Routes, slot: int, position: int) -> int:
    return mark_at(instance, routes, slot, position) if uses(instance, TRIPS) else int(routes.stops[slot, position])


@kernel
def _release(instance: Instance, routes: Routes, mark: int) -> float:
    """When the goods are ready for the trip that sets out from this mark."""
    return float(routes.trip[mark].ready_after) if uses(instance, TRIPS) else 0.0


@kernel
def _earliest_start(instance: Instance, customer: int, arrival: float) -> float:
    node = instance.nodes[customer]
    opens = node.window_start
    for window in range(node.earlier_windows if is_scheduled(instance) else 0):
        if arrival > instance.windows[customer, window, 1]:
            opens = instance.windows[customer, window + 1, 0]
    return float(max(arrival, opens))
