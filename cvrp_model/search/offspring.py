"""Plans as the members of a population: how far apart they are, which of them survive, and their children."""

from collections.abc import Sequence
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from .instance import Instance
from .walker import Rank

MOST_TAKEN_ROUTES = 10
LEAST_APART = 0.6  # At first, as a share of the founders' mean distance


class Member(NamedTuple):
    rank: Rank
    routes: Sequence[Route]
    stops: Ints  # Route after route
    lengths: Ints
    links: Ints  # For each customer, a number that stands for the pair of stops beside it, or 0 without a route

    @classmethod
    def of(cls, instance: Instance, rank: Rank, routes: Sequence[Route]) -> "Member":
        stops = np.fromiter(chain.from_iterable(route.customers for route in routes), np.int64)
        lengths = np.array([len(route.customers) for route in routes])
        before, after, ends = np.append(0, stops[:-1]), np.append(stops[1:], 0), lengths.cumsum()
        before[ends - lengths] = after[ends - 1] = 0
        links = np.zeros(instance.first_base, np.int64)
        links[stops] = 1 + np.minimum(before, after) * len(links) + np.maximum(before, after)
        return cls(rank, routes, stops, lengths, links)

    def mean_by_route(self, of_stops: Floats | Flags) -> Floats:
        return np.asarray(np.add.reduceat(of_stops, self.lengths.cumsum() - self.lengths, dtype=float) / self.lengths)


class Population:
    """The members must keep a distance from each other, which shrinks to nothing (Segura and others, 2016).

    Two plans are as far apart as the number of customers who have other stops beside them. The best member is first.
    """

    def __init__(self, founders: Sequence[Member]) -> None:
        self.members = sorted(founders, key=lambda member: member.rank)
        apart = [np.count_nonzero(one.links != other.links) for one, other in combinations(founders, 2)]
        self._first_apart = LEAST_APART * sum(apart) / max(1, len(apart))

    def take_in(self, brood: Sequence[Member], share_spent: float) -> None:
        """The best that keep the distance survive, and then the farthest."""
        rivals = sorted([*self.members, *brood], key=lambda member: member.rank)
        links, apart = np.array([rival.links for rival in rivals]), np.full(len(rivals), np.inf)
        least, survivors = self._first_apart * max(0.0, 1 - share_spent), []
        for _ in self.members:
            index = int((apart > least).argmax() if apart.max() > least else apart.argmax())
            survivors.append(rivals[index])
            apart = np.minimum(apart, np.count_nonzero(links != links[index], axis=1))
            apart[index] = -1.0
        self.members = survivors


def child_of(instance: Instance, mother: Member, father: Member, chance: np.random.Generator) -> Member:
    """The father's routes around one customer take the place of the mother's (Nagata and Kobayashi, 2010).

    Some customers are left without a route, and the child has its mother's rank until they have one.
    """
    differing = np.flatnonzero(mother.links[father.stops] != father.links[father.stops])
    centre = father.stops[differing[chance.integers(len(differing))] if len(differing) else 0]
    away = np.where(father.stops == centre, -np.inf, instance.travel.between(centre, father.stops))
    count = 1 + chance.integers(max(2, min(MOST_TAKEN_ROUTES, len(father.routes) // 2)))
    routes = [father.routes[index] for index in father.mean_by_route(away).argsort()[:count]]
    taken = {stop for route in routes for stop in route.customers}
    is_taken = np.zeros(instance.first_base, np.bool_)
    is_taken[list(taken)] = True
    shared = mother.mean_by_route(is_taken[mother.stops]).tolist()
    for place, index in enumerate(sorted(range(len(shared)), key=shared.__getitem__, reverse=True)):
        route = mother.routes[index]
        if not shared[index]:
            routes.append(route)
        elif place >= count and shared[index] < 1:
            trips = ([stop for stop in trip if stop not in taken] for trip in route.trips)
            routes.append(Route.of_trips(route.vehicle_type, trips))
    return Member.of(instance, mother.rank, routes)
