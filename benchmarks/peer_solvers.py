"""Each solver behind one signature. PyVRP and HGS come with the extra `peers`, and run with their own defaults."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cvrp_flows.records.day import Day

from cvrp_model import Options, Problem, Route, VehicleType, solve

# PyVRP reads a leg that a vehicle may not drive as 2**44 long, and its first local search can then run on without end.
_FORBIDDEN_LEG = 10**9


class Answer(NamedTuple):
    routes: list[Route]
    trace: list[tuple[float, float]]  # Seconds and cost of each better plan, where the solver tells


def ours(file: Path, day: Day, seconds: float, seed: int, threads: int = 1) -> Answer:
    problem, options = day.depots[0].problem, Options(time_limit=seconds, seed=seed, threads=threads, bound=False)
    # Imports and compilation are no part of any solver's time, and the rules decide which form of the search is loaded.
    solve(Problem.from_points([(0, 0), (1, 1)], [0, 1], [VehicleType(1)]))
    solve(problem, replace(options, iterations=1))
    plan = solve(problem, options)
    return Answer(list(plan.routes), [(step.seconds, step.cost) for step in plan.history if step.cost is not None])


def pyvrp(file: Path, day: Day, seconds: float, seed: int) -> Answer:
    import pyvrp

    rounding, scale = {"nearest": ("round", 1), "dimacs": ("dimacs", 10)}.get(day.rounding, ("exact", 1000))
    data = pyvrp.read(file, rounding)
    if any(day.depots[0].problem.requires):
        legs = [np.minimum(matrix, _FORBIDDEN_LEG) for matrix in data.distance_matrices()]
        data = data.replace(distance_matrices=legs, duration_matrices=legs)
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed)
    # Both keep the file's order of vehicles. PyVRP names a type by their numbers, and may join several of our types.
    fleet = day.depots[0].problem.vehicles
    ours_by_number = [kind for kind, vehicle in enumerate(fleet) for _ in range(vehicle.count or data.num_vehicles)]
    unused = [iter(vehicle.name.split(",")) for vehicle in data.vehicle_types()]
    routes = [
        Route.of_stops(
            ours_by_number[int(next(unused[route.vehicle_type()]))],
            [stop.idx + 1 if stop.is_client() else 0 for stop in route],
        )
        for route in result.best.routes()
    ]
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
    """HGS knows one kind of vehicle, which makes one trip and only delivers, to every customer and at any time."""
    vehicle, *others = problem.vehicles
    goods = vehicle.max_trips > 1 or problem.pickup.any() or problem.may_be_left_out.any()
    return solver != "hgs" or not (others or goods or problem.has_time_limits)


SOLVERS: dict[str, Callable[[Path, Day, float, int], Answer]] = {
    "ours": ours,
    "pyvrp": pyvrp,
    "hgs": hgs,
    "ours-2-threads": partial(ours, threads=2),
}
