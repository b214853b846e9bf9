"""Small changes to a route and its neighbours that add no distance. They may break rules."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT, Problem
from .merit import OTHER_DRIFT, Judge

OPEN_END = -1
# Work, in the judge's unit, and the most pairs that are held at once.
_WORK_PER_ARRAY, _PAIRS_PER_WORK, _MOST_PAIRS = 20, 80, 1 << 16


class Change(NamedTuple):
    """A new route may be empty."""

    old: tuple[Route, ...]
    new: tuple[Route, ...]


class Legs:
    """Of some routes of one profile, in a row. Leg `at` of a route leads to its stop `at`, which may be a reload."""

    def __init__(self, problem: Problem, routes: Sequence[Route]) -> None:
        self._distance, self.routes = problem.roads_of(problem.vehicles[routes[0].vehicle_type]).distance, routes
        paths = [_path(problem, route) for route in routes]
        self.tail = np.array([node for path in paths for node in path[:-1]])
        self.head = np.array([node for path in paths for node in path[1:]])
        self.leads_to_customer = (self.head > DEPOT) & (self.head < len(problem.nodes))
        self.length = self.between(self.tail, self.head)
        self.places = [(route, at) for route in routes for at in range(len(route.stops) + 1)]

    def between(self, origins: Ints, ends: Ints) -> Floats:
        return np.where((ends == OPEN_END) | (origins == ends), 0.0, self._distance[origins, ends])

    def detours(self, first: Ints, last: Ints) -> Floats:
        """What it adds to each leg to pass through the stops from `first` to `last`, less the way between them."""
        return self.between(self.tail, first) + self.between(last, self.head) - self.length


def _path(problem: Problem, route: Route) -> list[int]:
    start, depot, end = problem.bases_of(vehicle := problem.vehicles[route.vehicle_type])
    return [start, *(stop or depot for stop in route.stops), end if vehicle.returns else OPEN_END]


class Neighbourhood:
    def __init__(self, judge: Judge, route: Route, partners: Sequence[Route]) -> None:
        self._judge, self._route, self._stops = judge, route, route.stops
        profile = [vehicle.profile for vehicle in judge.problem.vehicles]
        partners = [each for each in partners if profile[each.vehicle_type] == profile[route.vehicle_type]]
        self._legs = Legs(judge.problem, [route, *partners])
        self._slack = OTHER_DRIFT * float(self._legs.length.sum())
        # Without windows, the order of the stops at one place changes nothing.
        self._order_matters = (
            judge.problem.earliest_service.any() or judge.problem.has_time_limits or judge.merit(route).reordered > 0
        )

    def changes(self) -> Iterator[Change]:
        yield from self._reversals()
        yield from self._relocations()
        if len(self._legs.routes) > 1:
            yield from self._swaps()
            yield from self._crossings()

    def _reversals(self) -> Iterator[Change]:
        """The longest first."""
        legs, count = self._legs, len(self._stops)
        tail, head, length = legs.tail[: count + 1], legs.head[: count + 1], legs.length[: count + 1]
        along = np.append(0.0, length[1:count].cumsum())
        with np.errstate(invalid="ignore"):  # One-way roads
            longer_back = np.append(0.0, legs.between(head[1:count], tail[1:count]).cumsum()) - along
            for first in self._in_blocks(np.arange(count)):
                added = legs.between(tail[first], head[:-1]) + legs.between(head[first], head[1:])
                added += longer_back - longer_back[first] - length[first] - length[1:]
                useful = np.arange(count) > first if self._order_matters else along > along[first]
                for start, end in self._chosen(first, useful & (added <= self._slack), along - along[first]):
                    stops = self._stops[:start] + self._stops[start : end + 1][::-1] + self._stops[end + 1 :]
                    yield self._change([self._route], stops)

    def _relocations(self) -> Iterator[Change]:
        """Of one stop, or of all the stops of one call. Those that serve it the soonest come first."""
        legs, count = self._legs, len(self._stops)
        calls = np.append(0, 1 + np.flatnonzero(legs.length[1:count]))
        spans = {*zip(calls.tolist(), [*calls[1:].tolist(), count], strict=True), *((i, i + 1) for i in range(count))}
        starts, ends = np.array(sorted(spans)).T
        index, driven = np.arange(len(legs.length)), legs.length.cumsum()
        for span in self._in_blocks(np.arange(len(starts))):
            start, end = starts[span], ends[span]
            saved = legs.length[start] + legs.length[end] - legs.between(legs.tail[start], legs.head[end])
            useful = ((index < start) | (index > end)) & (self._order_matters | (legs.length > 0))
            useful &= legs.detours(legs.head[start], legs.tail[end]) <= saved + self._slack
            for chosen, leg in self._chosen(span, useful, driven[start] - driven):
                yield self._relocated(int(starts[chosen]), int(ends[chosen]), *legs.places[leg])

    def _relocated(self, start: int, end: int, target: Route, at: int) -> Change:
        moved, rest = self._stops[start:end], self._stops[:start] + self._stops[end:]
        if target != self._route:
            return self._change([self._route, target], rest, target.stops[:at] + moved + target.stops[at:])
        at -= len(moved) * (at > start)
        return self._change([target], rest[:at] + moved + rest[at:])

    def _swaps(self) -> Iterator[Change]:
        legs, count = self._legs, len(self._stops)
        theirs = count + 1 + np.flatnonzero(legs.leads_to_customer[count + 1 :])

        def added(leg: Ints, stop: Ints) -> Floats:
            way = legs.between(legs.tail[leg], stop) + legs.between(stop, legs.head[leg + 1])
            return np.asarray(way - legs.length[leg] - legs.length[leg + 1])

        for own in self._in_blocks(np.arange(count)):
            useful = added(own, legs.head[theirs]) + added(theirs, legs.head[own]) <= self._slack
            for mine, other in self._chosen(own, useful):
                (partner, at), stops = legs.places[theirs[other]], self._stops
                yield self._change(
                    [self._route, partner],
                    (*stops[:mine], partner.stops[at], *stops[mine + 1 :]),
                    (*partner.stops[:at], stops[mine], *partner.stops[at + 1 :]),
                )

    def _crossings(self) -> Iterator[Change]:
        """Each route goes on with the other's rest. That also joins two routes, and trades their vehicles."""
        legs, count = self._legs, len(self._stops)
        theirs = np.arange(count + 1, len(legs.length))
        for own in self._in_blocks(np.arange(count + 1)):
            way = legs.between(legs.tail[own], legs.head[theirs]) + legs.between(legs.tail[theirs], legs.head[own])
            for mine, other in self._chosen(own, way <= legs.length[own] + legs.length[theirs] + self._slack):
                partner, at = legs.places[theirs[other]]
                ours, others = self._stops[:mine] + partner.stops[at:], partner.stops[:at] + self._stops[mine:]
                alike = self._judge.kind_of[partner.vehicle_type] == self._judge.kind_of[self._route.vehicle_type]
                if ours != self._stops and not (alike and others == self._stops):
                    yield self._change([self._route, partner], ours, others)

    def _in_blocks(self, rows: Ints) -> Iterator[Ints]:
        """As columns, each of which is to be paired with every leg."""
        width = len(self._legs.length)
        size = max(1, _MOST_PAIRS // width)
        for start in range(0, len(rows), size):
            block = rows[start : start + size, np.newaxis]
            self._judge.spend(_WORK_PER_ARRAY + len(block) * width / _PAIRS_PER_WORK)
            yield block

    @staticmethod
    def _chosen(rows: Ints, useful: Flags, promise: Floats | None = None) -> Iterator[tuple[int, int]]:
        row, column = np.nonzero(useful)
        order = np.arange(len(row)) if promise is None else np.argsort(-promise[row, column], kind="stable")
        return zip(rows[row[order], 0].tolist(), column[order].tolist(), strict=True)

    @staticmethod
    def _change(old: Sequence[Route], *stops: tuple[int, ...]) -> Change:
        return Change(
            tuple(old), tuple(Route.of_stops(route.vehicle_type, own) for route, own in zip(old, stops, strict=True))
        )
