"""The kernel that lists whole routes, under every rule and without a second visit.

Of two paths through the same customers to the same end, one that is no longer and no later can go wherever the other
can, so the other is dropped. No triangle inequality is needed for that.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, entry_point, kernel, records
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT, TOLERANCE
from .joining import NO_END, Ends, best_end
from .labels import Graph, Memory, count_visit

TOO_MANY = -1
PATH = records(
    key=np.uint64,  # The sum of its customers' keys
    tag=np.int64,
    distance=np.float64,
    clock=np.float64,
    busy=np.float64,
    latest_start=np.float64,
    parent=np.int32,
    chained=np.int32,
    node=np.int32,  # The depot again once the route is complete
    dominated=np.bool_,
)
STOP = records(window_start=np.float64, window_end=np.float64, service=np.float64, key=np.uint64)
_NONE = 0  # Path 0 is the start at the depot, which no chain needs to point to.
_FIBONACCI_HASH = np.uint64(0x9E3779B97F4A7C15)


class Rules(NamedTuple):
    stops: Records
    distance: Floats
    minutes: Floats
    tags: Ints  # [from, to]. Paths whose tags add up differently stand on different sides of a branching.
    demand: Ints
    capacity: Ints
    earliest_start: float
    latest_start: float
    latest_finish: float
    max_minutes: float
    max_distance: float
    timed: bool


class Paths(NamedTuple):
    paths: Records
    labels: Records  # The same paths as the pricing sees them
    chains: NDArray[np.int32]  # A hash table
    on_path: Flags
    room: Ints


@entry_point
def list_paths(onward: Graph, memory: Memory, ends: Ends, rules: Rules, found: Paths, gap: float, halt: Flags) -> int:
    """Find the paths that can end below `gap`, shortest first, and count them. `onward` is the mirrored graph."""
    paths, labels = found.paths, found.labels
    paths[0].clock, paths[0].latest_start = rules.earliest_start, rules.latest_start
    count, parent = 1, -1
    while parent + 1 < count:
        parent += 1
        tail = paths[parent].node
        if paths[parent].dominated or (parent and tail == DEPOT):
            continue
        _unpack(rules, found, parent)
        ends.store.work[0] += 8 * (onward.starts[tail + 1] - onward.starts[tail])
        for index in range(onward.starts[tail], onward.starts[tail + 1]):
            arc = onward.arcs[index]
            node = arc.tail
            if count == len(paths) or halt[0]:
                return TOO_MANY
            if found.on_path[node] or not _has_room(rules, found.room, node):
                continue
            labels[count] = labels[parent]
            label, window = labels[count], onward.windows[node]
            label.cost, label.main, label.side = label.cost + arc.cost, label.main + arc.main, label.side + arc.side
            label.visited = 0
            for neighbour in memory.neighbours[node]:
                label.visited |= memory.bit[node, neighbour] * found.on_path[neighbour]
            if best_end(memory, ends, label, node, gap)[1] == NO_END:
                continue
            label.main = max(label.main, ends.limit - window.closes)
            label.side = max(label.side, ends.side_limit - window.side_closes)
            count_visit(memory, label, node)
            paths[count].parent = parent
            if _extend(rules, paths[parent], node, paths[count]) and _file(rules, found, count):
                count += 1
    return count


@kernel
def _unpack(rules: Rules, found: Paths, index: int) -> None:
    for node in range(len(found.on_path)):
        found.on_path[node] = False
    for kind in range(len(found.room)):
        found.room[kind] = rules.capacity[kind]
    while index:
        path = found.paths[index]
        found.on_path[path.node], index = True, path.parent
        for kind in range(len(found.room)):
            found.room[kind] -= rules.demand[path.node, kind]


@kernel
def _has_room(rules: Rules, room: Ints, node: int) -> bool:
    fits = True
    for kind in range(len(room)):
        fits &= rules.demand[node, kind] <= room[kind]
    return fits


@kernel
def _extend(rules: Rules, path: Any, node: int, longer: Any) -> bool:
    """Write into `longer` the path that goes on to `node`, and say whether it keeps every rule so far."""
    drive, stop = rules.minutes[path.node, node], rules.stops[node]
    longer.node, longer.key, longer.dominated = node, path.key + stop.key, False
    longer.tag, longer.distance = (
        path.tag + rules.tags[path.node, node],
        path.distance + rules.distance[path.node, node],
    )
    longer.clock, longer.busy, longer.latest_start = path.clock + drive, path.busy + drive, path.latest_start
    if node != DEPOT:
        start = max(longer.clock, stop.window_start)
        if start > stop.window_end + TOLERANCE:
            return False
        longer.latest_start = min(path.latest_start, max(stop.window_end, start) - longer.busy)
        longer.clock, longer.busy = start + stop.service, longer.busy + stop.service
    return bool(
        longer.distance <= rules.max_distance
        and longer.clock <= rules.latest_finish
        and max(longer.busy, longer.clock - longer.latest_start) <= rules.max_minutes
    )


@kernel
def _file(rules: Rules, found: Paths, index: int) -> bool:
    """Enter a path in the hash table unless another dominates it, and mark those that it dominates."""
    path = found.paths[index]
    chain = ((path.key + np.uint64(path.node)) * _FIBONACCI_HASH >> np.uint64(32)) % np.uint64(len(found.chains))
    timed = rules.timed and path.node != DEPOT
    rival = found.chains[chain]
    while rival != _NONE:
        other = found.paths[rival]
        alike = other.key == path.key and other.node == path.node and other.tag == path.tag
        if alike and not other.dominated and _same_customers(found, other.parent, path.parent):
            if _dominates(other, path, timed, rules.max_minutes):
                return False
            other.dominated = _dominates(path, other, timed, rules.max_minutes)
        rival = other.chained
    path.chained, found.chains[chain] = found.chains[chain], index
    return True


@kernel
def _same_customers(found: Paths, other: int, unpacked: int) -> bool:
    """Equal keys make this all but certain."""
    while other and unpacked and found.on_path[found.paths[other].node]:
        other, unpacked = found.paths[other].parent, found.paths[unpacked].parent
    return not other and not unpacked


@kernel
def _dominates(path: Any, other: Any, timed: bool, max_minutes: float) -> bool:
    if path.distance > other.distance or (timed and path.clock > other.clock):
        return False
    if timed and max_minutes < math.inf:
        return bool(path.busy <= other.busy and path.latest_start >= other.latest_start)
    return True
