"""One thread's search, as Python sees it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..engine.batches import SEARCH_BATCHES
from ..engine.compiled import Records, prepare
from ..engine.scoreboard import Scoreboard
from ..model.arrays import Flags
from ..model.plan import Route
from ..model.problem import DEPOT
from .anneal import Round, anneal, load_plan
from .instance import Instance
from .pool import empty_pool
from .state import NOWHERE, empty_state

Rank = tuple[int, int, float]  # Idle vehicles of an exact fleet, missed priority, cost: lower is better


class Walker:
    def __init__(self, instance: Instance, seed: int, board: Scoreboard) -> None:
        self._instance = instance
        self._state = empty_state(instance, seed)
        self.pool = empty_pool(instance)
        prepare(
            board,
            SEARCH_BATCHES[instance.form],
            (anneal, instance, self._state, self.pool, Round(0, 0.0), instance.sweep, np.zeros(1, np.bool_)),
            (load_plan, instance, self._state, np.zeros(0, np.int32), np.zeros(0, np.int32)),
        )

    def walk(self, this_round: Round, halt: Flags, centres: NDArray[np.int32] | None = None) -> int:
        """Around these customers, or else all. Returns the number of iterations made."""
        before = self._tally("iterations")
        centres = self._instance.sweep if centres is None else centres
        anneal(self._instance, self._state, self.pool, this_round, centres, halt)
        return self._tally("iterations") - before

    def restart_from(self, routes: Sequence[Route], instance: Instance, whole_cost: float | None = None) -> None:
        """Go on from what is valid of these routes, which also becomes the best plan.

        Where `instance` is a region, costs count on from `whole_cost`, so that the pool can compare plans.
        """
        absences, self._instance = self._state.routes.absences, instance
        self._state = empty_state(instance, self._tally("random"))
        self._state.routes.absences[:] = absences
        tour = np.array([node for route in routes for node in (DEPOT, *_marking_trips(route))], np.int32)
        load_plan(self._instance, self._state, tour, np.array([route.vehicle_type for route in routes], np.int32))
        if whole_cost is not None:
            self._state.tally["cost"] = self._state.tally["best_cost"] = whole_cost

    @property
    def rank(self) -> Rank:
        return self._tally("idle"), self._tally("missed_priority"), float(self._state.tally["cost"][0])

    @property
    def best_rank(self) -> Rank:
        return self._tally("best_idle"), self._tally("best_missed_priority"), float(self._state.tally["best_cost"][0])

    @property
    def is_overloaded(self) -> bool:
        return self._tally("overload") > 0

    @property
    def overloaded_customers(self) -> NDArray[np.int32]:
        routes, sweep = self._state.routes, self._instance.sweep
        slots = routes.route_of[sweep]
        return np.asarray(sweep[(slots != NOWHERE) & (routes.info["room"][slots] < 0)])

    @property
    def routes(self) -> list[Route]:
        return _routes(self._instance, self._state.routes.info, self._state.routes.stops)

    @property
    def best_routes(self) -> list[Route]:
        return _routes(self._instance, self._state.best.info, self._state.best.stops)

    def _tally(self, name: str) -> int:
        return int(self._state.tally[name][0])


def _marking_trips(route: Route) -> list[int]:
    stops = list(route.customers)
    for first in route.reloads:
        stops[first] *= -1
    return stops


def _routes(instance: Instance, info: Records, stops: NDArray[np.int32]) -> list[Route]:
    slots = np.flatnonzero(info["length"])
    used = zip(slots.tolist(), info["vehicle"][slots].tolist(), info["length"][slots].tolist(), strict=True)
    return [instance.route(vehicle, stops[slot, 1 : length + 1]) for slot, vehicle, length in used]
