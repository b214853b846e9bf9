"""Lists the routes of a small day whose cost depends on its schedule, where no order of stops dominates another.

Every order gets a bound on its cost, in arrays. Only those that could be the cheapest of their customers, and part of a
better plan, are then scheduled by the post-check.
"""

import math
from typing import NamedTuple

import numpy as np

from ..engine.clock import Clock
from ..engine.rules import drop_charges, fleet_arrays, whole_loads, whole_priorities
from ..engine.scoreboard import TIE
from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.vehicles import VehicleType
from ..postcheck.route import check_route
from .fleet import VehicleClass

MOST_PATHS, MOST_SETS, MOST_SCHEDULED = 4_000_000, 200_000, 100_000
_MARGIN = 10 * TOLERANCE  # In minutes, and more than the post-check allows


class TooManyOrdersError(Exception):
    """It never leaves this package."""


class Paths(NamedTuple):
    """From the start through equally many customers, at the earliest times and without a break."""

    stops: np.ndarray  # [path, position]
    members: Ints  # As bits
    reloads: Ints  # As bits: the positions before which it reloads
    trips: np.ndarray
    peak: Ints  # [path, kind]: the most that is on board on its last trip
    collected: Ints  # [path, kind], on that trip
    distance: Floats
    charges: Floats  # For lateness and for moves
    others: Floats  # The least that the customers who are not on it cost
    clock: Floats
    busy: Floats
    latest_start: Floats
    trip_busy: Floats
    trip_latest_start: Floats

    def where(self, kept: Flags | Ints) -> "Paths":
        return Paths._make(field[kept] for field in self)


class Orders(NamedTuple):
    """The orders of one set of customers for one type, by rising `least_cost`."""

    vehicle_type: int
    stops: np.ndarray
    reloads: Ints
    least_cost: Floats

    def route(self, rank: int) -> Route:
        stops, reloads = tuple(self.stops[rank].tolist()), int(self.reloads[rank])
        return Route(self.vehicle_type, stops, tuple(at for at in range(len(stops)) if reloads >> at & 1))


def scheduled_routes(clock: Clock) -> dict[Route, float] | None:
    """The cheapest route of each type and set of customers that can be in a better plan. None if they are too many."""
    from ..formulations.column_prices import Columns
    from ..formulations.goals import LeastCost

    board, problem = clock.board, clock.board.problem
    with board.held():
        complete = board.served_priority == whole_priorities(problem).sum()
        to_beat = board.cost if complete else math.inf
    try:
        sets = _Lister(problem, to_beat, clock).every_set()
        spare = np.full(len(sets), math.inf)
        if complete and sets:
            columns = Columns(problem, [each.route(0) for each in sets], [each.least_cost[0] for each in sets])
            prices = columns.prices(LeastCost(clock))
            spare = to_beat - prices.bound - prices.surcharge
        return _cheapest_of_each(problem, sets, spare, clock)
    except TooManyOrdersError:
        return None


def _cheapest_of_each(problem: Problem, sets: list[Orders], spare: Floats, clock: Clock) -> dict[Route, float]:
    """`spare` is how far above its bound a route may cost, and still be in a better plan."""
    found, scheduled = {}, 0
    for orders, allowance in zip(sets, spare.tolist(), strict=True):
        best, lowest = None, orders.least_cost[0] + allowance
        for rank in range(len(orders.stops)):
            if orders.least_cost[rank] >= (lowest * (1 - TIE) if best else lowest):
                break
            clock.check()
            if (scheduled := scheduled + 1) > MOST_SCHEDULED:
                raise TooManyOrdersError
            verdict = check_route(problem, route := orders.route(rank))
            if (
                verdict.valid
                and (cost := verdict.cost + problem.move_charge(route.vehicle_type, route.customers)) < lowest
            ):
                best, lowest = route, cost
        if best:
            found[best] = float(lowest)
    return found


class _Lister:
    def __init__(self, problem: Problem, to_beat: float, clock: Clock) -> None:
        self._problem, self._to_beat, self._clock, self._paths = problem, to_beat, clock, 0
        self._loads = loads = whole_loads(problem)
        fleet = fleet_arrays(problem, loads)
        # One class has the legs from the start and to the end, and another those of a reload.
        day = fleet._replace(max_trips=np.ones_like(fleet.max_trips))
        reloading = day._replace(start=day.depot, end=day.depot, returns=np.ones_like(day.returns))
        self._classes, self._reloading, trips = (
            [VehicleClass(problem, own, loads, [kind]) for kind in range(len(problem.vehicles))]
            for own in (day, reloading, fleet)
        )
        visits = [
            np.where(
                each.usable, _driving_cost(vehicle, each.distance, each.minutes + problem.service_minutes), math.inf
            )
            for vehicle, each in zip(problem.vehicles, trips, strict=True)
        ]
        skips = np.where(problem.skip_cost < math.inf, drop_charges(problem), math.inf)
        self._least_visit = np.nan_to_num(np.minimum(np.min(visits, axis=(0, 1)), skips), posinf=0.0)
        self._least_visit[DEPOT] = 0
        self._timed = problem.has_time_limits or problem.has_time_costs

    def every_set(self) -> list[Orders]:
        sets: list[Orders] = []
        for kind, (vehicle, limits) in enumerate(zip(self._problem.vehicles, self._classes, strict=True)):
            latest, nothing, empty = limits.latest_start + _MARGIN, np.zeros(1, np.int64), self._loads.demand[:1]
            start = np.array([[0.0, 0.0, self._least_visit.sum(), limits.earliest_start, 0.0, latest, 0.0, latest]])
            paths = Paths(np.zeros((1, 0), np.int8), nothing, nothing, np.ones(1, np.int8), empty, empty, *start.T)
            while len(paths.members) and paths.stops.shape[1] < vehicle.max_stops:
                ways = [(paths, limits, _last(paths))]
                if paths.stops.shape[1] and len((reloaded := self._reloaded(paths, kind)).members):
                    ways.append((reloaded, self._reloading[kind], np.full(len(reloaded.members), DEPOT)))
                longer = [self._extended(*way, kind, node) for way in ways for node in self._problem.customers]
                paths = Paths(*map(np.concatenate, zip(*longer, strict=True)))
                paths = paths if self._timed else _shortest_of_alike(paths)
                sets += self._closed(paths, kind)
                if len(sets) > MOST_SETS:
                    raise TooManyOrdersError
        return sets

    def _reloaded(self, paths: Paths, kind: int) -> Paths:
        vehicle, legs = self._problem.vehicles[kind], self._reloading[kind]
        opens, closes = self._problem.hours_of(self._problem.bases_of(vehicle).depot)
        paths = paths.where((paths.trips < vehicle.max_trips) & legs.usable[_last(paths), DEPOT])
        drive, empty = legs.minutes[_last(paths), DEPOT], np.zeros_like(paths.peak)
        busy = paths.busy + drive + vehicle.reload_minutes
        paths = paths._replace(
            reloads=paths.reloads | 1 << paths.stops.shape[1],
            trips=paths.trips + 1,
            peak=empty,
            collected=empty,
            distance=paths.distance + legs.distance[_last(paths), DEPOT],
            clock=np.maximum(paths.clock + drive, opens) + vehicle.reload_minutes,
            busy=busy,
            latest_start=np.minimum(paths.latest_start, closes + _MARGIN - busy),
            trip_busy=np.zeros(len(busy)),
            trip_latest_start=np.full(len(busy), closes + _MARGIN),
        )
        return paths.where(paths.clock <= closes + _MARGIN)

    def _extended(self, paths: Paths, legs: VehicleClass, last: np.ndarray, kind: int, node: int) -> Paths:
        self._clock.check()
        problem, demand, pickup = self._problem, self._loads.demand[node], self._loads.pickup[node]
        peak, ready = np.maximum(paths.peak + demand, paths.collected + pickup), problem.ready_at[node]
        kept = (peak <= legs.capacity).all(axis=1) & (paths.members >> node & 1 == 0) & legs.usable[last, node]
        kept &= ready <= np.maximum(paths.trip_latest_start, 0)
        paths, last = paths._replace(peak=peak).where(kept), last[kept]
        paths = paths._replace(
            distance=paths.distance + legs.distance[last, node], clock=np.maximum(paths.clock, ready + paths.trip_busy)
        )
        drive, service = legs.minutes[last, node], problem.service_minutes[node]
        start = np.full(len(drive), math.inf)
        for opens, closes in reversed(problem.service_windows(node)):
            start = np.where(paths.clock + drive <= closes + _MARGIN, np.maximum(paths.clock + drive, opens), start)
        paths, drive, start = paths.where(fits := start < math.inf), drive[fits], start[fits]
        lateness = problem.late_price[node] * np.maximum(start - problem.due[node] - TOLERANCE, 0)
        leaves_by = problem.latest_service[node] + _MARGIN - drive
        paths = paths._replace(
            stops=np.column_stack([paths.stops, np.full(len(drive), node, np.int8)]),
            members=paths.members | 1 << node,
            collected=paths.collected + pickup,
            charges=paths.charges + lateness + problem.move_charge(kind, [node]),
            others=paths.others - self._least_visit[node],
            clock=start + service,
            busy=paths.busy + drive + service,
            latest_start=np.minimum(paths.latest_start, leaves_by - paths.busy),
            trip_busy=paths.trip_busy + drive + service,
            trip_latest_start=np.minimum(paths.trip_latest_start, leaves_by - paths.trip_busy),
        )
        paths = paths.where(self._least_cost(paths, kind) + paths.others < self._to_beat)
        self._paths += len(paths.members)
        if self._paths > MOST_PATHS:
            raise TooManyOrdersError
        return paths

    def _closed(self, paths: Paths, kind: int) -> list[Orders]:
        vehicles, last = self._classes[kind], _last(paths)
        drive, distance = vehicles.minutes[last, DEPOT], paths.distance + vehicles.distance[last, DEPOT]
        vehicle = self._problem.vehicles[kind]
        opens = self._problem.hours_of(self._problem.bases_of(vehicle).end)[0] * vehicle.returns
        paths = paths._replace(distance=distance, clock=np.maximum(paths.clock + drive, opens), busy=paths.busy + drive)
        cost = np.where(vehicles.usable[last, DEPOT], self._least_cost(paths, kind), math.inf)
        kept = np.flatnonzero(cost + paths.others < self._to_beat)
        kept = kept[np.lexsort((cost[kept], paths.members[kept]))]
        groups = np.split(kept, 1 + np.flatnonzero(np.diff(paths.members[kept]))) if len(kept) else []
        return [Orders(kind, paths.stops[group], paths.reloads[group], cost[group]) for group in groups]

    def _least_cost(self, paths: Paths, kind: int) -> Floats:
        """Of any route that begins with this path, less what its further stops cost. Infinite where there is none."""
        vehicle, limits = self._problem.vehicles[kind], self._classes[kind]
        (opens, closes), length, stint = vehicle.break_window, vehicle.break_minutes, vehicle.break_after_minutes
        latest_start = np.minimum(paths.latest_start, limits.latest_finish + _MARGIN - paths.busy)
        working, possible = (
            np.maximum(paths.busy, paths.clock - latest_start),
            paths.clock <= limits.latest_finish + _MARGIN,
        )
        if length:
            rests = working > stint + _MARGIN
            if stint == math.inf:
                rests = (paths.clock > closes + _MARGIN) & (latest_start < opens + length - _MARGIN)
            working = np.maximum(working, paths.busy + length * rests)
            possible &= working <= min(2 * stint + length, limits.latest_finish - limits.earliest_start) + _MARGIN
        possible &= (working <= vehicle.max_minutes + _MARGIN) & (paths.distance <= vehicle.max_distance + _MARGIN)
        overtime = vehicle.overtime_cost_per_hour * np.maximum(working - vehicle.overtime_after_minutes, 0) / 60
        cost = vehicle.fixed_cost + _driving_cost(vehicle, paths.distance, working) + overtime + paths.charges
        return np.where(possible, cost * (1 - 1e-12), math.inf)


def _shortest_of_alike(paths: Paths) -> Paths:
    """Where the clock does not matter, paths that differ only in their length can go on in the same ways."""
    state = np.column_stack([paths.members, _last(paths), paths.trips, paths.peak, paths.collected])
    order = np.lexsort((paths.distance, *state.T))
    return paths.where(order[np.diff(state[order], axis=0, prepend=-1).any(axis=1)])


def _driving_cost(vehicle: VehicleType, distance: Floats, minutes: Floats) -> Floats:
    return vehicle.cost_per_distance * distance + vehicle.cost_per_hour / 60 * minutes


def _last(paths: Paths) -> np.ndarray:
    return paths.stops[:, -1] if paths.stops.shape[1] else np.zeros(len(paths.members), np.int8)
