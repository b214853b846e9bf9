"""A vehicle's day as one halt after another, from which every table and sheet is made."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from cvrp_model import Problem, Route, VehicleType, Visit, schedule

StopType = Literal["start", "customer", "reload", "break", "end"]

SLACK = 1e-6  # Minutes by which sums of floats may drift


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
    vehicle, (start, *visits) = problem.vehicles[route.vehicle_type], schedule(problem, route)
    yield (before := Halt("start", 1, 0, start))
    for visit in visits:
        kind: StopType = "end" if visit is visits[-1] else "customer" if visit.node in problem.customers else "reload"
        halt = Halt(kind, visit.trip + 1, before.served + (kind == "customer"), visit)
        halts = _reload(vehicle, before, halt) if kind == "reload" else _after_its_break(vehicle, before, halt)
        yield from halts
        before = halts[-1]


def _after_its_break(vehicle: VehicleType, before: Halt, halt: Halt) -> list[Halt]:
    visit = halt.visit
    if (begins := visit.break_start) is None:
        return [halt]
    ends = begins + vehicle.break_minutes
    rest = Visit(visit.node, 0.0, min(visit.arrival, begins), begins, ends, before.visit.load)
    arrival = min(max(visit.arrival, ends), visit.service_start)
    return [before._replace(kind="break", visit=rest), halt._replace(visit=visit._replace(arrival=arrival))]


def _reload(vehicle: VehicleType, before: Halt, halt: Halt) -> list[Halt]:
    """The vehicle waits for its goods first, and loads last. Where the break leaves no room for that, it comes last."""
    visit, begins = halt.visit, halt.visit.break_start
    loads_at = max(visit.service_start, visit.departure - vehicle.reload_minutes)
    if begins is None or begins + vehicle.break_minutes <= loads_at + SLACK:
        return _after_its_break(vehicle, before, halt._replace(visit=visit._replace(service_start=loads_at)))
    loading = visit._replace(service_start=max(visit.service_start, begins - vehicle.reload_minutes), departure=begins)
    rest = Visit(visit.node, 0.0, begins, begins, visit.departure, visit.load)
    return [halt._replace(visit=loading), halt._replace(kind="break", visit=rest)]


def fullest(halts: Sequence[Halt]) -> list[float]:
    """For each kind of load, the most that is on board."""
    return [max(kind) for kind in zip(*(halt.visit.load for halt in halts), strict=True)]


def windows_of(problem: Problem, node: int) -> tuple[tuple[float, float], ...]:
    """As they were given, without the lateness that is allowed. There is always one, which may have no limit."""
    if node not in problem.nodes:
        return (problem.hours_of(node),)
    return problem.windows[node] or ((problem.window_start.item(node), problem.window_end.item(node)),)
