"""Each vehicle's day, with the rules that bind it, and the customers that no vehicle serves."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cvrp_model import DEPOT, VehicleType, Visit, schedule

from ...records.day import DepotProblem, Place
from ...records.outcome import Outcome
from ...records.plan import DayPlan, Trip
from ..projection import route_colour
from .wording import amount, window


class Call(NamedTuple):
    """What a place asks for. `opens` and `closes` are its window in minutes."""

    place: Place
    demand: str
    requires: str
    priority: float
    window: str
    opens: float
    closes: float


class Stop(NamedTuple):
    """`set_out` is when the vehicle left the stop before."""

    call: Call
    visit: Visit
    set_out: float


class LeftOut(NamedTuple):
    """`call` is None for a customer that never reached a depot's problem."""

    customer_id: str
    reason: str
    depot_id: str | None
    call: Call | None


@dataclass(frozen=True)
class Sheet:
    """`stops` are the customers. `end` is the way back, None on an open route. `loads`: name, load and capacity."""

    number: int
    colour: str
    vehicle_id: str
    vehicle: VehicleType
    shift: str
    depot: Call
    start: float
    stops: list[Stop]
    end: Stop | None
    loads: list[tuple[str, float, float]]
    edited: bool

    @property
    def legs(self) -> list[Stop]:
        return [*self.stops, self.end] if self.end else self.stops

    @property
    def finish(self) -> float:
        return self.legs[-1].visit.departure

    @property
    def distance(self) -> float:
        return math.fsum(stop.visit.leg_distance for stop in self.legs)

    @property
    def cost(self) -> float:
        return self.vehicle.fixed_cost + self.vehicle.cost_per_distance * self.distance

    @property
    def spans(self) -> dict[str, list[tuple[float, float]]]:
        """From when to when the vehicle does each thing."""
        return {
            "driving": [(stop.set_out, stop.visit.arrival) for stop in self.legs],
            "waiting": [(stop.visit.arrival, stop.visit.service_start) for stop in self.stops],
            "service": [(stop.visit.service_start, stop.visit.departure) for stop in self.stops],
        }

    @property
    def minutes(self) -> dict[str, float]:
        return {activity: sum(end - start for start, end in spans) for activity, spans in self.spans.items()}


def driver_sheets(plan: DayPlan) -> list[Sheet]:
    return [_sheet(index, trip, trip.vehicle in plan.day.edits.held) for index, trip in enumerate(plan.trips())]


def left_out(plan: DayPlan, outcome: Outcome) -> list[LeftOut]:
    rows = [
        LeftOut(depot.places[left.customer].id, left.reason, depot.depot_id, _call(depot, left.customer))
        for depot, part in plan.by_depot()
        for left in part.unserved
    ]
    listed = {row.customer_id for row in rows}
    others = (left for left in outcome.unserved if left.customer_id not in listed)
    return rows + [LeftOut(left.customer_id, left.reason, None, None) for left in others]


def _sheet(index: int, trip: Trip, edited: bool) -> Sheet:
    problem = trip.depot.problem
    vehicle = problem.vehicles[trip.route.vehicle_type]
    visits = schedule(problem, trip.route)
    *stops, end = (
        Stop(_call(trip.depot, visit.node), visit, visits[before].departure) for before, visit in enumerate(visits[1:])
    )
    return Sheet(
        number=index + 1,
        colour=route_colour(index),
        vehicle_id=trip.vehicle_id,
        vehicle=vehicle,
        shift=window(vehicle.shift_start, vehicle.shift_end),
        depot=_call(trip.depot, DEPOT),
        start=visits[0].departure,
        stops=stops,
        end=end if vehicle.returns else None,
        loads=list(zip(problem.load_names, visits[0].load, vehicle.capacities, strict=True)),
        edited=edited,
    )


def _call(depot: DepotProblem, node: int) -> Call:
    problem = depot.problem
    opens, closes = problem.window_start.item(node), problem.window_end.item(node)
    first, *further = map(amount, problem.demand[node].tolist())
    named = (f"{name} {value}" for name, value in zip(problem.load_names[1:], further, strict=True))
    return Call(
        place=depot.places[node],
        demand=" · ".join([first, *named]),
        requires=", ".join(sorted(problem.requires[node])),
        priority=problem.priority.item(node),
        window=window(opens, closes),
        opens=opens,
        closes=closes,
    )
