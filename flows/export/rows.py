"""A checked plan as the rows of the routes, vehicles and unserved tables."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cvrp_model import DEPOT, Visit, wording

from ..records.day import Day, DepotProblem, Place
from ..records.itinerary import SLACK, fullest, windows_of
from ..records.plan import DayPlan, Trip
from .tables import AXES

Row = dict[str, Any]

_NO_WINDOW = {"window_start": None, "window_end": None, "windows": None}
_NO_PLACE = Place("")


def route_rows(plan: DayPlan) -> Iterator[Row]:
    for trip in plan.trips():
        depot, problem = trip.depot, trip.depot.problem
        for sequence, (kind, number, _, visit) in enumerate(trip.halts):
            # A route that does not return ends at its last customer's place, and delivers nothing more there.
            at_customer = kind == "customer"
            place = _NO_PLACE if kind == "break" else depot.places[visit.node]
            if kind != "break" and visit.node != trip.depot_node and visit.node not in problem.customers:
                place = replace(place, name=place.name or place.id)  # No other column tells it from the depot.
            node = visit.node if at_customer else DEPOT
            ready = trip.goods_ready(number) if kind in ("start", "reload") else problem.ready_at.item(node)
            yield {
                **_vehicle(trip),
                "sequence": sequence,
                "stop_type": kind,
                "customer_id": place.id if at_customer else None,
                **_place(plan.day, place if at_customer else replace(place, order_ids=())),
                **_loads(depot, demand=problem.demand[node].tolist(), load=visit.load),
                "leg_distance": visit.leg_distance,
                **(_window(plan.day, depot, visit) if at_customer else _NO_WINDOW),
                "arrival": _clock(plan.day, visit.arrival),
                "service_start": _clock(plan.day, visit.service_start),
                "departure": _clock(plan.day, visit.departure),
                "trip": number,
                **_pickups(problem.load_names, problem.pickup[node].tolist()),
                "late_minutes": visit.late_minutes,
                **({"ready_at": _clock(plan.day, ready)} if ready else {}),
            }


def no_pickups(load_names: Sequence[str]) -> Row:
    return _pickups(load_names, [0.0] * len(load_names))


def _pickups(load_names: Sequence[str], amounts: Sequence[float]) -> Row:
    kinds = [{"name": name, "pickup": amount} for name, amount in zip(load_names, amounts, strict=True)]
    return {"pickup": amounts[0], "pickups": kinds}


def vehicle_rows(plan: DayPlan) -> Iterator[Row]:
    for trip in plan.trips():
        vehicle, visits = trip.depot.problem.vehicles[trip.route.vehicle_type], [halt.visit for halt in trip.halts]
        capacity = [limit if limit < math.inf else None for limit in vehicle.capacities]
        yield {
            **_vehicle(trip),
            "customers": len(trip.route.customers),
            "distance": math.fsum(visit.leg_distance for visit in visits),
            "cost": sum(trip.cost_parts),
            **_loads(trip.depot, load=fullest(trip.halts), capacity=capacity),
            "departure": _clock(plan.day, visits[0].departure),
            "finish": _clock(plan.day, visits[-1].departure),
        }


def unserved_rows(plan: DayPlan) -> Iterator[Row]:
    for left in plan.missed:
        place, price = left.place, left.skip_cost
        yield {
            "depot_id": left.depot_id,
            "customer_id": place.id,
            **_place(plan.day, place),
            **_loads(left.depot, demand=left.demand),
            "reason": left.reason,
            "set_aside": False,
            **({} if price is None else {"skip_cost": price}),
        }
    for aside in plan.day.set_aside:
        first = plan.day.depots[0]
        yield {
            "depot_id": None,
            "customer_id": aside.place.id,
            **_place(plan.day, aside.place),
            **_loads(first, demand=[None] * len(first.problem.load_names)),
            "reason": aside.reason,
            "set_aside": True,
        }


def base_rows(plan: DayPlan) -> Iterator[Row]:
    """The depots and the other places that the routes use."""
    depots = {place.id for place in plan.day.depot_places}
    used = {at.id: at for trip in plan.trips() for at in (trip.depot.places[trip.depot_node], *trip.ends)}
    for name, place in used.items():
        row = {"depot_id" if name in depots else "place_id": name, **_place(plan.day, place)}
        yield {key: value for key, value in row.items() if key != "order_ids"}


def _vehicle(trip: Trip) -> Row:
    return {"depot_id": trip.depot_id, "vehicle_id": trip.vehicle_id, "vehicle_type": trip.vehicle_type}


def _place(day: Day, place: Place) -> Row:
    row: Row = {"name": place.name, "address": place.address, "order_ids": place.order_ids}
    if day.coordinates and place.coordinates:
        row.update(zip(AXES[day.coordinates], place.coordinates, strict=True))
    return row


def _window(day: Day, depot: DepotProblem, visit: Visit) -> Row:
    """For the exports: the window that the service is meant for, and all of several. A side without a limit is None."""
    windows = windows_of(depot.problem, visit.node)
    start, end = next((each for each in reversed(windows) if each[0] <= visit.service_start + SLACK), windows[0])
    spelt = (
        f"{wording.clock(opens)}-{wording.clock(closes) if closes < math.inf else ''}" for opens, closes in windows
    )
    return {
        "window_start": _clock(day, start) if start else None,
        "window_end": _clock(day, end) if end < math.inf else None,
        "windows": "|".join(spelt) if len(windows) > 1 else None,
    }


def _loads(depot: DepotProblem, **amounts: Sequence[float | None]) -> Row:
    """The first kind of load as plain columns, and every kind under `loads`."""
    kinds = [
        {column: values[kind] for column, values in amounts.items()} for kind in range(len(depot.problem.load_names))
    ]
    return {
        **kinds[0],
        "loads": [{"name": name, **kind} for name, kind in zip(depot.problem.load_names, kinds, strict=True)],
    }


def _clock(day: Day, minutes: float) -> datetime.datetime | None:
    """None beyond the year 9999, which distances in a fine unit can reach at the default speed."""
    try:
        midnight = datetime.datetime.combine(day.date, datetime.time())
        return midnight + datetime.timedelta(milliseconds=round(minutes * 60_000))
    except OverflowError:
        return None
