"""Rounded capacity cuts, separated on the linear relaxation before any branching."""

import math
from collections.abc import Callable

import numpy as np

from ..engine.clock import Clock
from ..model.arrays import Floats
from .common import ArcModel
from .highs import HighsModel

_VIOLATED = 1e-3
_CUTS_A_ROUND = 40
_STARTS_A_SIZE = 6
_TABU_STEPS = 40
_TABU_TENURE = 6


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
    """Grow a set from each customer, always by the one most tied to it, then improve the best sets by tabu search.

    The search is in floating point. The constraint of a set is exact, so an error here only wastes a row.
    """
    share = model.network.goods[1:] / np.maximum(model.network.room, 1)
    share = share[:, share.any(axis=0) | (np.arange(share.shape[1]) == 0)]
    edges, count = edges[1:, 1:], len(share)
    found: dict[tuple[int, ...], float] = {}

    def violation(inside: Floats, size: Floats, load: Floats) -> Floats:
        """By how much the arcs inside a set exceed its size less the routes it needs."""
        return np.where(size > 0, inside - size + np.maximum(np.ceil(load.max(axis=-1) - 1e-9), 1), -math.inf)

    def note(sets: Floats) -> Floats:
        size = sets.sum(axis=1)
        excess = violation(((sets @ edges) * sets).sum(axis=1) / 2, size, sets @ share)
        for row in np.flatnonzero(excess > _VIOLATED):
            found[tuple((np.flatnonzero(sets[row]) + 1).tolist())] = excess[row] / math.sqrt(size[row])
        return excess

    sets, starts = np.eye(count), []
    for _ in range(count):
        if clock.over:
            return []
        for candidates in (sets.copy(), 1 - sets):
            starts += list(candidates[np.argsort(-note(candidates))[:_STARTS_A_SIZE]])
        sets[np.arange(count), np.where(sets, -1, sets @ edges + 1e-4 * share.max(axis=1)).argmax(axis=1)] = 1

    sets = np.unique(starts, axis=0)
    rows, free_at = np.arange(len(sets)), np.zeros(sets.shape)
    for step in range(_TABU_STEPS):
        if clock.over or len(found) >= _CUTS_A_ROUND:
            break
        change, ties = 1 - 2 * sets, sets @ edges  # Each customer may join or leave.
        inside = (ties * sets).sum(axis=1, keepdims=True) / 2 + change * ties
        load = (sets @ share)[:, np.newaxis] + change[..., np.newaxis] * share
        moves = violation(inside, sets.sum(axis=1, keepdims=True) + change, load)
        moved = np.where(free_at > step, -math.inf, moves).argmax(axis=1)
        sets[rows, moved] += change[rows, moved]
        free_at[rows, moved] = step + _TABU_TENURE
        note(sets)
    return sorted(found, key=found.__getitem__, reverse=True)
