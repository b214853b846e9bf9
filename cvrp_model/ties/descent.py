"""Makes small changes to a plan for as long as one of them gives it more merit."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.plan import Route
from .changes import Change, Neighbourhood
from .merit import Judge, OutOfWorkError
from .restoring import restorations, tangles

_PARTNERS = 5
_DISTANCES_PER_WORK = 2_000


class Descent:
    """`routes` is a valid plan at every moment."""

    def __init__(self, judge: Judge, routes: Iterable[Route]) -> None:
        self._judge, self._problem = judge, judge.problem
        self.routes: dict[Route, None] = {}
        self._route_of: dict[int, Route] = {}
        self._in_use: Counter[int] = Counter()
        self._waiting: deque[Route] = deque()
        self._apply((), tuple(routes))

    def restore(self) -> None:
        with suppress(OutOfWorkError):
            for group in tangles(self._judge, list(self.routes)):
                self._take_first(restorations(self._judge, group))

    def tidy(self) -> None:
        """Each route on its own first: that is quicker and matters more, should the work run out."""
        self._judge.follow_vehicles(list(self.routes))
        with suppress(OutOfWorkError):
            for alone in (True, False):
                self._waiting = deque(self.routes)
                while self._waiting:
                    if (route := self._waiting.popleft()) in self.routes:
                        self._take_first(self._changes(route, [] if alone else self._partners(route)))

    def _changes(self, route: Route, partners: Sequence[Route]) -> Iterator[Change]:
        yield from restorations(self._judge, [route])
        yield from Neighbourhood(self._judge, route, partners).changes()
        free = {self._judge.kind_of[kind]: kind for kind in range(len(self._problem.vehicles)) if self._spare(kind) > 0}
        for alike, kind in free.items():
            if alike != self._judge.kind_of[route.vehicle_type]:
                yield Change((route,), (replace(route, vehicle_type=kind),))

    def _partners(self, route: Route) -> list[Route]:
        """The routes that come nearest to it."""
        if len(self.routes) <= _PARTNERS + 1:
            return [other for other in self.routes if other != route]
        self._judge.spend(len(route.customers) * len(self._problem.nodes) / _DISTANCES_PER_WORK + 20)
        apart = np.full(len(self._problem.nodes), np.inf)
        for stop in route.customers:
            np.minimum(apart, self._problem.metric[stop], out=apart)
        partners: list[Route] = []
        for node in np.argsort(apart):
            if (other := self._route_of.get(node, route)) != route and other not in partners:
                partners.append(other)
                if len(partners) == _PARTNERS:
                    break
        return partners

    def _take_first(self, changes: Iterable[Change]) -> None:
        for old, changed in changes:
            new = tuple(route for route in changed if route.customers)
            if self._fleet_allows(old, new) and self._judge.prefers(new, old) and all(map(self._judge.is_valid, new)):
                self._apply(old, new)
                return

    def _fleet_allows(self, old: Sequence[Route], new: Sequence[Route]) -> bool:
        more = Counter(route.vehicle_type for route in new)
        more.subtract(route.vehicle_type for route in old)
        if self._problem.exact_fleet:
            return not any(more.values())
        return all(count <= self._spare(kind) for kind, count in more.items())

    def _spare(self, kind: int) -> float:
        count = self._problem.vehicles[kind].count
        return np.inf if count is None else count - self._in_use[kind]

    def _apply(self, old: Sequence[Route], new: Sequence[Route]) -> None:
        for route in old:
            del self.routes[route]
            self._in_use[route.vehicle_type] -= 1
        for route in new:
            self.routes[route] = None
            self._in_use[route.vehicle_type] += 1
            self._route_of |= dict.fromkeys(route.customers, route)
        self._waiting.extendleft(new)
