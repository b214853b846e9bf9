"""Every route worth driving, for problems small enough to list them.

A label is a path from the depot. Of two paths through the same customers to the same end, one that is no longer and
no later can go wherever the other can, so the other is dropped. No triangle inequality is needed for that.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..compiled import Records, entry_point, kernel, prepare, records
from ..plan import Route
from ..problem import DEPOT
from ..scoreboard import Scoreboard
from ..search.instance import TIMES, Instance
from ..search.timing import drive_minutes
from ..search.uses import uses

MOST_CUSTOMERS = 40
MOST_LABELS = 1_500_000
MOST_ROUTES = 200_000

_NONE = 0  # Label 0 is the start at the depot, which no chain needs to point to.
_TOO_MANY = -1
_FIBONACCI_HASH = np.uint64(0x9E3779B97F4A7C15)
_LABEL = records(
    members=np.int64,  # A bit for each customer
    distance=np.float64,
    clock=np.float64,
    busy=np.float64,
    latest_start=np.float64,
    parent=np.int32,
    chained=np.int32,
    node=np.int16,  # The depot again once the route is complete
    dominated=np.bool_,
)


class _Store(NamedTuple):
    labels: Records
    buckets: NDArray[np.int32]
    room: Ints


def all_routes(instance: Instance, board: Scoreboard) -> tuple[list[Route], list[float]] | None:
    """The cheapest valid route for each vehicle type and set of customers, and its cost. None if they are too many."""
    if len(instance.nodes) - 1 > MOST_CUSTOMERS:
        return None
    store = _Store(np.zeros(MOST_LABELS, _LABEL), np.zeros(2**21, np.int32), np.zeros_like(instance.capacity[0]))
    prepare(board, list_paths, instance, 0, store)
    routes: list[Route] = []
    costs: list[float] = []
    for vehicle_type, vehicle in enumerate(instance.vehicles):
        if not vehicle["available"] or vehicle["earliest_start"] > vehicle["latest_start"]:
            continue
        count = list_paths(instance, vehicle_type, store)
        if count == _TOO_MANY or board.finished:
            return None
        labels = store.labels[:count]
        complete = labels[(labels["node"] == DEPOT) & (labels["members"] != 0) & ~labels["dominated"]]
        if len(routes) + len(complete) > MOST_ROUTES:
            return None
        routes += [Route(vehicle_type, path) for path in _paths(labels, complete["parent"])]
        costs += (vehicle["fixed_cost"] + vehicle["cost_per_distance"] * complete["distance"]).tolist()
    charges = (board.problem.move_charge(route.vehicle_type, route.customers) for route in routes)
    return routes, [cost + charge for cost, charge in zip(costs, charges, strict=True)]


def _paths(labels: Records, ends: NDArray[np.int32]) -> list[tuple[int, ...]]:
    steps = []
    while ends.any():
        steps.append(labels["node"][ends].tolist())
        ends = labels["parent"][ends]
    return [tuple(filter(None, nodes)) for nodes in zip(*reversed(steps), strict=True)]


@entry_point
def list_paths(instance: Instance, vehicle_type: int, store: _Store) -> int:
    """Fill the store, shortest paths first, and return the number of labels."""
    vehicle, labels = instance.vehicles[vehicle_type], store.labels
    for bucket in range(len(store.buckets)):
        store.buckets[bucket] = _NONE
    labels[0].clock, labels[0].latest_start = vehicle.earliest_start, vehicle.latest_start
    count, parent = 1, -1
    while parent + 1 < count:
        parent += 1
        if labels[parent].dominated or (parent and labels[parent].node == DEPOT):
            continue
        _measure_room(instance, vehicle_type, labels[parent].members, store.room)
        for node in range(0 if parent else 1, len(instance.nodes)):
            if count == len(labels):
                return _TOO_MANY
            if (
                _may_visit(instance, vehicle_type, labels[parent].members, store.room, node)
                and _extend(instance, vehicle, labels[parent], node, labels[count])
                and _file(instance, vehicle, store, count)
            ):
                labels[count].parent = parent
                count += 1
    return count


@kernel
def _measure_room(instance: Instance, vehicle_type: int, members: int, room: Ints) -> None:
    for kind in range(len(room)):
        room[kind] = instance.capacity[vehicle_type, kind]
        for node in range(1, len(instance.nodes)):
            room[kind] -= (members >> node & 1) * instance.demand[node, kind]


@kernel
def _may_visit(instance: Instance, vehicle_type: int, members: int, room: Ints, node: int) -> bool:
    allowed = not members >> node & 1 and instance.may_serve[vehicle_type, node]
    for kind in range(len(room)):
        allowed &= instance.demand[node, kind] <= room[kind]
    return bool(allowed)


@kernel
def _extend(instance: Instance, vehicle: Any, path: Any, node: int, label: Any) -> bool:
    """Write into `label` the path that goes on to `node`, and say whether it keeps every rule so far."""
    leg, drive = 0.0, 0.0
    if node != DEPOT or vehicle.returns:
        leg = instance.distance[path.node, node]
        drive = drive_minutes(instance, path.node, node, leg)
    label.node, label.members, label.dominated = node, path.members, False
    label.distance, label.clock, label.busy = path.distance + leg, path.clock + drive, path.busy + drive
    label.latest_start = path.latest_start
    if node != DEPOT:
        stop = instance.nodes[node]
        start = max(label.clock, stop.window_start)
        if start > stop.window_end:
            return False
        label.members |= 1 << node
        label.latest_start = min(path.latest_start, stop.window_end - label.busy)
        label.clock, label.busy = start + stop.service, label.busy + stop.service
    return bool(
        leg < instance.no_road
        and label.distance <= vehicle.max_distance
        and label.clock <= vehicle.latest_finish
        and max(label.busy, label.clock - label.latest_start) <= vehicle.max_minutes
    )


@kernel
def _file(instance: Instance, vehicle: Any, store: _Store, index: int) -> bool:
    """Enter a label in the hash table unless another dominates it, and mark those that it dominates."""
    label = store.labels[index]
    key = np.uint64(label.members * 64 + label.node)
    bucket = (key * _FIBONACCI_HASH >> np.uint64(40)) % np.uint64(len(store.buckets))
    timed = uses(instance, TIMES) and label.node != DEPOT
    rival = store.buckets[bucket]
    while rival != _NONE:
        other = store.labels[rival]
        if other.members == label.members and other.node == label.node and not other.dominated:
            if _dominates(other, label, timed, vehicle.max_minutes):
                return False
            other.dominated = _dominates(label, other, timed, vehicle.max_minutes)
        rival = other.chained
    label.chained, store.buckets[bucket] = store.buckets[bucket], index
    return True


@kernel
def _dominates(label: Any, other: Any, timed: bool, max_minutes: float) -> bool:
    if label.distance > other.distance or (timed and label.clock > other.clock):
        return False
    if timed and max_minutes < math.inf:
        return bool(label.busy <= other.busy and label.latest_start >= other.latest_start)
    return True
