"""How long a cooling may take, and how hot it is on the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.plan import Route
from ..model.problem import DEPOT
from .instance import TIMES, Instance

# Temperatures, in units of the cost of driving to the tenth neighbour.
HOT, SET, COLD = 0.8, 0.05, 0.008
# Windows keep neighbours apart, so that a step costs more than their distance suggests.
WINDOWS_HEAT = 3.0
WIDEST = 16  # A cooling falls by no more than this factor before it is quenched.
ROUNDS = 200
# Shares of a cooling.
POOLING_FROM, QUENCHING_FROM = 0.4, 0.9


@dataclass(frozen=True)
class Budget:
    """A cooling ends with whichever runs out first. Iterations are counted for each thread."""

    seconds: float = math.inf
    iterations: int | None = None

    def part(self, share: float) -> "Budget":
        return Budget(share * self.seconds, self.iterations and math.ceil(share * self.iterations))

    def next_round(self, made: int) -> int:
        """Its iterations. Without a count, the clock ends the round."""
        if self.iterations is None:
            return 2**62
        return min(-(-self.iterations // ROUNDS), self.iterations - made)

    def share_spent(self, seconds: float, made: int) -> float:
        """The clock sets no temperature where iterations are counted, or the same seed would not repeat."""
        if self.iterations is None or seconds >= self.seconds:
            return seconds / self.seconds
        return made / self.iterations


def heat_at(share: float, hot: float) -> float:
    """Routes take their shape above `SET`. Below it only their details change, which is soon done."""
    return math.exp(np.interp(share, [0, QUENCHING_FROM, 1], np.log([hot, max(min(hot, SET), hot / WIDEST), COLD])))


def cost_scale(instance: Instance, routes: Sequence[Route] = ()) -> float:
    """A type of vehicle counts by its stops on these routes: a dear one that stays at home must not add heat."""
    vehicles = instance.vehicles
    paid = vehicles["cost_per_minute"] * vehicles["pace"] * _minutes_per_distance(instance)
    driving = [route.vehicle_type for route in routes for _ in route.customers]
    prices = (vehicles["cost_per_distance"] + paid)[driving or slice(None)]
    return float(leg_scale(instance) * prices.mean()) or 1.0


def _minutes_per_distance(instance: Instance) -> float:
    if instance.minutes is instance.distance:
        return instance.minutes_per_distance
    return float(np.median(instance.minutes[DEPOT, 1:]) / (np.median(instance.distance[DEPOT, 1:]) or 1))


def leg_scale(instance: Instance) -> float:
    customers = np.arange(1, instance.first_base)
    tenth = instance.neighbours[1:, min(10, instance.neighbours.shape[1] - 1)]
    apart = np.minimum(instance.travel.between(customers, tenth), instance.travel.between(tenth, customers))
    apart = apart[(apart > 0) & (apart < instance.no_road)]
    if not len(apart):
        apart = instance.nodes["from_depot"][customers]
    # The cap keeps a few huge numbers that stand for "no road" from heating the whole search.
    typical = np.minimum(apart, 10 * np.median(apart)).mean()
    return float(typical * (WINDOWS_HEAT if instance.rules & TIMES else 1))
