"""The link between a proof and the scoreboard: the cost to beat goes one way, and bounds go the other."""

import math

import numpy as np

from ..engine.clock import OutOfTimeError
from ..engine.rules import whole_priorities
from ..engine.scoreboard import ABSOLUTE_GAP, RELATIVE_GAP, Scoreboard
from ..model.arrays import Floats
from ..model.geometry import Matrix, StraightLines, steps_of
from ..model.problem import Problem
from .effort import SECOND, Effort

WORTHWHILE_GAIN, PATIENCE = 0.04, 12 * SECOND
_UNITS = (1.0, 0.1, 0.01)
_ROUNDING_ERROR = 1e-4  # Of a unit: far more than floating point can add to a bound
_ROWS_AT_A_TIME = 256


class Ledger:
    """For the plans that serve as much priority as the board's best does now, and cost less.

    A proof may rule out whatever is in no such plan. Its bound holds for these plans only, so no more is ever claimed
    than the cost of the best.
    """

    def __init__(self, board: Scoreboard) -> None:
        self.board = board
        self.served, self.cost = board.standing
        self.most_lost = int(whole_priorities(board.problem).sum()) - self.served
        self._unit = cost_unit(board.problem)

    @property
    def cutoff(self) -> float:
        """No better plan costs more. Raises `OutOfTimeError` once the board's best serves more priority."""
        served, cost = self.board.standing
        if served != self.served:
            raise OutOfTimeError
        self.cost = cost
        if self._unit:
            return cost - self._unit * (1 - 2 * _ROUNDING_ERROR) + 1e-11 * cost
        return cost - (ABSOLUTE_GAP + RELATIVE_GAP * cost) * 0.99

    def closes(self, bound: float) -> bool:
        return bound >= self.cutoff

    def gap(self, bound: float) -> float:
        """No route of a better plan has so high a reduced cost. There is a margin for floating point."""
        return self.cutoff - bound + 1e-9 * self.cost

    def claim(self, bound: float) -> None:
        bound = min(bound, self.cutoff)
        if self._unit and bound > -math.inf:
            bound = self._unit * math.ceil(bound / self._unit * (1 - 1e-11) - _ROUNDING_ERROR)
        if bound > 0:
            self.board.raise_bound(min(bound, self.cost), self.served)


class Claims:
    """Passes bounds on, and raises `OutOfTimeError` once they no longer close the gap."""

    def __init__(self, ledger: Ledger, effort: Effort) -> None:
        self._ledger, self._effort = ledger, effort
        self._bound, self._bound_at_gain, self._spent_at_gain = 0.0, 0.0, effort.spent

    def __call__(self, bound: float) -> None:
        self._ledger.claim(bound)
        self._bound, spent = max(self._bound, bound), self._effort.spent
        if self._bound - self._bound_at_gain >= WORTHWHILE_GAIN * self._ledger.gap(self._bound):
            self._bound_at_gain, self._spent_at_gain = self._bound, spent
        elif spent - self._spent_at_gain > max(PATIENCE, self._spent_at_gain):
            raise OutOfTimeError


def cost_unit(problem: Problem) -> float:
    """What every plan's cost is a whole multiple of, or 0."""
    if problem.has_time_costs or (isinstance(problem.metric, StraightLines) and problem.metric.rounding == "none"):
        return 0.0
    charges = np.array([problem.move_cost, *(vehicle.fixed_cost for vehicle in problem.vehicles)])
    charges = np.append(charges, problem.skip_cost[np.isfinite(problem.skip_cost)])
    priced = {(problem.roads_of(vehicle), vehicle.cost_per_distance) for vehicle in problem.vehicles}

    def whole(costs: np.ndarray) -> bool:
        return bool((np.abs(costs - np.rint(costs)) <= 1e-9).all())

    def divides(unit: float) -> bool:
        return whole(charges / unit) and all(
            whole(block[np.isfinite(block)] * rate / unit)
            for roads, rate in priced
            for block in _lengths(roads.distance)
        )

    return next(filter(divides, _UNITS), 0.0)


def _lengths(distance: Matrix) -> list[Floats]:
    """Each leg is a whole multiple of one of these."""
    if isinstance(distance, StraightLines):
        return [np.array([1 / steps_of(distance.rounding)[0]])]
    return np.array_split(distance, -(-len(distance) // _ROWS_AT_A_TIME))
