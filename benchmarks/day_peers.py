"""PyVRP and VROOM on a `Problem`, and that problem less the rules that each of them lacks. Both count in whole numbers.

Minutes are rounded up for them, so that what they find is valid for us.
"""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from cvrp_model import DEPOT, Problem, Route, VehicleType

_NO_BREAK = {"break_minutes": 0.0, "break_after_minutes": math.inf, "break_start": None, "break_end": None}
_HARD_WINDOWS = {"late_cost_per_minute": None, "max_late_minutes": None}
_LOAD, _DISTANCE, _MINUTE, _MONEY = 100, 1_000, 600, 3_600_000  # Whole units in one of ours
_NEVER = 3_000  # Minutes


def for_pyvrp(problem: Problem) -> Problem:
    return replace(problem, vehicles=[replace(vehicle, **_NO_BREAK) for vehicle in problem.vehicles], **_HARD_WINDOWS)


def for_vroom(problem: Problem) -> Problem:
    """It has breaks with a window. It pays for driving but not for working time, and does not limit that either.

    It has neither reloads nor a price for skipping. So each trip gets a vehicle, and everyone is served.
    """

    def plainer(vehicle: VehicleType) -> VehicleType:
        rate = vehicle.cost_per_distance + vehicle.cost_per_hour / problem.speed / vehicle.speed_factor
        vehicle = replace(vehicle, **_NO_BREAK) if vehicle.break_after_minutes < math.inf else vehicle
        vehicle = replace(vehicle, count=vehicle.count and int(vehicle.count * vehicle.max_trips), max_trips=1)
        return replace(vehicle, cost_per_distance=rate, cost_per_hour=0, overtime_cost_per_hour=0, max_minutes=math.inf)

    return replace(problem, vehicles=list(map(plainer, problem.vehicles)), skip_cost=None, **_HARD_WINDOWS)


def pyvrp(problem: Problem, seconds: float, seed: int) -> list[Route]:
    """Several windows are a group of clients, of which one is served. Skills are a profile with endless roads."""
    import pyvrp

    clients, groups, nodes = [], [], []
    for node in problem.customers:
        windows, price = problem.service_windows(node), problem.skip_cost[node]
        group = len(groups) if len(windows) > 1 else None
        if group is not None:
            groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows))), price == math.inf))
        for opens, closes in windows:
            times = {"tw_early": _time(opens), "tw_late": _time(closes)}
            loads, service = (_load(problem.demand[node]), _load(problem.pickup[node])), problem.service_minutes[node]
            terms = (
                {"prize": round(price * _MONEY), "required": False} if price < math.inf else {"required": group is None}
            )
            clients.append(pyvrp.Client(node, *loads, _time(service), group=group, **times, **terms))
            nodes.append(node)
    distances, durations, types = [], [], []
    for profile, vehicle in enumerate(problem.vehicles):
        barred = [not needs <= set(vehicle.skills) for needs in problem.requires]
        distance = np.rint(problem.distance * _DISTANCE).astype(np.int64)
        distance[:, barred] = 10**9
        np.fill_diagonal(distance, 0)
        distances.append(distance)
        durations.append(_durations(problem, _MINUTE / vehicle.speed_factor))
        longest = _time(vehicle.max_minutes)
        regular = min(longest, _time(vehicle.overtime_after_minutes))
        types.append(
            pyvrp.VehicleType(
                vehicle.count or len(problem.customers),
                _load(vehicle.capacities),
                fixed_cost=round(vehicle.fixed_cost * _MONEY),
                tw_early=_time(vehicle.shift_start),
                tw_late=_time(vehicle.shift_end),
                shift_duration=regular,
                max_overtime=longest - regular,
                max_distance=int(min(vehicle.max_distance * _DISTANCE, 10**9 - 1)),
                unit_distance_cost=round(vehicle.cost_per_distance * _MONEY / _DISTANCE),
                unit_duration_cost=round(vehicle.cost_per_hour / 60 * _MONEY / _MINUTE),
                unit_overtime_cost=round(vehicle.overtime_cost_per_hour / 60 * _MONEY / _MINUTE),
                profile=profile,
                reload_depots=[1 + profile] * (vehicle.max_trips > 1),
                max_reloads=int(min(vehicle.max_trips, len(problem.nodes))) - 1,
            )
        )
    # A depot's service also counts at the start of a day, so each type reloads at a copy of its own.
    hours, reloads = list(map(_time, problem.hours_of(DEPOT))), [vehicle.reload_minutes for vehicle in problem.vehicles]
    depots = [pyvrp.Depot(DEPOT, *hours, _time(minutes)) for minutes in (0, *reloads)]
    places = [pyvrp.Location(0, 0) for _ in problem.nodes]
    data = pyvrp.ProblemData(places, clients, depots, types, distances, durations, groups)
    # Its default ceiling on penalties suits costs of about one a unit, and ours are some thousands.
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=1e8))
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False, params=params).best
    return [
        Route.of_stops(route.vehicle_type(), [nodes[stop.idx] if stop.is_client() else DEPOT for stop in route])
        for route in best.routes()
    ]


def vroom(problem: Problem, seconds: float, seed: int) -> list[Route]:
    """At its deepest level of exploration. It has no seed, and may finish before the time is up."""
    import vroom

    def window(opens: float, closes: float) -> vroom.TimeWindow:
        return vroom.TimeWindow(_time(opens, 60), _time(closes, 60))

    skill = {name: number for number, name in enumerate(sorted(frozenset().union(*problem.requires)))}
    given, kinds = vroom.Input(), []
    given.set_durations_matrix("car", _durations(problem, 60).astype(np.uint32))
    given.set_distances_matrix("car", np.rint(problem.distance * 1_000).astype(np.uint32))
    for kind, vehicle in enumerate(problem.vehicles):
        for _ in range(vehicle.count or len(problem.customers)):
            rest = vroom.Break(1, [window(*vehicle.break_window)], _time(vehicle.break_minutes, 60))
            given.add_vehicle(
                vroom.Vehicle(
                    len(kinds),
                    DEPOT,
                    DEPOT,
                    capacity=_load(vehicle.capacities),
                    skills={skill[name] for name in vehicle.skills if name in skill},
                    time_window=window(vehicle.shift_start, vehicle.shift_end),
                    breaks=[rest] if vehicle.break_minutes else [],
                    costs=vroom.VehicleCosts(
                        round(vehicle.fixed_cost * 1e3), 0, round(vehicle.cost_per_distance * 1e3)
                    ),
                    speed_factor=vehicle.speed_factor,
                )
            )
            kinds.append(kind)
    for node in problem.customers:
        given.add_job(
            vroom.Job(
                node,
                node,
                default_service=_time(problem.service_minutes[node], 60),
                delivery=vroom.Amount(_load(problem.demand[node])),
                pickup=vroom.Amount(_load(problem.pickup[node])),
                skills={skill[name] for name in problem.requires[node]},
                time_windows=[window(*each) for each in problem.service_windows(node)],
            )
        )
    steps = given.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return [Route(kinds[vehicle], tuple(map(int, stops))) for vehicle, stops in jobs]


def _time(minutes: float, units: int = _MINUTE) -> int:
    return round(min(minutes, _NEVER) * units)


def _load(amounts: np.ndarray | tuple[float, ...]) -> list[int]:
    return [round(min(amount, 1e9) * _LOAD) for amount in amounts]


def _durations(problem: Problem, units: float) -> np.ndarray:
    minutes = problem.distance * 60 / problem.speed if problem.travel_minutes is None else problem.travel_minutes
    return np.ceil(minutes * units).astype(np.int64)


PEERS = {"pyvrp": (for_pyvrp, pyvrp), "vroom": (for_vroom, vroom)}
