"""Turns a problem into the arrays that the search reads."""

import numpy as np

from ..engine.compiled import Records
from ..engine.rules import (
    Fleet,
    Loads,
    drop_charges,
    fleet_arrays,
    has_choices,
    has_trip_rules,
    needs_scheduling,
    whole_loads,
    whole_priorities,
)
from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT, Problem
from .instance import (
    BASES,
    CHOICES,
    EXACT_FLEET,
    MISSING_ROADS,
    MIXED_FLEET,
    MOVE_COST,
    NODE,
    OPEN_ROUTES,
    OWN_MINUTES,
    PAID_OR_PACED,
    PROFILES,
    SAME_PRICES,
    SEVERAL_LOADS,
    SEVERAL_WINDOWS,
    SKILLS,
    SKIPPING,
    SLACK,
    TIMES,
    TRIPS,
    VEHICLE,
    Instance,
    form_for,
)
from .nearness import nearest_customers, sweep_through
from .travel import Travel, square_numbers, travel_matrices

Reload = tuple[int, float]  # A depot, and the minutes spent there


def build_instance(problem: Problem) -> Instance:
    loads = whole_loads(problem)
    fleet = fleet_arrays(problem, loads)
    reloads, rebased = _reloads(problem, fleet), bool(fleet.start.any() or fleet.depot.any() or fleet.end.any())
    distance, distance_into, minutes, no_road, lines = travel = travel_matrices(problem, [base for base, _ in reloads])
    profiled, size = len(problem.roads_in_use) > 1, distance.shape[1]
    skipping, first_base = bool(np.isfinite(problem.skip_cost[1:]).any()), len(problem.nodes)
    timed = problem.has_time_limits or problem.has_time_costs or needs_scheduling(problem)
    timed |= rebased or skipping or profiled
    in_force = {
        TIMES: timed,
        PAID_OR_PACED: timed and (problem.has_time_costs or any(each.speed_factor != 1 for each in problem.vehicles)),
        CHOICES: has_choices(problem),
        SEVERAL_WINDOWS: any(len(windows) > 1 for windows in problem.windows),
        TRIPS: has_trip_rules(problem),
        BASES: rebased,
        SKIPPING: skipping,
        PROFILES: profiled,
        OWN_MINUTES: timed and minutes is not distance,
        SKILLS: any(problem.requires) or any(problem.depot_id) or profiled,
        MISSING_ROADS: no_road < np.inf,
        EXACT_FLEET: problem.exact_fleet,
        MIXED_FLEET: len(problem.vehicles) > 1,
        SEVERAL_LOADS: loads.demand.shape[1] > 1,
        OPEN_ROUTES: not fleet.returns.all(),
        MOVE_COST: problem.move_cost > 0,
    }
    rules = sum(rule for rule, binds in in_force.items() if binds)
    prices = {(vehicle.fixed_cost, vehicle.cost_per_distance, vehicle.cost_per_hour) for vehicle in problem.vehicles}
    rules += SAME_PRICES * (form_for(rules) == 2 and len(prices) == 1 and not (problem.move_cost or profiled))
    neighbours = nearest_customers(travel, first_base)
    for_bases = ((0, size - first_base), (0, 0))
    return Instance(
        nodes=np.append(_nodes(problem, fleet, loads, travel), _base_nodes(problem, reloads)),
        vehicles=_vehicles(problem, fleet, loads, reloads, travel),
        distance=distance,
        distance_into=distance_into,
        minutes=minutes,
        lines=lines,
        windows=_windows(problem),
        neighbours=neighbours,
        sweep=sweep_through(neighbours),
        demand=np.pad(loads.demand, for_bases),
        capacity=loads.day_capacity,
        pickup=np.pad(loads.pickup, for_bases),
        trip_capacity=loads.capacity,
        may_serve=np.ascontiguousarray(np.pad(fleet.may_serve, for_bases[::-1], constant_values=True)),
        stands_in=_stands_in(problem, fleet, loads),
        minutes_per_distance=60 / problem.speed,
        no_road=no_road,
        move_cost=problem.move_cost,
        first_base=first_base,
        largest_capacity=int(loads.day_capacity[:, 0].max()),
        reversible=distance_into is distance and not (problem.has_time_limits or needs_scheduling(problem)),
        rules=rules,
        beyond_plain=(),
    ).in_form(form_for(rules))


def _reloads(problem: Problem, fleet: Fleet) -> list[Reload]:
    kinds = zip(fleet.depot.tolist(), (vehicle.reload_minutes for vehicle in problem.vehicles), strict=True)
    return list(dict.fromkeys(kinds)) if (fleet.max_trips > 1).any() else []


def _nodes(problem: Problem, fleet: Fleet, loads: Loads, travel: Travel) -> Records:
    nodes = np.zeros(len(problem.nodes), NODE)
    nodes["demand"] = loads.demand[:, 0]
    nodes["size"] = (np.maximum(loads.demand, loads.pickup) / np.maximum(loads.capacity.max(axis=0), 1)).max(axis=1)
    depots, each = np.unique(fleet.depot)[:, np.newaxis], np.arange(len(nodes))
    nodes["from_depot"] = np.minimum(travel.between(depots, each), travel.between(each, depots)).min(axis=0)
    nodes["window_start"] = problem.earliest_service
    nodes["window_end"] = problem.latest_service + SLACK
    nodes["due"], nodes["late_price"] = problem.due, problem.late_price
    nodes["earlier_windows"] = [max(0, len(windows) - 1) for windows in problem.windows]
    # The depot's hours are part of each vehicle's, since a route need not end there.
    nodes["window_start"][DEPOT], nodes["window_end"][DEPOT], nodes["due"][DEPOT] = 0.0, np.inf, np.inf
    nodes["service"] = problem.service_minutes
    nodes["ready"], nodes["drop_charge"] = problem.ready_at, drop_charges(problem)
    nodes["priority"] = whole_priorities(problem)
    nodes["usual_type"] = [-1 if kind is None else kind for kind in problem.usual_type]
    nodes["key"] = np.random.default_rng(0).integers(2**64, size=len(nodes), dtype=np.uint64)
    return nodes


def _base_nodes(problem: Problem, reloads: list[Reload]) -> Records:
    nodes = np.zeros(len(problem.places) + len(reloads), NODE)
    nodes["window_end"], nodes["due"], nodes["usual_type"] = np.inf, np.inf, -1
    for node, (depot, minutes) in zip(nodes[len(problem.places) :], reloads, strict=True):
        opens, closes = problem.hours_of(depot)
        node["window_start"], node["window_end"], node["service"] = opens, closes - minutes + SLACK, minutes
    return nodes


def _windows(problem: Problem) -> Floats:
    windows = np.zeros((len(problem.nodes), max(map(len, problem.windows)), 2))
    for node, own in enumerate(problem.windows):
        windows[node, : len(own)] = np.reshape(own, (-1, 2)) + np.array([0, SLACK])
    return windows


def _vehicles(problem: Problem, fleet: Fleet, loads: Loads, reloads: list[Reload], travel: Travel) -> Records:
    vehicles = np.zeros(len(fleet.available), VEHICLE)
    vehicles["capacity"] = loads.day_capacity[:, 0]
    for name in ("available", "fixed_cost", "cost_per_distance", "earliest_start", "returns", "start", "max_trips"):
        vehicles[name] = getattr(fleet, name)
    for name in ("latest_start", "latest_finish", "max_distance"):
        vehicles[name] = getattr(fleet, name) + SLACK
    vehicles["max_minutes"] = fleet.max_minutes + SLACK / 2
    vehicles["end"] = np.where(fleet.returns, fleet.end, DEPOT)
    for row, vehicle in zip(vehicles, problem.vehicles, strict=True):
        _, depot, end = problem.bases_of(vehicle)
        row["earliest_finish"] = problem.hours_of(end)[0] * vehicle.returns
        if reloads:
            row["reload"] = len(problem.nodes) + len(problem.places) + reloads.index((depot, vehicle.reload_minutes))
        row["pace"], row["cost_per_minute"] = 1 / vehicle.speed_factor, vehicle.cost_per_hour / 60
        row["overtime_after"], row["overtime_per_minute"] = (
            vehicle.overtime_after_minutes,
            vehicle.overtime_cost_per_hour / 60,
        )
        row["break_minutes"], row["break_after"] = vehicle.break_minutes, vehicle.break_after_minutes + SLACK / 4
        row["break_start"], row["break_end"] = vehicle.break_window + np.array([0, SLACK])
    vehicles["first_row"] = square_numbers(problem) * travel.distance.shape[1]
    if travel.minutes is travel.distance:
        vehicles["least_pay_per_distance"] = vehicles["cost_per_minute"] * vehicles["pace"] * 60 / problem.speed
    return vehicles


def _stands_in(problem: Problem, fleet: Fleet, loads: Loads) -> Flags:
    terms = [fleet.earliest_start, fleet.latest_start, fleet.latest_finish, fleet.max_minutes, fleet.returns]
    terms += [fleet.start, fleet.depot, fleet.end, square_numbers(problem)]
    hours = np.column_stack([*terms, [(vehicle.speed_factor, vehicle.reload_minutes) for vehicle in problem.vehicles]])
    same_hours = (hours[:, np.newaxis] == hours[np.newaxis]).all(axis=2)
    if has_trip_rules(problem):
        room = np.column_stack([loads.capacity, fleet.max_trips])
        same_hours &= (room[:, np.newaxis] >= room[np.newaxis]).all(axis=2)
    needed = frozenset[str]().union(*problem.requires)
    skills = [needed.intersection(vehicle.skills) for vehicle in problem.vehicles]
    return np.ascontiguousarray(same_hours & np.array([[a >= b for b in skills] for a in skills]))
