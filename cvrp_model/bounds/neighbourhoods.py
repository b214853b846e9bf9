"""For each customer, the others that a path remembers while it is there. It may not return to those."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT
from .labels import Memory
from .routes import Routes
from .rows import Prices

FIRST_SIZE, LARGEST = 8, 20
_SHORT_CYCLE = 10


@dataclass(frozen=True)
class Neighbourhoods:
    neighbours: NDArray[np.int32]  # [node, rank]: itself first, and the depot for an empty place

    @classmethod
    def nearest(cls, apart: Floats, size: int = FIRST_SIZE) -> "Neighbourhoods":
        neighbours, apart = np.zeros((len(apart), LARGEST), np.int32), apart[1:, 1:].copy()
        np.fill_diagonal(apart, -1)
        size = min(size, len(apart))
        neighbours[1:, :size] = 1 + np.argsort(apart, axis=1, kind="stable")[:, :size]
        return cls(neighbours)

    @cached_property
    def bit(self) -> NDArray[np.int32]:
        bit = np.zeros((len(self.neighbours),) * 2, np.int32)
        np.put_along_axis(bit, self.neighbours, 1 << np.arange(LARGEST, dtype=np.int32), axis=1)
        bit[:, DEPOT] = 0
        return bit

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.neighbours, axis=1).max())

    def memory(self, prices: Prices) -> Memory:
        words = -(-len(prices.penalty) // 64)
        return Memory(self.neighbours, self.bit, prices.members, prices.recalled, prices.penalty, words)

    def halved(self) -> "Neighbourhoods":
        return Neighbourhoods(np.where(np.arange(LARGEST) < (self.size + 1) // 2, self.neighbours, np.int32(DEPOT)))

    def forbidding(self, routes: Routes, largest: int = LARGEST) -> "Neighbourhoods":
        """Larger ones, which rule out each route's shortest cycle where there is room."""
        members = [list(filter(None, row)) for row in self.neighbours.tolist()]
        for route in routes.listed():
            stops, last_seen, cycles = route.customers, dict[int, int](), []
            for position, stop in enumerate(stops):
                if stop in last_seen:
                    cycles.append(stops[last_seen[stop] : position])
                last_seen[stop] = position
            for rank, (again, *between) in enumerate(sorted(cycles, key=len)):
                forgetful = {stop for stop in between if again not in members[stop]}
                if (not rank or len(between) < _SHORT_CYCLE) and all(
                    len(members[stop]) < largest for stop in forgetful
                ):
                    for stop in forgetful:
                        members[stop].append(again)
        return Neighbourhoods(np.array([row + [DEPOT] * (LARGEST - len(row)) for row in members], np.int32))

    def allow(self, routes: Routes) -> Flags:
        allowed = routes.elementary
        stops = routes.stops[doubtful := np.flatnonzero(~allowed)]
        remembered, returns = stops != DEPOT, np.zeros(len(stops), np.bool_)
        for position in range(2, stops.shape[1]):
            here, before = stops[:, position, np.newaxis], stops[:, :position]
            returns |= (remembered[:, :position] & (before == here)).any(axis=1)
            remembered[:, :position] &= self.bit[here, before] != 0
        allowed[doubtful] = ~returns
        return allowed
