"""Proofs that a vehicle type cannot serve a customer on any route."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..engine.reach import Driving, Trips, best_trips, dead_end_gates, direct_trips
from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.profiles import Profile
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


def rounded(loads: Floats) -> Floats:
    """Rounded to 15 digits, floats compare as their decimals do."""
    return np.array([float(exact(value)) for value in loads.ravel().tolist()]).reshape(loads.shape)


def _examine(problem: Problem) -> Servable:
    loads = {"order": rounded(problem.demand)} | ({"pickup": rounded(problem.pickup)} if problem.pickup.any() else {})
    # A fleet may list a thousand vehicles that differ in their names alone. The first of them stands for all.
    firsts: dict[VehicleType, int] = {}
    stand_ins = {
        kind: firsts.setdefault(replace(vehicle, name="", count=None), kind)
        for kind, vehicle in enumerate(problem.vehicles)
        if vehicle.count != 0
    }
    fleet = {kind: problem.vehicles[kind] for kind in firsts.values()}
    cargo = {kind: list(_cargo_barriers(problem, vehicle, loads)) for kind, vehicle in fleet.items()}
    dead_ends = {roads: _dead_end_barrier(problem, roads) for roads in problem.roads_in_use}
    for kind, vehicle in fleet.items():
        if vehicle.returns and set(problem.bases_of(vehicle)) == {DEPOT}:
            cargo[kind].append(dead_ends[problem.roads_of(vehicle)])

    def passing(barriers: dict[int, list[_Barrier]]) -> Flags:
        passes = np.zeros((len(problem.vehicles), len(problem.nodes)), dtype=np.bool_)
        for kind, own in barriers.items():
            passes[kind, 1:] = ~np.any([barrier.blocks[1:] for barrier in own], axis=0)
        passes[list(stand_ins)] = passes[list(stand_ins.values())]
        return passes

    def barriers_on(trips_of: Callable[[Driving], Trips]) -> dict[int, list[_Barrier]]:
        trips_of = cache(trips_of)
        return {kind: [*cargo[kind], *_driving_barriers(problem, own, trips_of)] for kind, own in fleet.items()}

    # Shortest paths take quadratic time, so they are found only for those whom the direct trip leaves in doubt.
    fits, direct = passing(cargo), passing(barriers_on(partial(direct_trips, problem)))
    doubtful = np.asarray(fits.any(axis=0) & ~direct.any(axis=0))
    if problem.exact_fleet:
        doubtful |= fits[~direct.any(axis=1)].any(axis=0)
    barriers = barriers_on(partial(best_trips, problem, doubtful))
    possible = passing(barriers)
    lost = (np.flatnonzero(~possible[:, 1:].any(axis=0)) + 1).tolist()
    of_each = {kind: barriers[first] for kind, first in stand_ins.items()}
    return Servable(possible, {customer: _reason(problem, of_each, customer) for customer in lost})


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


def _cargo_barriers(problem: Problem, vehicle: VehicleType, loads: dict[str, Floats]) -> Iterator[_Barrier]:
    def too_large(noun: str, name: str, sizes: Floats, capacity: float) -> _Barrier:
        return _Barrier(
            sizes > float(exact(capacity)),
            lambda node: f"its {noun} of {amount(sizes[node])} ({name}) exceeds the capacity of {amount(capacity)}",
        )

    def elsewhere(node: int) -> str:
        depots = {problem.id_of(problem.bases_of(each).depot) for each in problem.vehicles if each.count != 0}
        fault = (
            "the vehicle belongs to another depot"
            if problem.depot_id[node] in depots
            else "no vehicle belongs to that depot"
        )
        return f"its depot_id is {problem.depot_id[node]}, and {fault}"

    depot = problem.id_of(problem.bases_of(vehicle).depot)
    yield _Barrier(np.array([own not in (None, depot) for own in problem.depot_id]), elsewhere)
    for noun, sizes in loads.items():
        yield from map(partial(too_large, noun), problem.load_names, sizes.T, vehicle.capacities)
    yield _Barrier(np.full(len(problem.nodes), vehicle.max_stops < 1), lambda _: "max_stops is 0")
    lacking = {needs: sorted(needs.difference(vehicle.skills)) for needs in set(problem.requires)}
    if any(lacking.values()):
        yield _Barrier(
            np.array([bool(lacking[needs]) for needs in problem.requires]),
            lambda node: f"it requires {listed(lacking[problem.requires[node]])}, which is not among the skills",
        )


def _dead_end_barrier(problem: Problem, roads: Profile) -> _Barrier:
    gates = dead_end_gates(problem, roads)

    def describe(node: int) -> str:
        gate = problem.ids[gates[node]]
        return (
            f"it can be reached and left only through {gate}, and a route passes each customer once. "
            f"Give the distance between {problem.ids[node]} and a place beyond {gate}, such as {problem.ids[DEPOT]}"
        )

    return _Barrier(np.isin(problem.nodes, list(gates)), describe)


def _driving_barriers(
    problem: Problem, vehicle: VehicleType, trips_of: Callable[[Driving], Trips]
) -> Iterator[_Barrier]:
    """First as if all goods were ready, so that `ready_at` is named only where it is to blame."""
    trips = trips_of(driving := Driving.of(problem, vehicle))
    yield from _trip_barriers(problem, vehicle, trips)
    if not problem.ready_at.any():
        return

    def with_goods(describe: Callable[[int], str], node: int) -> str:
        return f"its ready_at is {clock(problem.ready_at[node])}, so {describe(node)}"

    origins = [driving.start] if driving.reloads_at is None else [driving.start, driving.reloads_at]
    closes, last = max((problem.hours_of(base)[1], base) for base in origins)
    too_late = _Barrier(
        problem.ready_at > (closes + TOLERANCE) * (1 + _DRIFT),
        lambda _: f"no trip can leave with it before {_name(problem, last)} closes at {clock(closes)}",
    )
    way = np.min([trips_of(driving._replace(start=base)).minutes_out for base in origins], axis=0)
    soonest = problem.ready_at + np.nan_to_num(way, posinf=0.0)  # Where there is no road, another barrier says so.
    for blocks, describe in (too_late, *_trip_barriers(problem, vehicle, trips, soonest)):
        yield _Barrier(blocks, partial(with_goods, describe))


def _name(problem: Problem, base: int) -> str:
    return problem.id_of(base) if problem.places else "the depot"


def _trip_barriers(
    problem: Problem, vehicle: VehicleType, trips: Trips, soonest: Floats | float = 0.0
) -> Iterator[_Barrier]:
    """No vehicle arrives before `soonest`."""
    first, depot, last = problem.bases_of(vehicle)
    (opens, closes), (end_opens, end_closes) = problem.hours_of(first), problem.hours_of(last)
    origin, end = _name(problem, first), _name(problem, last)
    earliest, latest = max(opens, vehicle.shift_start), min(closes, vehicle.shift_end)
    distance = trips.distance_out + (trips.distance_back if vehicle.returns else 0)
    rest = problem.service_minutes + (trips.minutes_back if vehicle.returns else 0)
    arrival = np.maximum(earliest + trips.minutes_out, soonest)
    start = np.maximum(arrival, problem.earliest_service)
    for node in (node for node in problem.customers if len(problem.windows[node]) > 1):
        in_time = (opens for opens, end in problem.windows[node] if arrival[node] <= (end + TOLERANCE) * (1 + _DRIFT))
        start[node] = max(arrival[node], next(in_time, 0.0))
    finish = np.maximum(start + rest, end_opens * vehicle.returns)
    minutes = np.maximum(trips.minutes_out, np.maximum(problem.earliest_service, soonest) - latest) + rest
    own_bases = [f"start_id {origin}"] * (first != depot) + [f"end_id {end}"] * (last != depot)
    away = f"with {listed(own_bases)}, " if own_bases else ""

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
            lambda node: (
                away
                + text.format(show(float(values[node])), show(float(limits[node])), origin=origin, end=end)
                + hint(node)
            ),
        )

    yield _Barrier(np.isinf(trips.distance_out), lambda _: f"no road leads there from {origin}")
    yield _Barrier(distance == math.inf, lambda _: f"no road leads from there back to {end}")
    yield beyond(
        np.full_like(rest, earliest),
        closes,
        "the shift starts at {}, after {origin} closes at {}",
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
        yield beyond(finish, end_closes, "the earliest return is {}, after {end} closes at {}", clock)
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
