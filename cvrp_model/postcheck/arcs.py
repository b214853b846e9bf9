"""Rebuilds routes from chosen arcs, and says what keeps arcs from being routes."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

from ..model.plan import Route
from ..model.problem import DEPOT, Problem
from ..model.verdict import Rule, Violation


class Arc(NamedTuple):
    """A route that does not return still has an arc from its last customer to the depot."""

    origin: int
    destination: int
    vehicle_type: int


def arcs_of(routes: Iterable[Route]) -> list[Arc]:
    return [
        Arc(origin, destination, route.vehicle_type)
        for route in routes
        for origin, destination in pairwise((DEPOT, *route.customers, DEPOT))
    ]


def is_index(value: object, indices: range) -> bool:
    # The test for a plain int comes first because it is far quicker.
    return value in indices if type(value) is int else isinstance(value, Integral) and int(value) in indices


def rebuild_routes(problem: Problem, arcs: Iterable[Arc]) -> tuple[list[Route], list[Violation]]:
    """A route for each arc that leaves the depot, in the order of those arcs."""
    nodes, types = problem.nodes, range(len(problem.vehicles))
    known, violations = [], []
    for origin, destination, kind in arcs:
        if is_index(origin, nodes) and is_index(destination, nodes) and is_index(kind, types):
            known.append(Arc(int(origin), int(destination), int(kind)))
        else:
            text = f"The arc from {origin} to {destination} of vehicle type {kind} names an unknown node or type."
            violations.append(Violation(Rule.MALFORMED, text))
    violations += _junction_faults(problem, known)

    unused: defaultdict[int, deque[Arc]] = defaultdict(deque)
    for arc in known:
        unused[arc.origin].append(arc)
    routes: list[Route] = []
    while unused[DEPOT]:
        path = _follow(unused, DEPOT)
        violations += _vehicle_changes(problem, path, len(routes))
        routes.append(Route(path[0].vehicle_type, tuple(arc.destination for arc in path if arc.destination != DEPOT)))
    for node in list(unused):
        while unused[node]:
            if (path := _follow(unused, node))[-1].destination == node:
                loop = " → ".join(problem.ids[stop] for stop in (node, *(arc.destination for arc in path)))
                violations.append(Violation(Rule.SUBTOUR, f"The loop {loop} never passes the depot.", customer=node))
    return routes, violations


def _follow(unused: defaultdict[int, deque[Arc]], start: int) -> list[Arc]:
    """Use up arcs until the path closes, reaches the depot or cannot go on."""
    path = [unused[start].popleft()]
    while (node := path[-1].destination) not in (start, DEPOT) and unused[node]:
        path.append(unused[node].popleft())
    return path


def _junction_faults(problem: Problem, arcs: Sequence[Arc]) -> Iterator[Violation]:
    entering, leaving = Counter(arc.destination for arc in arcs), Counter(arc.origin for arc in arcs)
    for node in sorted((entering.keys() | leaving.keys()) - {DEPOT}):
        ins, outs, name = entering[node], leaving[node], problem.ids[node]
        if max(ins, outs) > 1:
            text = f"Routes branch at {name}: its arcs are {ins} in and {outs} out, not one each."
            yield Violation(Rule.BRANCHING, text, customer=node)
        if not outs:
            yield Violation(Rule.DEAD_END, f"A vehicle enters {name} and never leaves.", customer=node)
        if not ins:
            yield Violation(Rule.DEAD_END, f"A vehicle leaves {name} without having entered.", customer=node)


def _vehicle_changes(problem: Problem, path: Sequence[Arc], route: int) -> Iterator[Violation]:
    for arriving, leaving in pairwise(path):
        if arriving.vehicle_type != leaving.vehicle_type:
            before, after = (problem.vehicles[arc.vehicle_type].name for arc in (arriving, leaving))
            text = (
                f"Route {route + 1} changes its vehicle type from {before} to {after} at {problem.ids[leaving.origin]}."
            )
            yield Violation(Rule.VEHICLE_CHANGE, text, route, leaving.origin)
