"""The object that `--json` prints, read as a plan."""

import datetime
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ..read.raw import unreadable
from ..records.visits import SplitVisit
from .written import RELOAD, WrittenPlan, WrittenRoute

_SHAPE = 'Give the object that --json prints, or one like {"routes": [{"vehicle_id": "van", "trips": [["C1", "C2"]]}]}.'


class _Route(BaseModel, coerce_numbers_to_str=True):
    vehicle_id: str
    depot_id: str | None = None
    customers: list[str] | None = None
    trips: list[list[str]] | None = None


class _Plan(BaseModel):
    routes: list[_Route]
    date: datetime.date | None = None
    split_visits: list[SplitVisit] = []


def read_json(file: Path) -> WrittenPlan:
    try:
        plan = _Plan.model_validate_json(file.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        raise unreadable(file.name, f"is no plan ({where}{': ' * bool(where)}{first['msg']}).", _SHAPE) from None
    routes = (_with_cargoes(_written(route, file.name), plan.split_visits) for route in plan.routes)
    return WrittenPlan(file.name, tuple(routes), plan.date)


def _with_cargoes(route: WrittenRoute, visits: list[SplitVisit]) -> WrittenRoute:
    own: list[str | None] = [
        each.written for each in visits if (each.depot_id, each.vehicle_id) == (route.depot_id, route.vehicle_id)
    ]
    return replace(route, stops=tuple(own.pop(own.index(stop)) if stop in own else stop for stop in route.stops))


def _written(route: _Route, file: str) -> WrittenRoute:
    if route.trips is None and route.customers is None:
        raise unreadable(file, f"has neither trips nor customers for {route.vehicle_id}.", _SHAPE)
    trips = [route.customers or []] if route.trips is None else route.trips
    if route.customers not in (None, [name for trip in trips for name in trip]):
        problem = f"has other customers for {route.vehicle_id} than its trips have, or in another order."
        raise unreadable(file, problem, "Make the two agree, or remove one.")
    return WrittenRoute(route.vehicle_id, tuple(stop for trip in trips for stop in (RELOAD, *trip))[1:], route.depot_id)
