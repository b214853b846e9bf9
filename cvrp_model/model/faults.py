"""What is wrong with a problem's arguments."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Flags, Floats
from .geometry import Matrix
from .windows import are_sound

if TYPE_CHECKING:
    from .problem import Problem

DEPOT = 0
# Beside demand, pickup and the matrices, these have an entry for each node.
BY_NODE = (
    *("window_start", "window_end", "service_minutes", "priority", "requires", "ids", "usual_type"),
    *("windows", "late_cost_per_minute", "max_late_minutes", "ready_at", "skip_cost", "depot_id"),
)


def problem_faults(problem: "Problem") -> list[str]:
    checks = (_node_faults, _place_faults, _travel_faults, _profile_faults)
    return list(_shape_faults(problem)) or [fault for faults_of in checks for fault in faults_of(problem)]


def _matrices(problem: "Problem") -> dict[str, Matrix | None]:
    return {"distance": problem.metric, "travel_minutes": problem.travel_minutes}


def _shape_faults(problem: "Problem") -> Iterator[str]:
    nodes, kinds = problem.demand.shape
    for name, matrix in _matrices(problem).items():
        if matrix is not None and matrix.shape != (nodes, nodes):
            yield f"{name} has shape {matrix.shape}, but demand has {nodes} nodes. Give a row and a column a node."
    for name in BY_NODE:
        values = getattr(problem, name)
        if getattr(values, "shape", (len(values),)) != (nodes,):
            yield f"{name} does not match the {nodes} nodes of demand. Give one entry a node, the depot first."
    if len(problem.load_names) != kinds:
        yield f"load_names has {len(problem.load_names)} names for {kinds} columns of demand. Give one a column."
    if not problem.vehicles:
        yield "vehicles is empty. Give at least one VehicleType."
    for vehicle in problem.vehicles:
        if len(vehicle.capacities) != kinds:
            yield f"Vehicle type {vehicle.name}: give {kinds} capacities, one for each column of demand."
        if problem.exact_fleet and vehicle.count is None:
            yield f"Vehicle type {vehicle.name} has no count, and an exact fleet needs one. Give it a count."


def _node_faults(problem: "Problem") -> Iterator[str]:
    def amount(values: Floats) -> Flags:
        return np.isfinite(values) & (values >= 0)

    rules = {
        "demand must be a finite number of 0 or more": amount(problem.demand).all(axis=1),
        "pickup must be a finite number of 0 or more": amount(problem.pickup).all(axis=1),
        "ready_at must be a finite number of 0 or more": amount(problem.ready_at),
        "skip_cost must be 0 or more": problem.skip_cost >= 0,
        "window_start must be a finite number of 0 or more": amount(problem.window_start),
        "window_end must not be before window_start": problem.window_end >= problem.window_start,
        "service_minutes must be a finite number of 0 or more": amount(problem.service_minutes),
        "priority must be a finite number above 0": amount(problem.priority) & (problem.priority > 0),
        "windows must each start at 0 or later, and end no sooner": np.array(list(map(are_sound, problem.windows))),
        "give windows, or window_start and window_end, but not both": np.array([not own for own in problem.windows])
        | ((problem.window_start == 0) & np.isinf(problem.window_end)),
        "late_cost_per_minute and max_late_minutes must be 0 or more": np.minimum(
            problem.late_cost_per_minute, problem.max_late_minutes
        )
        >= 0,
        "max_late_minutes needs late_cost_per_minute": np.isinf(problem.max_late_minutes)
        | np.isfinite(problem.late_cost_per_minute),
    }
    for rule, holds in rules.items():
        for node in np.flatnonzero(np.logical_not(holds)):
            yield f"Node {problem.ids[node]}: {rule}."
    if not 0 <= problem.move_cost < math.inf:
        yield f"move_cost is {problem.move_cost}. Give a finite number of 0 or more."
    if problem.usual_type[DEPOT] is not None or set(problem.usual_type).difference(
        [None], range(len(problem.vehicles))
    ):
        yield "usual_type needs None for the depot, and None or an index into vehicles for each customer."
    if problem.demand[DEPOT].any() or problem.service_minutes[DEPOT] or problem.requires[DEPOT]:
        yield "Node 0 is the depot: it has no demand, service time or required skill. Put the depot first."
    if problem.pickup[DEPOT].any() or problem.ready_at[DEPOT] or problem.skip_cost[DEPOT] not in (0, math.inf):
        yield "Node 0 is the depot: it has no pickup, ready_at or skip_cost. Put the depot first."
    if problem.windows[DEPOT] or problem.late_cost_per_minute[DEPOT] not in (0, math.inf):
        yield "Node 0 is the depot: its hours are window_start and window_end, and cannot be passed at a price."


def _travel_faults(problem: "Problem") -> Iterator[str]:
    if not 0 < problem.speed < math.inf:
        yield f"speed is {problem.speed}. Give a finite number above 0."
    for name, matrix in _matrices(problem).items():
        if isinstance(matrix, np.ndarray) and not matrix.min() >= 0:
            pair = _first_pair(problem, ~(matrix >= 0))
            yield f"{name} {pair} is negative or not a number. Give 0 or more, or infinity for no road."
    if (
        problem.travel_minutes is not None
        and (endless := np.isinf(problem.travel_minutes) & np.isfinite(problem.distance)).any()
    ):
        yield f"travel_minutes {_first_pair(problem, endless)} is infinite. For no road, make the distance infinite."


def _profile_faults(problem: "Problem") -> Iterator[str]:
    for profile in problem.profiles:
        for fault in profile.faults(len(problem.nodes) + len(problem.places)):
            yield f"Profile {profile.id}: {fault}"
    if len(known := {None, *(profile.id for profile in problem.profiles)}) <= len(problem.profiles):
        yield "Two profiles have the same id. Give each its own."
    for vehicle in problem.vehicles:
        if vehicle.profile not in known:
            yield f"Vehicle type {vehicle.name}: profile is {vehicle.profile}. Name one of the profiles, or give None."


def _first_pair(problem: "Problem", marked: Flags) -> str:
    origin, destination = divmod(int(marked.argmax()), len(marked))
    return f"from {problem.ids[origin]} to {problem.ids[destination]}"


def _place_faults(problem: "Problem") -> Iterator[str]:
    for place in problem.places:
        for fault in place.faults(len(problem.nodes), problem.travel_minutes is not None):
            yield f"Place {place.id}: {fault}"
    if len(problem.base_nodes) <= len(problem.places):
        yield "Two places, or a place and the depot, have the same id. Give each its own."
    known = {None, *problem.base_nodes}
    for vehicle in problem.vehicles:
        for name in ("depot_id", "start_id", "end_id"):
            if getattr(vehicle, name) not in known:
                yield f"Vehicle type {vehicle.name}: {name} is {getattr(vehicle, name)}. Name the depot or a place."
    for node, depot in enumerate(problem.depot_id):
        if depot not in known:
            yield f"Node {problem.ids[node]}: depot_id is {depot}. Name the depot or a place, or give None."
