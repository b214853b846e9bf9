"""What would give a problem a plan, found by trying. Each remedy is shown by a plan that passed the post-check."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..engine.rules import needs_scheduling
from ..engine.scoreboard import Scoreboard
from ..engine.trial import Trial
from ..model.problem import DEPOT, Problem
from ..model.vehicles import LIMITS
from ..model.verdict import Verdict
from ..model.wording import listed_briefly
from ..search import Budget, Search
from .causes import has_missing_roads

ITERATIONS_PER_CUSTOMER = 1_000
TYPES_TRIED = 3
MOST_NODES_FOR_DETOURS = 300


def find_remedies(problem: Problem, clock: Scoreboard) -> Iterator[str]:
    """Sentences, the most useful first. `clock` gives the time, and is told of any compiling."""
    limited = [kind for kind, vehicle in enumerate(problem.vehicles) if vehicle.count is not None]
    kinds = sorted(limited, key=lambda kind: problem.vehicles[kind].capacities, reverse=True)[:TYPES_TRIED]
    relaxations = dict(_relaxations(problem))
    seconds = clock.remaining / (1 + 2 * len(kinds) + len(relaxations))

    def plan_with(**changes: Any) -> Verdict | None:
        trial = Trial(
            problem.replacing(**changes), clock, lambda own: clock.finished or own.served_priority == own.priority_limit
        )
        if not trial.finished:
            iterations = ITERATIONS_PER_CUSTOMER * len(problem.customers)
            Search(trial.problem, trial, seed=0, threads=1).cool(Budget(seconds, iterations))
        return trial.best

    if not problem.allow_unserved and (plan := plan_with(allow_unserved=True)):
        needed = {customer for customer in problem.customers if not problem.may_be_left_out[customer]}
        left_out = sorted(needed.difference(*(route.customers for route in plan.routes)))
        if not left_out:
            yield "A second try has found a plan that serves everyone. Run again with more time."
            return
        names = listed_briefly([problem.ids[customer] for customer in left_out])
        yield f"Everyone but {names} can be served, if unserved customers are allowed."

    for kind in kinds:
        vehicle, others = problem.vehicles[kind], list(problem.vehicles)
        for count in ((vehicle.count or 0) + 1, *([] if problem.exact_fleet else [None])):
            others[kind] = replace(vehicle, count=count)
            if plan := plan_with(vehicles=others):
                more = max(1, sum(route.vehicle_type == kind for route in plan.routes) - (vehicle.count or 0))
                yield (
                    f"One more {vehicle.name} serves everyone."
                    if more == 1
                    else (f"With {more} more of type {vehicle.name}, everyone is served.")
                )
                break

    for words, changes in relaxations.items():
        if plan_with(**changes):
            yield f"There is a plan {words}."


def _relaxations(problem: Problem) -> Iterator[tuple[str, dict[str, Any]]]:
    """For each rule in force, the change to the problem that lifts it."""
    at_depot = np.arange(len(problem.nodes)) == DEPOT
    # A plainer day would have to wait for the form of the search that knows trips to be compiled.
    if (needs_scheduling(problem) or problem.places) and any(each.max_trips < math.inf for each in problem.vehicles):
        longer = [replace(each, max_trips=each.max_trips + 1) for each in problem.vehicles]
        yield "if each vehicle may make one more trip: raise max_trips by 1", {"vehicles": longer}
    if problem.exact_fleet:
        yield "if vehicles may stay home", {"exact_fleet": False}
    for words, nodes in (("without the customers' windows", ~at_depot), ("if the depot never closes", at_depot)):
        if np.isfinite(problem.latest_service[nodes]).any():
            start, end = np.where(nodes, 0.0, problem.window_start), np.where(nodes, math.inf, problem.window_end)
            yield (
                words,
                {"window_start": start, "window_end": end, "windows": problem.windows if nodes[DEPOT] else None},
            )
    if np.isfinite(problem.max_late_minutes).any():
        yield "without max_late_minutes", {"max_late_minutes": None}
    if any(vehicle.break_minutes for vehicle in problem.vehicles):
        yield "without the breaks", {"vehicles": [replace(each, break_minutes=0.0) for each in problem.vehicles]}
    for name in LIMITS:
        if any(getattr(vehicle, name) < math.inf for vehicle in problem.vehicles):
            lifted: dict[str, Any] = {name: math.inf}
            yield f"without the vehicles' {name}", {"vehicles": [replace(each, **lifted) for each in problem.vehicles]}
    if len(problem.nodes) <= MOST_NODES_FOR_DETOURS and not problem.profiles and has_missing_roads(problem):
        yield "if a vehicle may drive past customers: give a distance for every pair", _with_detours(problem)
    if any(problem.requires):
        yield "if every vehicle has every skill", {"requires": None}
    yield from _relaxations_of_goods(problem)


def _relaxations_of_goods(problem: Problem) -> Iterator[tuple[str, dict[str, Any]]]:
    if problem.pickup.any():
        yield "without the pickups", {"pickup": None}
    if problem.ready_at.any():
        yield "if all goods are ready from the start, without ready_at", {"ready_at": None}
    if problem.places and any(problem.depot_id):
        yield "if any depot may serve any customer, without the customers' depot_id", {"depot_id": None}
    if any(each.start_id or each.end_id for each in problem.vehicles):
        based = [replace(each, start_id=None, end_id=None) for each in problem.vehicles]
        yield "without the vehicles' start_id and end_id", {"vehicles": based}
    for place in [place for place in problem.places if place.closes < math.inf][:TYPES_TRIED]:
        places = [replace(each, opens=0.0, closes=math.inf) if each is place else each for each in problem.places]
        yield f"if {place.id} never closes", {"places": places}


def _with_detours(problem: Problem) -> dict[str, Any]:
    """Each missing road becomes the shortest way through other places (Floyd and Warshall)."""
    missing, distance = np.isinf(problem.distance), problem.distance
    minutes = distance * (60 / problem.speed) if problem.travel_minutes is None else problem.travel_minutes
    given_minutes = minutes
    for node in problem.nodes:
        through = distance[:, [node]] + distance[node]
        minutes = np.where(through < distance, minutes[:, [node]] + minutes[node], minutes)
        distance = np.minimum(distance, through)
    return {
        "distance": np.where(missing, distance, problem.distance),
        "travel_minutes": None if problem.travel_minutes is None else np.where(missing, minutes, given_minutes),
    }
