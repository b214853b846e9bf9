"""Rounded capacity cuts, separated on the linear relaxation before any branching."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..problem import DEPOT
from .clock import Clock
from .common import ArcModel
from .highs import HighsModel

_VIOLATED = 1e-3
_CUTS_A_ROUND = 40


def add_capacity_cuts(model: ArcModel, highs: HighsModel, clock: Clock, on_bound: Callable[[float], object]) -> float:
    """Solve the relaxation and cut, until no violated set is found. Returns the last bound."""
    bound, known = -math.inf, set[tuple[int, ...]]()
    while not clock.over:
        result = highs.solve_relaxation(clock)
        if not (result.solved and result.solution):
            break
        on_bound(bound := result.bound)
        flow = np.zeros_like(model.problem.distance)
        for arc, driven in model.driven.items():
            flow[arc] = result.solution[driven]
        violated = [subset for subset in _violated_sets(model, flow + flow.T, clock) if subset not in known]
        if not violated:
            break
        known.update(violated := violated[:_CUTS_A_ROUND])
        highs.add(model.require("cuts", map(model.connect, violated)))
    return bound


def _violated_sets(model: ArcModel, edges: Floats, clock: Clock) -> list[tuple[int, ...]]:
    """Grow a set from each customer, always by the one most tied to it, and test each set and its complement.

    The search is in floating point. The constraint of a set is exact, so an error here only wastes a row.
    """
    network, customers = model.network, np.array(model.problem.customers)
    share = network.demand / np.maximum(network.largest_capacity, 1)
    seeds, nodes = np.arange(len(customers)), len(edges)
    members, ties = np.zeros((len(seeds), nodes), dtype=np.bool_), np.zeros((len(seeds), nodes))
    inside, newest = np.zeros(len(seeds)), customers
    found: dict[tuple[int, ...], float] = {}

    def note(sets: np.ndarray, within: Floats) -> None:
        routes = np.maximum(np.ceil((sets @ share).max(axis=1) - 1e-9), 1)
        violation = within - (sets.sum(axis=1) - routes)
        for row in np.flatnonzero((violation > _VIOLATED) & sets.any(axis=1)):
            found[tuple(np.flatnonzero(sets[row]).tolist())] = violation[row] / math.sqrt(sets[row].sum())

    degree, all_inside = edges[:, 1:].sum(axis=1), edges[1:, 1:].sum() / 2
    for _ in customers:
        if clock.over:
            break
        inside += ties[seeds, newest]
        members[seeds, newest] = True
        ties += edges[newest]
        others = ~members
        others[:, DEPOT] = False
        note(members, inside)
        note(others, all_inside - members @ degree + inside)
        newest = np.where(others, ties + 1e-4 * share.max(axis=1), -1).argmax(axis=1)
    return sorted(found, key=found.__getitem__, reverse=True)
