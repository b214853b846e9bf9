"""Each solver behind one signature. PyVRP and HGS come with the extra `peers`, and run with their own defaults."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cvrp_flows.records.day import Day

from cvrp_model import Options, Problem, Route, VehicleType, solve


class Answer(NamedTuple):
    routes: list[Route]
    trace: list[tuple[float, float]]  # Seconds and cost of each better plan, where the solver tells


def ours(file: Path, day: Day, seconds: float, seed: int, threads: int = 1) -> Answer:
    # Imports and compilation are no part of any solver's time.
    solve(Problem.from_points([(0, 0), (1, 1)], [0, 1], [VehicleType(1)]))
    plan = solve(day.depots[0].problem, Options(time_limit=seconds, seed=seed, threads=threads, bound=False))
    return Answer(list(plan.routes), [(step.seconds, step.cost) for step in plan.history if step.cost is not None])


def pyvrp(file: Path, day: Day, seconds: float, seed: int) -> Answer:
    import pyvrp

    rounding, scale = {"nearest": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}[day.rounding]
    data = pyvrp.read(file, rounding)
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed)
    vehicles = [
        (vehicle.capacities[0], vehicle.fixed_cost, vehicle.cost_per_distance)
        for vehicle in day.depots[0].problem.vehicles
    ]
    routes = []
    for route in result.best.routes():
        vehicle = data.vehicle_type(route.vehicle_type())
        kind = vehicles.index((vehicle.capacity[0] / scale, vehicle.fixed_cost / scale, vehicle.unit_distance_cost))
        routes.append(Route(kind, tuple(stop.idx + 1 for stop in route if stop.is_client())))
    first_seen: dict[float, float] = {}
    for elapsed, step in zip(accumulate(result.stats.runtimes), result.stats, strict=True):
        if step.best_feas:
            first_seen.setdefault(step.best_cost / scale, elapsed)
    return Answer(routes, [(elapsed, cost) for cost, elapsed in first_seen.items()])


def hgs(file: Path, day: Day, seconds: float, seed: int) -> Answer:
    import hygese

    [depot] = day.depots
    points = np.array([place.coordinates or (0, 0) for place in depot.places], dtype=np.float64)
    points -= points.min(axis=0)
    data = {
        "distance_matrix": np.array(depot.problem.distance),
        "x_coordinates": points[:, 0].copy(),
        "y_coordinates": points[:, 1].copy(),
        "demands": depot.problem.demand[:, 0].copy(),
        "vehicle_capacity": depot.problem.vehicles[0].capacities[0],
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    return Answer([Route(0, tuple(route)) for route in solver.solve_cvrp(data).routes], [])


def takes(solver: str, problem: Problem) -> bool:
    """HGS knows neither windows nor mixed fleets."""
    return solver != "hgs" or (len(problem.vehicles) == 1 and not problem.has_time_limits)


SOLVERS: dict[str, Callable[[Path, Day, float, int], Answer]] = {
    "ours": ours,
    "pyvrp": pyvrp,
    "hgs": hgs,
    "ours-2-threads": partial(ours, threads=2),
}
