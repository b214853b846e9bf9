"""A vehicle's day as one halt after another, from which every table and sheet is made."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cvrp_model import DEPOT, Problem, Route, Visit, schedule

StopType = Literal["start", "customer", "reload", "break", "end"]


class Halt(NamedTuple):
    """No halt begins before the one before it is over. A break lasts from its `service_start` to its `departure`.

    `served` counts the customers so far, this one included. A break has the node that the vehicle is heading for.
    """

    kind: StopType
    trip: int
    served: int
    visit: Visit


def itinerary(problem: Problem, route: Route) -> Iterator[Halt]:
    """A route that does not return ends at its last customer's place."""
    start, *visits = schedule(problem, route)
    yield (before := Halt("start", 1, 0, start))
    for visit in visits:
        if (begins := visit.break_start) is not None:
            ends = begins + problem.vehicles[route.vehicle_type].break_minutes
            rest = Visit(visit.node, 0.0, min(visit.arrival, begins), begins, ends, before.visit.load)
            yield Halt("break", before.trip, before.served, rest)
        kind: StopType = "end" if visit is visits[-1] else "reload" if visit.node == DEPOT else "customer"
        arrival = visit.arrival if begins is None else min(max(visit.arrival, ends), visit.service_start)
        trip, served = before.trip + (kind == "reload"), before.served + (kind == "customer")
        yield (before := Halt(kind, trip, served, visit._replace(arrival=arrival)))


def windows_of(problem: Problem, node: int) -> tuple[tuple[float, float], ...]:
    """As they were given, without the lateness that is allowed. There is always one, which may have no limit."""
    return problem.windows[node] or ((problem.window_start.item(node), problem.window_end.item(node)),)
