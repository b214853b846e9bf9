"""Windows, shifts and working time.

A route that leaves at t finishes at max(t + busy, forced finish), and may leave until its latest start. So its
shortest working time is max(busy, forced finish - latest start).
"""

import math

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .instance import OWN_MINUTES, Instance
from .state import Routes
from .uses import drives_back, uses


@kernel
def drive_minutes(instance: Instance, origin: int, destination: int, leg: float) -> float:
    """For a leg of known length, which saves a look into a matrix unless times have their own."""
    if uses(instance, OWN_MINUTES):
        return float(instance.minutes[origin, destination])
    return leg * instance.minutes_per_distance


@kernel
def _leg_minutes(instance: Instance, routes: Routes, slot: int, position: int) -> float:
    destination = routes.stops[slot, position + 1]
    if destination == DEPOT and not drives_back(instance, routes.info[slot].vehicle):
        return 0.0
    return drive_minutes(instance, routes.stops[slot, position], destination, routes.legs[slot, position])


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
        drive = _leg_minutes(instance, routes, slot, position)
        clock = max(clock + drive, node.window_start)
        on_time &= clock <= node.window_end
        latest_start = min(latest_start, node.window_end - busy - drive)
        clock += node.service
        busy += drive + node.service
        stop.earliest_departure, stop.busy_before, stop.latest_depot_start = clock, busy, latest_start
    drive = _leg_minutes(instance, routes, slot, route.length)
    clock, busy = clock + drive, busy + drive
    working = max(busy, clock - min(latest_start, vehicle.latest_finish - busy))
    route.on_time = on_time and clock <= vehicle.latest_finish and working <= vehicle.max_minutes

    latest, busy, forced_finish = vehicle.latest_finish, 0.0, -math.inf
    depot.latest_arrival, depot.busy_after, depot.forced_finish = latest, busy, forced_finish
    for position in range(route.length, 0, -1):
        customer = routes.stops[slot, position]
        node, stop = instance.nodes[customer], routes.timing[customer]
        step = node.service + _leg_minutes(instance, routes, slot, position)
        latest = min(latest - step, node.window_end)
        busy += step
        forced_finish = max(forced_finish, node.window_start + busy)
        stop.latest_arrival, stop.busy_after, stop.forced_finish = latest, busy, forced_finish


@kernel
def fits_in_time(
    instance: Instance, routes: Routes, slot: int, position: int, customer: int, leg_in: float, leg_out: float
) -> bool:
    """Whether the customer can be served right after `position`."""
    previous, following = routes.stops[slot, position], routes.stops[slot, position + 1]
    depot, node = len(instance.nodes) + slot, instance.nodes[customer]
    before = routes.timing[depot if previous == DEPOT else previous]
    drive_in = drive_minutes(instance, previous, customer, leg_in)
    start = max(before.earliest_departure + drive_in, node.window_start)
    if start > node.window_end:
        return False
    vehicle = instance.vehicles[routes.info[slot].vehicle]
    after = routes.timing[depot if following == DEPOT else following]
    step = node.service
    if following != DEPOT or vehicle.returns:
        step += drive_minutes(instance, customer, following, leg_out)
    if start + step > after.latest_arrival:
        return False
    busy = before.busy_before + drive_in
    latest_start = min(before.latest_depot_start, node.window_end - busy, after.latest_arrival - busy - step)
    finish = max(start + step + after.busy_after, after.forced_finish)
    return bool(max(busy + step + after.busy_after, finish - latest_start) <= vehicle.max_minutes)


@kernel
def alone_in_time(instance: Instance, vehicle_type: int, customer: int) -> bool:
    """Whether a vehicle of this type can serve just this customer."""
    vehicle, node = instance.vehicles[vehicle_type], instance.nodes[customer]
    drive = drive_minutes(instance, DEPOT, customer, instance.distance[DEPOT, customer])
    step = node.service
    if vehicle.returns:
        step += drive_minutes(instance, customer, DEPOT, instance.distance[customer, DEPOT])
    start = max(vehicle.earliest_start + drive, node.window_start)
    working = step + max(drive, start - vehicle.latest_start)
    return bool(
        vehicle.earliest_start <= vehicle.latest_start
        and start <= node.window_end
        and start + step <= vehicle.latest_finish
        and working <= vehicle.max_minutes
    )
