"""The problem as the search's kernels read it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, records
from ..engine.rules import Fleet, Loads, fleet_arrays, whole_loads, whole_priorities
from ..model.arrays import Flags, Floats, Ints, read_only
from ..model.problem import DEPOT, TOLERANCE, Problem

NEIGHBOURS = 100
# Half of what the post-check allows, so that adding in another order cannot make the two disagree on a kept route.
SLACK = TOLERANCE / 2
_BLOCK = 256  # Matrix rows handled at a time

NODE = records(
    demand=np.int64,  # Of the first kind of load
    size=np.float64,  # The largest share of a vehicle that it takes
    from_depot=np.float64,
    window_start=np.float64,
    window_end=np.float64,
    service=np.float64,
    priority=np.int64,
    usual_type=np.int64,  # Negative for none
    key=np.uint64,  # Random bits that identify a set of customers when added up
)
VEHICLE = records(
    capacity=np.int64,
    available=np.int64,
    fixed_cost=np.float64,
    cost_per_distance=np.float64,
    earliest_start=np.float64,
    latest_start=np.float64,
    latest_finish=np.float64,
    max_minutes=np.float64,
    max_distance=np.float64,
    returns=np.bool_,
)

# The rules beyond plain capacity, as bits. Kernels skip those that cannot bind.
TIMES, OWN_MINUTES, SKILLS, MISSING_ROADS, EXACT_FLEET, MIXED_FLEET, SEVERAL_LOADS, OPEN_ROUTES, MOVE_COST = (
    1 << bit for bit in range(9)
)


class Instance(NamedTuple):
    nodes: Records
    vehicles: Records
    distance: Floats  # [from, to], with `no_road` for a missing one
    distance_into: Floats  # [to, from], so that both directions are read along a row
    minutes: Floats
    neighbours: NDArray[np.int32]  # [customer, rank], itself first
    sweep: NDArray[np.int32]  # The customers to plan for, each near the one before
    demand: Ints  # [node, kind]
    capacity: Ints  # [vehicle type, kind]
    may_serve: Flags  # [vehicle type, node]
    stands_in: Flags  # [a, b]: a may take over any route of b that it can carry and that is not too long
    minutes_per_distance: float
    no_road: float
    move_cost: float
    largest_capacity: int  # Of the first kind of load
    reversible: bool  # A route is as good backwards
    rules: int
    beyond_plain: tuple[bool, ...]  # As long as the form's number, which makes that a part of the type

    @property
    def form(self) -> int:
        return len(self.beyond_plain)


def form_for(rules: int) -> int:
    """Which form of the search minds these rules. Each form is compiled on its own, and has one of `SEARCH_BATCHES`."""
    return 1 if rules else 0


def build_instance(problem: Problem) -> Instance:
    loads = whole_loads(problem)
    fleet = fleet_arrays(problem, loads)
    distance, minutes, no_road = _travel(problem)
    distance_into = distance if _is_symmetric(distance) else read_only(np.ascontiguousarray(distance.T))
    in_force = {
        TIMES: problem.has_time_limits,
        OWN_MINUTES: problem.has_time_limits and minutes is not distance,
        SKILLS: any(problem.requires),
        MISSING_ROADS: no_road < np.inf,
        EXACT_FLEET: problem.exact_fleet,
        MIXED_FLEET: len(problem.vehicles) > 1,
        SEVERAL_LOADS: loads.demand.shape[1] > 1,
        OPEN_ROUTES: not fleet.returns.all(),
        MOVE_COST: problem.move_cost > 0,
    }
    rules = sum(rule for rule, binds in in_force.items() if binds)
    neighbours = _neighbours(distance, distance_into)
    return Instance(
        nodes=_nodes(problem, loads, distance),
        vehicles=_vehicles(fleet, loads),
        distance=distance,
        distance_into=distance_into,
        minutes=minutes,
        neighbours=neighbours,
        sweep=_sweep(neighbours),
        demand=loads.demand,
        capacity=loads.capacity,
        may_serve=np.ascontiguousarray(fleet.may_serve),
        stands_in=_stands_in(problem, fleet),
        minutes_per_distance=60 / problem.speed,
        no_road=no_road,
        move_cost=problem.move_cost,
        largest_capacity=int(loads.capacity[:, 0].max()),
        reversible=distance_into is distance and not problem.has_time_limits,
        rules=rules,
        beyond_plain=(True,) * form_for(rules),
    )


def most_stops(instance: Instance) -> int:
    """No route has more customers than this."""
    lightest_first = np.sort(instance.demand[1:], axis=0).cumsum(axis=0)
    return int((lightest_first <= instance.capacity.max(axis=0)).all(axis=1).sum())


def _travel(problem: Problem) -> tuple[Floats, Floats, float]:
    """A missing road becomes a very long but instant one: a route can then be built across a gap, and mended."""
    distance, minutes = problem.distance, problem.travel_minutes
    if distance.max() < np.inf:
        return distance, distance if minutes is None else minutes, np.inf
    road = np.isfinite(distance)
    np.fill_diagonal(road, False)
    no_road = 8 * float(distance.max(where=road, initial=1.0))
    minutes = np.where(road, distance * (60 / problem.speed) if minutes is None else minutes, 0.0)
    return read_only(np.where(road, distance, no_road)), read_only(minutes), no_road


def _is_symmetric(matrix: Floats) -> bool:
    starts = range(0, len(matrix), _BLOCK)
    return all(
        np.array_equal(matrix[i : i + _BLOCK, j : j + _BLOCK], matrix[j : j + _BLOCK, i : i + _BLOCK].T)
        for i in starts
        for j in starts
        if i <= j
    )


def _neighbours(distance: Floats, distance_into: Floats) -> NDArray[np.int32]:
    count = min(NEIGHBOURS, len(distance) - 1)
    neighbours = np.empty((len(distance), count), dtype=np.int32)
    for node in range(len(distance)):
        apart = np.minimum(distance[node], distance_into[node])
        apart[node], apart[DEPOT] = -1.0, np.inf
        nearest = np.argpartition(apart, count - 1)[:count]
        neighbours[node] = nearest[np.argsort(apart[nearest], kind="stable")]
    return neighbours


def _sweep(neighbours: NDArray[np.int32]) -> NDArray[np.int32]:
    """Always on to the nearest customer that is left, or anywhere if none is near."""
    left, order = dict.fromkeys(range(1, len(neighbours))), [DEPOT]
    while left:
        near = (customer for customer in neighbours[order[-1]].tolist() if customer in left)
        order.append(next(near, DEPOT) or next(iter(left)))
        del left[order[-1]]
    return np.array(order[1:], np.int32)


def _nodes(problem: Problem, loads: Loads, distance: Floats) -> Records:
    nodes = np.zeros(len(problem.nodes), NODE)
    nodes["demand"] = loads.demand[:, 0]
    nodes["size"] = (loads.demand / np.maximum(loads.capacity.max(axis=0), 1)).max(axis=1)
    nodes["from_depot"] = np.minimum(distance[DEPOT], distance[:, DEPOT])
    nodes["window_start"] = problem.window_start
    nodes["window_end"] = problem.window_end + SLACK
    nodes["service"] = problem.service_minutes
    nodes["priority"] = whole_priorities(problem)
    nodes["usual_type"] = [-1 if kind is None else kind for kind in problem.usual_type]
    nodes["key"] = np.random.default_rng(0).integers(2**64, size=len(nodes), dtype=np.uint64)
    return nodes


def _vehicles(fleet: Fleet, loads: Loads) -> Records:
    vehicles = np.zeros(len(fleet.available), VEHICLE)
    vehicles["capacity"] = loads.capacity[:, 0]
    for name in ("available", "fixed_cost", "cost_per_distance", "earliest_start", "returns"):
        vehicles[name] = getattr(fleet, name)
    for name in ("latest_start", "latest_finish", "max_distance"):
        vehicles[name] = getattr(fleet, name) + SLACK
    vehicles["max_minutes"] = fleet.max_minutes + SLACK / 2
    return vehicles


def _stands_in(problem: Problem, fleet: Fleet) -> Flags:
    hours = np.column_stack(
        [fleet.earliest_start, fleet.latest_start, fleet.latest_finish, fleet.max_minutes, fleet.returns]
    )
    same_hours = (hours[:, np.newaxis] == hours[np.newaxis]).all(axis=2)
    needed = frozenset[str]().union(*problem.requires)
    skills = [needed.intersection(vehicle.skills) for vehicle in problem.vehicles]
    return np.ascontiguousarray(same_hours & np.array([[a >= b for b in skills] for a in skills]))
