"""Windows, shifts and working time.

A route that leaves at t finishes at max(t + busy, forced finish), and may leave until its latest start. So its
shortest working time is max(busy, forced finish - latest start).
"""

import math

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .instance import OWN_MINUTES, Instance
from .state import Routes
from .uses import drives_back, is_scheduled, uses


@kernel
def drive_minutes(instance: Instance, origin: int, destination: int, leg: float) -> float:
    """For a leg of known length, which saves a look into a matrix unless times have their own."""
    if uses(instance, OWN_MINUTES):
        return float(instance.minutes[origin, destination])
    return leg * instance.minutes_per_distance


@kernel
def pace_of(instance: Instance, vehicle_type: int) -> float:
    return float(instance.vehicles[vehicle_type].pace) if is_scheduled(instance) else 1.0


@kernel
def leg_minutes(instance: Instance, routes: Routes, slot: int, position: int) -> float:
    destination = routes.stops[slot, position + 1]
    if destination == DEPOT and not drives_back(instance, routes.info[slot].vehicle):
        return 0.0
    drive = drive_minutes(instance, routes.stops[slot, position], destination, routes.legs[slot, position])
    return pace_of(instance, routes.info[slot].vehicle) * drive


@kernel
def update_timing(instance: Instance, routes: Routes, slot: int) -> None:
    route, depot = routes.info[slot], routes.timing[len(instance.nodes) + slot]
    vehicle = instance.vehicles[route.vehicle]
    clock, busy, latest_start = vehicle.earliest_start, 0.0, vehicle.latest_start
    depot.earliest_departure, depot.busy_before, depot.latest_depot_start = clock, busy, latest_start
    on_time = clock <= latest_start
    for position in range(route.length):
        customer = routes.stops[slot, position + 1]
        node, stop = instance.nodes[customer], routes.timing[customer]
        drive = leg_minutes(instance, routes, slot, position)
        clock = _earliest_start(instance, customer, clock + drive)
        on_time &= clock <= node.window_end
        latest_start = min(latest_start, node.window_end - busy - drive)
        clock += node.service
        busy += drive + node.service
        stop.earliest_departure, stop.busy_before, stop.latest_depot_start = clock, busy, latest_start
    drive = leg_minutes(instance, routes, slot, route.length)
    clock, busy = clock + drive, busy + drive
    working = max(busy, clock - min(latest_start, vehicle.latest_finish - busy))
    route.on_time = on_time and clock <= vehicle.latest_finish and working <= vehicle.max_minutes
    route.working, route.busy, route.driving = working, busy, busy
    punctual, late_price = math.inf, 0.0

    latest, busy, forced_finish = vehicle.latest_finish, 0.0, -math.inf
    depot.latest_arrival, depot.busy_after, depot.forced_finish = latest, busy, forced_finish
    for position in range(route.length, 0, -1):
        customer = routes.stops[slot, position]
        node, stop = instance.nodes[customer], routes.timing[customer]
        step = node.service + leg_minutes(instance, routes, slot, position)
        latest = min(latest - step, node.window_end)
        busy += step
        forced_finish = max(forced_finish, node.window_start + busy)
        stop.latest_arrival, stop.busy_after, stop.forced_finish = latest, busy, forced_finish
        if is_scheduled(instance):
            route.driving, punctual = route.driving - node.service, punctual - step
            own = max(node.due, stop.earliest_departure - node.service)
            if node.late_price and own < punctual:
                punctual, late_price = own, node.late_price
            stop.punctual_arrival, stop.late_price = punctual, late_price


@kernel
def insertion_times(
    instance: Instance, routes: Routes, slot: int, position: int, customer: int, leg_in: float, leg_out: float
) -> tuple[float, float, float, float, float, float]:
    """With the customer served right after `position`, and no break.

    The shortest working time, which is infinite where a window or the shift is missed; the busy time; the earliest
    start of this service, and arrival at the next stop; the latest departure; and the earliest finish.
    """
    previous, following = routes.stops[slot, position], routes.stops[slot, position + 1]
    depot, node = len(instance.nodes) + slot, instance.nodes[customer]
    before, pace = routes.timing[depot if previous == DEPOT else previous], pace_of(instance, routes.info[slot].vehicle)
    drive_in = pace * drive_minutes(instance, previous, customer, leg_in)
    start = _earliest_start(instance, customer, before.earliest_departure + drive_in)
    if start > node.window_end:
        return math.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    after = routes.timing[depot if following == DEPOT else following]
    step = node.service
    if following != DEPOT or instance.vehicles[routes.info[slot].vehicle].returns:
        step += pace * drive_minutes(instance, customer, following, leg_out)
    if start + step > after.latest_arrival:
        return math.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    busy = before.busy_before + drive_in
    latest_start = min(before.latest_depot_start, node.window_end - busy, after.latest_arrival - busy - step)
    finish, busy = max(start + step + after.busy_after, after.forced_finish), busy + step + after.busy_after
    return max(busy, finish - latest_start), busy, start, start + step, latest_start, finish


@kernel
def alone_in_time(instance: Instance, vehicle_type: int, customer: int) -> bool:
    """Whether a vehicle of this type can serve just this customer."""
    vehicle, node = instance.vehicles[vehicle_type], instance.nodes[customer]
    pace = pace_of(instance, vehicle_type)
    drive = pace * drive_minutes(instance, DEPOT, customer, instance.distance[DEPOT, customer])
    step = node.service
    if vehicle.returns:
        step += pace * drive_minutes(instance, customer, DEPOT, instance.distance[customer, DEPOT])
    start = max(vehicle.earliest_start + drive, node.window_start)
    working = step + max(drive, start - vehicle.latest_start)
    return bool(
        vehicle.earliest_start <= vehicle.latest_start
        and start <= node.window_end
        and start + step <= vehicle.latest_finish
        and working <= vehicle.max_minutes
    )


@kernel
def _earliest_start(instance: Instance, customer: int, arrival: float) -> float:
    node = instance.nodes[customer]
    opens = node.window_start
    for window in range(node.earlier_windows if is_scheduled(instance) else 0):
        if arrival > instance.windows[customer, window, 1]:
            opens = instance.windows[customer, window + 1, 0]
    return float(max(arrival, opens))
