"""The limits on a route, all in one form. The pricing minds the two that bind most, and relaxes the others."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT, TOLERANCE, Problem
from .fleet import VehicleClass

TIGHT = 0.75  # Of a limit, used by the routes of a good plan
_STOPS_TIGHTNESS = 0.3
_SECOND_LOAD = 0.04
_MANY_LABELS = 1_200  # Nodes times the stops of a trip
_LONGEST_WALK = 8  # Times the number of nodes
_EXACT_IN_FLOATS = 2**40
_ROUNDING = 1e-11  # Of a sum: more than floating point can add along a route


class Resource(NamedTuple):
    """Along an arc it grows by `step`, or to where the next node `opens`. It is read half way through a visit."""

    step: Floats
    opens: Floats
    closes: Floats
    limit: float
    total: float = math.inf  # That all routes together use

    def mirrored(self) -> "Resource":
        """What is left of it, for a path that runs backwards."""
        return self._replace(step=self.step.T, opens=self.limit - self.closes, closes=self.limit - self.opens)


Family = Sequence[Resource]  # One rule, for each class


def choose_resources(
    problem: Problem, demand: Ints, classes: Sequence[VehicleClass], plan: Sequence[Route]
) -> tuple[Family, Family]:
    """The main one and the side one. Together they end every walk, even around customers without demand."""
    rated = [(_tightness(family, plan), family) for family in _families(problem, demand, classes)]
    rated.append((_STOPS_TIGHTNESS, [_counted(np.sign(np.arange(len(demand))))] * len(classes)))
    rated.sort(key=lambda pair: -pair[0])
    if len(demand) ** 2 > _MANY_LABELS * len(plan):
        # A load that binds comes first: its buckets hold far fewer labels than the clock's, and alone it says more.
        rated.sort(key=lambda pair: not (pair[0] >= TIGHT and _is_load(pair[1])))
    (_, main), *others = rated
    others = [(_beside_a_load(tightness) if _is_load(side) else tightness, side) for tightness, side in others]
    nothing = (TIGHT, [_counted(np.zeros(len(demand)))] * len(classes))
    for tightness, side in sorted([*others, nothing], key=lambda pair: -pair[0]):
        if tightness > _STOPS_TIGHTNESS and not _free_to_visit(classes, main, side).any():
            return main, side
    return main, ending_walks(classes, main)


def _beside_a_load(tightness: float) -> float:
    """Loads of different kinds mostly grow together, so a second one that binds adds less than windows do."""
    return min(tightness, TIGHT + _SECOND_LOAD * (tightness - TIGHT))


def _is_load(family: Family) -> bool:
    return family[0].total < math.inf


def ending_walks(classes: Sequence[VehicleClass], main: Family) -> Family:
    """The least side resource that will do."""
    return [_counted(_free_to_visit(classes, main))] * len(classes)


def _families(problem: Problem, demand: Ints, classes: Sequence[VehicleClass]) -> Iterator[Family]:
    for kind, amounts in enumerate(demand.T):
        unit = 1 + max(int(each.capacity[kind]) for each in classes) // _EXACT_IN_FLOATS
        if amounts.any():
            yield [_counted(amounts // unit, each.capacity[kind] // unit) for each in classes]
    half = problem.service_minutes / 2
    if np.isfinite(problem.latest_service[1:]).any() or any(each.latest_finish < math.inf for each in classes):
        yield [_clock(problem, each) for each in classes]
    if any(each.max_minutes < math.inf for each in classes):
        yield [_summed(each.minutes + (half + half[:, np.newaxis]), each.max_minutes) for each in classes]
    if any(each.max_distance < math.inf for each in classes):
        yield [_summed(each.distance, each.max_distance) for each in classes]


def _counted(amounts: np.ndarray, limit: float | None = None) -> Resource:
    half, total = amounts / 2, float(amounts.sum())
    limit = total if limit is None else float(limit)
    step = half + half[:, np.newaxis] if total else np.broadcast_to(0.0, (len(half), len(half)))
    return Resource(step, half, limit - half, limit, total)


def _summed(step: Floats, limit: float) -> Resource:
    limit = _widened(min(limit, step.max(axis=0).sum()))
    return Resource(step, np.zeros(len(step)), np.full(len(step), limit), limit)


def _clock(problem: Problem, vehicles: VehicleClass) -> Resource:
    half = problem.service_minutes / 2
    step = vehicles.minutes + (half + half[:, np.newaxis])
    opens = np.maximum(vehicles.earliest_service - vehicles.earliest_start, 0) + half
    limit = _widened(min(vehicles.latest_finish - vehicles.earliest_start, opens.max() + step.max(axis=0).sum()))
    # Backward paths count down from the limit, and so are only as exact as a number of its size.
    closes = np.minimum(
        _widened(problem.latest_service) + _ROUNDING * abs(limit) - vehicles.earliest_start + half, limit
    )
    opens[DEPOT], closes[DEPOT] = 0, limit
    return Resource(step, opens, closes, max(limit, 0.0))


def _widened(limit: Any) -> Any:
    """Whatever the post-check accepts must be accepted here, in whichever order it is added up."""
    return limit * (1 + _ROUNDING) + 2 * TOLERANCE


def _tightness(family: Family, plan: Sequence[Route]) -> float:
    """The share of the limit that routes use, plus the share that windows close. `plan` is by class."""
    used = []
    for route in plan:
        resource, stops = family[route.vehicle_type], [DEPOT, *route.customers, DEPOT]
        used.append(resource.step[stops[:-1], stops[1:]].sum() / (resource.limit or 1))
    share, first = float(np.mean(used or [1])), family[0]
    if first.total < math.inf:
        return share
    closed = 1 - np.mean(first.closes - first.opens) / (first.limit or 1)
    has_windows = any((resource.closes < resource.limit).any() for resource in family)
    return max(share + closed, 1.01 * TIGHT) if has_windows else share


def _free_to_visit(classes: Sequence[VehicleClass], *families: Family) -> np.ndarray:
    """The customers that can be reached from another for next to nothing."""
    free = np.zeros(len(classes[0].usable), np.bool_)
    for vehicles, *resources in zip(classes, *families, strict=True):
        progress = sum(resource.step[1:, 1:] / (resource.limit or 1) for resource in resources)
        free[1:] |= (vehicles.usable[1:, 1:] & (progress * _LONGEST_WALK * len(free) < 1)).any(axis=0)
    return free
