"""Each vehicle's day, with the rules that bind it, and the customers that no vehicle serves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from cvrp_model import DEPOT, CostParts, Problem, VehicleType, Visit

from ...export.navigation import navigation_link
from ...records.day import Day, DepotProblem, Place
from ...records.edits import Vehicle
from ...records.itinerary import Halt, StopType, fullest, windows_of
from ...records.missed import Missed
from ...records.outcome import Outcome
from ...records.plan import DayPlan, Trip
from ..projection import route_colour
from .wording import amount, window

Span = tuple[float, float]

_AT_A_HALT = {"customer": "service", "break": "break", "reload": "reload"}
_ALWAYS_SHOWN = ("driving", "waiting", "service")
_NOTICEABLE_MINUTES = 1e-3
_HALF_A_MINUTE = 0.5


class Call(NamedTuple):
    """What a place asks for. `hours` are its windows in minutes, and `windows` the same in words, if they limit."""

    place: Place
    demand: str
    requires: str
    priority: float
    windows: list[str]
    hours: tuple[Span, ...]
    pickup: str
    skip_cost: float | None

    @property
    def window(self) -> str:
        return ", ".join(self.windows)


class Cargo(NamedTuple):
    """What one trip loads for its `stops`, when that is `ready`, and what it has `collected` by its end.

    `gauges` has a label, the most on board and the capacity, for each kind of load.
    """

    number: int
    stops: str
    load: str
    ready: float
    collected: str
    gauges: list[tuple[str, float, float]]


class Stop(NamedTuple):
    """A halt. `number` counts the customers, and `set_out` is when the vehicle left the halt before."""

    kind: StopType
    number: int
    call: Call
    visit: Visit
    set_out: float
    trip: int

    @property
    def spans(self) -> dict[str, Span]:
        """From when to when the vehicle does each thing. `late` runs from the window's end, beside the others."""
        visit = self.visit
        spans = {
            "driving": (self.set_out, visit.arrival),
            "waiting": (visit.arrival, visit.service_start),
            _AT_A_HALT.get(self.kind, "service"): (visit.service_start, visit.departure),
            "late": (visit.service_start - visit.late_minutes, visit.service_start),
        }
        return {name: (start, end) for name, (start, end) in spans.items() if end > start or name == "reload"}


class LeftOut(NamedTuple):
    """`call` is None for a customer that never reached a depot's problem."""

    customer_id: str
    reason: str
    depot_id: str | None
    call: Call | None

    @property
    def skipped(self) -> bool:
        return bool(self.call and self.call.skip_cost is not None)


@dataclass(frozen=True)
class Sheet:
    """`legs` are the halts after the start, without the end of an open route. It leaves from `origin`."""

    number: int
    colour: str
    vehicle_id: str
    vehicle: VehicleType
    shift: str
    depot: Call
    origin: Call
    start: float
    legs: list[Stop]
    cargoes: list[Cargo]
    cost_parts: CostParts
    edited: bool
    key: Vehicle
    on_globe: bool
    profile: str | None

    def way_to(self, place: Place) -> str | None:
        return navigation_link(place.coordinates, self.profile) if self.on_globe and place.coordinates else None

    @cached_property
    def stops(self) -> list[Stop]:
        return [stop for stop in self.legs if stop.kind == "customer"]

    @property
    def loads(self) -> list[tuple[str, float, float]]:
        return [gauge for cargo in self.cargoes for gauge in cargo.gauges]

    @property
    def collects(self) -> bool:
        return any(cargo.collected for cargo in self.cargoes)

    @property
    def hours(self) -> Span:
        """Within which it may be out."""
        end = self.legs[-1].call if self.vehicle.returns else self.depot
        return max(self.origin.hours[0][0], self.vehicle.shift_start), min(end.hours[0][1], self.vehicle.shift_end)

    @property
    def late_stops(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.visit.late_minutes]

    @property
    def lines(self) -> int:
        """Of its table, without the start and the end. A further trip also takes room for its load."""
        return sum(stop.kind != "end" for stop in self.legs) + 2 * (len(self.cargoes) - 1)

    def place_of_break(self, index: int) -> str:
        """Of the break that is `legs[index]`."""
        rest, after = self.legs[index], self.legs[min(index + 1, len(self.legs) - 1)]
        if after.visit.arrival - rest.visit.departure < _HALF_A_MINUTE:
            return f"on reaching {after.call.place.id}"
        return "before driving on" if rest.visit.arrival - rest.set_out < _HALF_A_MINUTE else "on the way"

    @property
    def finish(self) -> float:
        return self.legs[-1].visit.departure

    @property
    def distance(self) -> float:
        return math.fsum(stop.visit.leg_distance for stop in self.legs)

    @property
    def cost(self) -> float:
        return sum(self.cost_parts)

    @cached_property
    def spans(self) -> dict[str, list[Span]]:
        """From when to when the vehicle does each thing, is late, or is on overtime."""
        spans: dict[str, list[Span]] = {name: [] for name in _ALWAYS_SHOWN}
        for stop in self.legs:
            for name, span in stop.spans.items():
                spans.setdefault(name, []).append(span)
        if self.finish - (begins := self.start + self.vehicle.overtime_after_minutes) > _NOTICEABLE_MINUTES:
            spans["overtime"] = [(begins, self.finish)]
        return spans

    @property
    def minutes(self) -> dict[str, float]:
        return {activity: sum(end - start for start, end in spans) for activity, spans in self.spans.items()}


def driver_sheets(plan: DayPlan) -> list[Sheet]:
    return [_sheet(index, trip, plan.day) for index, trip in enumerate(plan.trips())]


def left_out(plan: DayPlan, outcome: Outcome) -> list[LeftOut]:
    rows = [LeftOut(left.place.id, left.reason, left.depot_id, _missed_call(left)) for left in plan.missed]
    listed = {row.customer_id for row in rows}
    others = (left for left in outcome.unserved if left.customer_id not in listed)
    return rows + [LeftOut(left.customer_id, left.reason, None, None) for left in others]


def _sheet(index: int, trip: Trip, day: Day) -> Sheet:
    problem = trip.depot.problem
    vehicle = problem.vehicles[trip.route.vehicle_type]
    legs = [
        Stop(halt.kind, halt.served, _call(trip.depot, halt.visit.node), halt.visit, before.visit.departure, halt.trip)
        for before, halt in pairwise(trip.halts)
        if vehicle.returns or halt.kind != "end"
    ]
    start = trip.halts[0].visit
    return Sheet(
        number=index + 1,
        colour=route_colour(index),
        vehicle_id=trip.vehicle_id,
        vehicle=vehicle,
        shift=window(vehicle.shift_start, vehicle.shift_end),
        depot=_call(trip.depot, trip.depot_node),
        origin=_call(trip.depot, start.node),
        start=start.departure,
        legs=legs,
        cargoes=[_cargo(trip, list(halts)) for _, halts in groupby(trip.halts, lambda halt: halt.trip)],
        cost_parts=trip.cost_parts,
        edited=day.edits.holds(trip.vehicle),
        key=trip.vehicle,
        on_globe=day.coordinates == "latlon",
        profile=day.profiles.get(trip.vehicle_type),
    )


def _cargo(trip: Trip, halts: list[Halt]) -> Cargo:
    problem, first, last = trip.depot.problem, halts[0], halts[-1]
    vehicle, gauges = problem.vehicles[trip.route.vehicle_type], []
    for name, load, most, capacity in zip(
        problem.load_names, first.visit.load, fullest(halts), vehicle.capacities, strict=True
    ):
        label = f"peak {name}" if most > load else name
        gauges.append((f"trip {first.trip}: {label}" if trip.route.reloads else label, most, capacity))
    begins = first.served + 1
    return Cargo(
        number=first.trip,
        stops=f"stop {begins}" if begins == last.served else f"stops {begins}\N{EN DASH}{last.served}",
        load=_amounts(problem, first.visit.load),
        ready=trip.goods_ready(first.trip),
        collected=_amounts(problem, last.visit.load) if any(last.visit.load) else "",
        gauges=gauges,
    )


def _call(depot: DepotProblem, node: int) -> Call:
    problem = depot.problem
    hours, asks = windows_of(problem, node), node if node in problem.nodes else DEPOT
    pickup = problem.pickup[asks].tolist()
    return Call(
        place=depot.places[node],
        demand=_amounts(problem, problem.demand[asks].tolist()),
        requires=", ".join(sorted(problem.requires[asks])),
        priority=problem.priority.item(asks),
        windows=[words for span in hours if (words := window(*span))],
        hours=hours,
        pickup=_amounts(problem, pickup) if any(pickup) else "",
        skip_cost=depot.skip_cost(asks),
    )


def _missed_call(left: Missed) -> Call:
    problem = left.depot.problem
    return _call(left.depot, left.nodes[0])._replace(
        place=left.place,
        demand=_amounts(problem, left.demand),
        priority=left.priority,
        pickup=_amounts(problem, left.pickup) if any(left.pickup) else "",
        skip_cost=left.skip_cost,
    )


def _amounts(problem: Problem, loads: Iterable[float]) -> str:
    """The first kind of load goes without its name."""
    first, *further = map(amount, loads)
    return " · ".join(
        [first, *(f"{name} {value}" for name, value in zip(problem.load_names[1:], further, strict=True))]
    )
