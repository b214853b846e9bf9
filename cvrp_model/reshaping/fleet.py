"""Vehicles that differ in name alone, as one type. Real fleet sheets have a row for each van."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ..engine.rules import alike_types
from ..model.plan import Route
from ..model.problem import Problem


class MergedFleet:
    """Solve `problem`, and take routes there with `merged` and back with `spread`. A type keeps its first name."""

    def __init__(self, given: Problem) -> None:
        self._given, members = given, dict[int, list[int]]()
        for kind, first in enumerate(alike_types(given)):
            members.setdefault(first, []).append(kind)
        self._members = list(members.values())
        self._merged_type = {kind: merged for merged, kinds in enumerate(self._members) for kind in kinds}
        self.problem = given
        if len(members) < len(given.vehicles):
            fleet = [replace(given.vehicles[first], count=self._count(kinds)) for first, kinds in members.items()]
            usual = tuple(None if kind is None else self._merged_type[kind] for kind in given.usual_type)
            self.problem = given.replacing(vehicles=tuple(fleet), usual_type=usual)

    def merged(self, routes: Iterable[Route]) -> list[Route]:
        return [replace(route, vehicle_type=self._merged_type[route.vehicle_type]) for route in routes]

    def spread(self, routes: Iterable[Route]) -> tuple[Route, ...]:
        """The earlier rows drive first."""
        used, spread = Counter[int](), []
        for route in sorted(routes):
            kind = next(k for k in self._members[route.vehicle_type] if used[k] != self._given.vehicles[k].count)
            used[kind] += 1
            spread.append(replace(route, vehicle_type=kind))
        return tuple(sorted(spread))

    def _count(self, kinds: list[int]) -> int | None:
        counts = [self._given.vehicles[kind].count for kind in kinds]
        return None if None in counts else sum(count or 0 for count in counts)
