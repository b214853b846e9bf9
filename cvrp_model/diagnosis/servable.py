"""Proofs that a vehicle type cannot serve a customer on any route."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..engine.reach import Trips, best_trips, dead_end_gates, direct_trips
from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.schedule import exact
from ..model.vehicles import VehicleType
from ..model.wording import amount, break_rule, clock, counted, listed, listed_briefly, next_day_hint, number

# A route adds up its legs in another order than a shortest path does. A proof must survive that rounding.
_DRIFT = 1e-12
_CAUSES_SHOWN = 5


class Servable(NamedTuple):
    possible: Flags  # [vehicle type, node]: false is proven, true is not
    reasons: dict[int, str]  # For each customer whom no type can serve


class _Barrier(NamedTuple):
    """The nodes that one rule keeps from one vehicle type, and how to say so."""

    blocks: Flags
    describe: Callable[[int], str]


_known: WeakKeyDictionary[Problem, Servable] = WeakKeyDictionary()


def servable(problem: Problem) -> Servable:
    if problem not in _known:
        _known[problem] = _examine(problem)
    return _known[problem]


def rounded_demand(problem: Problem) -> Floats:
    """Rounded to 15 digits, floats compare as their decimals do."""
    return np.array([float(exact(value)) for value in problem.demand.ravel().tolist()]).reshape(problem.demand.shape)


def _examine(problem: Problem) -> Servable:
    demand = rounded_demand(problem)
    fleet = {kind: vehicle for kind, vehicle in enumerate(problem.vehicles) if vehicle.count != 0}
    cargo = {kind: list(_cargo_barriers(problem, vehicle, demand)) for kind, vehicle in fleet.items()}
    dead_ends = _dead_end_barrier(problem)
    for kind, vehicle in fleet.items():
        cargo[kind] += [dead_ends] if vehicle.returns else []

    def passing(barriers: dict[int, list[_Barrier]]) -> Flags:
        passes = np.zeros((len(problem.vehicles), len(problem.nodes)), dtype=np.bool_)
        for kind, own in barriers.items():
            passes[kind, 1:] = ~np.any([barrier.blocks[1:] for barrier in own], axis=0)
        return passes

    def barriers_on(trips_at: Callable[[float], Trips]) -> dict[int, list[_Barrier]]:
        trips = {factor: trips_at(factor) for factor in {vehicle.speed_factor for vehicle in fleet.values()}}
        return {
            kind: [*cargo[kind], *_trip_barriers(problem, own, trips[own.speed_factor])] for kind, own in fleet.items()
        }

    # Shortest paths take quadratic time, so they are found only for those whom the direct trip leaves in doubt.
    fits, direct = passing(cargo), passing(barriers_on(partial(direct_trips, problem)))
    doubtful = np.asarray(fits.any(axis=0) & ~direct.any(axis=0))
    if problem.exact_fleet:
        doubtful |= fits[~direct.any(axis=1)].any(axis=0)
    barriers = barriers_on(partial(best_trips, problem, doubtful))
    possible = passing(barriers)
    lost = (np.flatnonzero(~possible[:, 1:].any(axis=0)) + 1).tolist()
    return Servable(possible, {customer: _reason(problem, barriers, customer) for customer in lost})


def _reason(problem: Problem, barriers: dict[int, list[_Barrier]], customer: int) -> str:
    stopped: defaultdict[str, list[str]] = defaultdict(list)
    for kind, own in barriers.items():
        first = next(barrier for barrier in own if barrier.blocks[customer])
        stopped[first.describe(customer)].append(problem.vehicles[kind].name)
    causes = [f"for {listed_briefly(names)}, {cause}" for cause, names in stopped.items()]
    if len(stopped) == 1:
        causes = list(stopped)
    elif others := sum(map(len, list(stopped.values())[_CAUSES_SHOWN:])):
        causes[_CAUSES_SHOWN:] = [f"and {counted(others, 'other vehicle type')} cannot either"]
    return f"No vehicle can serve {problem.ids[customer]}: {'; '.join(causes) or 'the fleet is empty'}."


def _cargo_barriers(problem: Problem, vehicle: VehicleType, demand: Floats) -> Iterator[_Barrier]:
    def too_large(name: str, orders: Floats, capacity: float) -> _Barrier:
        return _Barrier(
            orders > float(exact(capacity)),
            lambda node: f"its order of {amount(orders[node])} ({name}) exceeds the capacity of {amount(capacity)}",
        )

    yield from map(too_large, problem.load_names, demand.T, vehicle.capacities)
    yield _Barrier(np.full(len(demand), vehicle.max_stops < 1), lambda _: "max_stops is 0")
    lacking = {needs: sorted(needs.difference(vehicle.skills)) for needs in set(problem.requires)}
    if any(lacking.values()):
        yield _Barrier(
            np.array([bool(lacking[needs]) for needs in problem.requires]),
            lambda node: f"it requires {listed(lacking[problem.requires[node]])}, which is not among the skills",
        )


def _dead_end_barrier(problem: Problem) -> _Barrier:
    gates = dead_end_gates(problem)

    def describe(node: int) -> str:
        gate = problem.ids[gates[node]]
        return (
            f"it can be reached and left only through {gate}, and a route passes each customer once. "
            f"Give the distance between {problem.ids[node]} and a place beyond {gate}, such as {problem.ids[DEPOT]}"
        )

    return _Barrier(np.isin(problem.nodes, list(gates)), describe)


def _trip_barriers(problem: Problem, vehicle: VehicleType, trips: Trips) -> Iterator[_Barrier]:
    opens, closes = float(problem.window_start[DEPOT]), float(problem.window_end[DEPOT])
    earliest, latest = max(opens, vehicle.shift_start), min(closes, vehicle.shift_end)
    distance = trips.distance_out + (trips.distance_back if vehicle.returns else 0)
    rest = problem.service_minutes + (trips.minutes_back if vehicle.returns else 0)
    arrival = earliest + trips.minutes_out
    start = np.maximum(arrival, problem.earliest_service)
    for node in (node for node in problem.customers if len(problem.windows[node]) > 1):
        in_time = (opens for opens, end in problem.windows[node] if arrival[node] <= (end + TOLERANCE) * (1 + _DRIFT))
        start[node] = max(arrival[node], next(in_time, 0.0))
    finish, minutes = start + rest, np.maximum(trips.minutes_out, problem.earliest_service - latest) + rest

    def night(node: int) -> str:
        return next_day_hint(problem.earliest_service[node], problem.due[node], earliest, vehicle.shift_end)

    def beyond(
        values: Floats,
        limit: float | Floats,
        text: str,
        show: Callable[[float], str],
        hint: Callable[[int], str] = lambda _: "",
    ) -> _Barrier:
        limits = np.broadcast_to(limit, values.shape)
        return _Barrier(
            values > (limits + TOLERANCE) * (1 + _DRIFT),
            lambda node: text.format(show(float(values[node])), show(float(limits[node]))) + hint(node),
        )

    yield _Barrier(np.isinf(trips.distance_out), lambda _: "no road leads there from the depot")
    yield _Barrier(distance == math.inf, lambda _: "no road leads from there back to the depot")
    yield beyond(
        np.full_like(rest, earliest),
        closes,
        "the shift starts at {}, after the depot closes at {}",
        clock,
        lambda _: night(DEPOT),
    )
    soft = problem.latest_service > problem.due
    yield beyond(
        arrival,
        np.where(soft, math.inf, problem.due),
        "the earliest arrival is {}, after its window ends at {}",
        clock,
        night,
    )
    yield beyond(
        arrival,
        problem.latest_service,
        "the earliest arrival is {}, and max_late_minutes allows {} at the latest",
        clock,
        night,
    )
    if vehicle.returns:
        yield beyond(finish, closes, "the earliest return is {}, after the depot closes at {}", clock)
    yield beyond(finish, vehicle.shift_end, "the earliest finish is {}, after the shift ends at {}", clock)
    yield beyond(minutes, vehicle.max_minutes, "the trip takes at least {} minutes, and max_minutes is {}", number)
    yield beyond(distance, vehicle.max_distance, "the trip is at least {} long, and max_distance is {}", number)
    if vehicle.break_minutes:
        trip = _Trip(earliest, latest, trips.minutes_out, start, finish, minutes, trips.minutes_out + rest)
        yield _Barrier(
            _leaves_no_room(problem, vehicle, trip), lambda _: f"a trip there has no room for the {break_rule(vehicle)}"
        )


class _Trip(NamedTuple):
    """Without a break. No route through a customer is sooner or shorter."""

    earliest_departure: float
    latest_departure: float
    way_out: Floats
    start: Floats
    finish: Floats
    working: Floats
    busy: Floats


def _leaves_no_room(problem: Problem, vehicle: VehicleType, trip: _Trip) -> Flags:
    (opens, closes), length, stint = vehicle.break_window, vehicle.break_minutes, vehicle.break_after_minutes
    margin, service = 10 * TOLERANCE, problem.service_minutes
    needed = trip.working > stint + margin
    if stint == math.inf:
        with np.errstate(invalid="ignore"):  # Where there is no road, another barrier says so.
            latest = np.minimum(problem.latest_service - trip.way_out, trip.latest_departure)
        needed = (trip.finish > closes + margin) & (latest < opens + length - margin)
    not_before = max(opens, trip.earliest_departure) + length > problem.latest_service + margin
    not_after = trip.start + service > closes + margin
    day = min(vehicle.max_minutes, vehicle.shift_end - trip.earliest_departure, 2 * stint + length)
    return np.asarray(
        needed & ((not_before & not_after) | (service > stint + margin) | (trip.busy + length > day + margin))
    )
