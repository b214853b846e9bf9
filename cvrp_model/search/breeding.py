"""One thread's part in making a population of plans: whole coolings for its founders, and brief ones for children."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Flags
from ..model.plan import Route
from .anneal import Round
from .cooling import COLD, POOLING_FROM, QUENCHING_FROM, SET, heat_at
from .instance import TRIPS, Instance
from .offspring import Member, child_of
from .walker import Walker


class Stage(NamedTuple):
    share: float  # Of the iterations
    first_heat: float
    last_heat: float
    stiffening: float  # What the price of an overload is multiplied by, as the stage begins
    pooling: bool = True


MENDING = Stage(0.65, 0.15, 0.07, 1, pooling=False), Stage(0.35, 0.07, 0.03, 6)
REPAIR, REPAIRS = Stage(0.1, 0.07, 0.03, 6), 2  # Around the routes that are still overloaded
# A child is annealed around the customers who have new stops beside them, and so many nearest to each.
SEAM_NEIGHBOURS, ITERATIONS_AT_A_SEAM, LEAST_ITERATIONS = 4, 30, 200
# Without overloads, a child of two full plans would mostly need another route. The price is for a mean order, in the
# unit of temperatures. It moves by a step with each child, so that about the given share of them need repair.
OVERLOADING_CHANCE, FIRST_OVERLOAD_PRICE, PRICE_SPREAD = 0.8, 4.0, 1.0
REPAIRED_SHARE, PRICE_STEP = 0.25, 0.05


class Breeder:
    """Its methods add to `brood`, and return the iterations that they made."""

    def __init__(self, walker: Walker, instance: Instance, scale: float, seed: int, halt: Flags) -> None:
        self._walker, self._instance, self._scale, self._halt = walker, instance, scale, halt
        self._chance = np.random.default_rng(seed)
        mean_order = float(instance.nodes["demand"][instance.sweep].mean())
        # A trip's load is a part of its route's validity, and cannot be priced.
        self._price = FIRST_OVERLOAD_PRICE * scale / mean_order if mean_order and not instance.rules & TRIPS else 0.0
        self.brood: list[Member] = []

    def cool(self, start: Sequence[Route], iterations: int, hot: float, overloading: bool) -> int:
        stages = (
            Stage(POOLING_FROM, hot, heat_at(POOLING_FROM, hot), 1, pooling=False),
            Stage(QUENCHING_FROM - POOLING_FROM, heat_at(POOLING_FROM, hot), SET, 1.5),
            Stage(1 - QUENCHING_FROM, 2 * SET, COLD, 4) if overloading else Stage(1 - QUENCHING_FROM, SET, COLD, 1),
        )
        return self._anneal(start, self._instance.sweep, iterations, stages, self._drawn_price() * overloading)

    def breed(self, members: Sequence[Member], iterations: int) -> int:
        instance, made = self._instance, 0
        while made < iterations and not self._halt[0]:
            mother, father = (members[index] for index in self._chance.permutation(len(members))[[0, -1]])
            child = child_of(instance, mother, father, self._chance)
            is_new = (child.links != mother.links) & ((child.links != father.links) | (child.links == 0))
            is_near = np.zeros(instance.first_base, np.bool_)
            is_near[instance.neighbours[is_new, :SEAM_NEIGHBOURS]] = True
            seams = instance.sweep[is_near[instance.sweep]]
            work = LEAST_ITERATIONS + ITERATIONS_AT_A_SEAM * len(seams)
            made += self._anneal(
                child.routes, seams if len(seams) else instance.sweep, work, MENDING, self._drawn_price()
            )
        return made

    def _drawn_price(self) -> float:
        spread = math.exp(self._chance.uniform(-PRICE_SPREAD, PRICE_SPREAD))
        return self._price * spread * (self._chance.random() < OVERLOADING_CHANCE)

    def _anneal(
        self, start: Sequence[Route], centres: NDArray[np.int32], work: int, stages: Sequence[Stage], price: float
    ) -> int:
        walker, made = self._walker, 0
        walker.restart_from(start, self._instance)
        for stage in stages:
            price *= stage.stiffening
            made += self._walk(stage, math.ceil(stage.share * work), price, centres)
        if price:
            self._price *= math.exp(PRICE_STEP * (walker.is_overloaded - REPAIRED_SHARE))
        for _ in range(REPAIRS):
            if walker.is_overloaded:
                price *= REPAIR.stiffening
                made += self._walk(
                    REPAIR, LEAST_ITERATIONS + int(REPAIR.share * work), price, walker.overloaded_customers
                )
        if routes := walker.best_routes:
            self.brood.append(Member.of(self._instance, walker.best_rank, routes))
        return made

    def _walk(self, stage: Stage, iterations: int, price: float, centres: NDArray[np.int32]) -> int:
        cooling = (stage.last_heat / stage.first_heat) ** (1 / iterations)
        this_round = Round(iterations, self._scale * stage.first_heat, 0.0, stage.pooling, cooling, price)
        return self._walker.walk(this_round, self._halt, centres)
