"""Every table and column of the input, declared once. Reading, checking, storing and solving follow from this."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

Kind = Literal["text", "number", "degrees", "count", "time", "date", "flag", "list"]

# Far above real use, yet small enough that no sum or square overflows.
LARGEST_NUMBER = 1e15
MAX_STOPS = 20_000


@dataclass(frozen=True)
class Column:
    """A `required` column must be there. A `filled` one may have no empty cell, if it is there.

    `not_before` names a column of the same row, `refers_to` the tables whose ids are allowed. A column that is
    `per_load` may come again for each further kind of load, as `demand_volume`.

    A `rule` goes to the model under its own name. Where its cell is empty, a vehicle has the default of `VehicleType`,
    and a place has `default`. A `limit` of 0 keeps a vehicle at the depot.
    """

    name: str
    kind: Kind
    required: bool = False
    filled: bool = False
    least: float | None = None
    above_least: bool = False
    most: float | None = None
    not_before: str | None = None
    refers_to: tuple[str, ...] = ()
    per_load: bool = False
    synonyms: tuple[str, ...] = ()
    rule: bool = False
    default: Any = None
    limit: bool = False

    @property
    def is_id(self) -> bool:
        return self.name == "id" or self.name.endswith("_id") or bool(self.refers_to)


@dataclass(frozen=True)
class TableSchema:
    """No two rows share their `key`. The `label` column names a row in messages.

    Two fields belong to one input: `headers` pairs a column with the user's name for it, and `places` are the ids that
    may head a matrix.
    """

    name: str
    columns: tuple[Column, ...]
    required: bool = True
    key: tuple[str, ...] = ("id",)
    label: str = "id"
    headers: tuple[tuple[str, str], ...] = ()
    places: frozenset[str] = frozenset()

    @cached_property
    def spellings(self) -> dict[str, Column]:
        return {name.replace("_", ""): column for column in self.columns for name in (column.name, *column.synonyms)}

    @property
    def rules(self) -> list[Column]:
        return [column for column in self.columns if column.rule]

    def column(self, name: str) -> Column | None:
        for column in self.columns:
            if column.name == name:
                return column
            if column.per_load and name.startswith(f"{column.name}_"):
                return Column(name, column.kind, least=column.least)
        return None


def _id(*synonyms: str) -> Column:
    return Column("id", "text", required=True, filled=True, synonyms=synonyms)


def _rule(name: str, kind: Kind = "number", **details: Any) -> Column:
    return Column(name, kind, least=0 if kind in ("number", "count", "time") else None, rule=True, **details)


def _period(name: str, *others: str) -> tuple[Column, Column]:
    def synonyms(*ends: str) -> tuple[str, ...]:
        return tuple(f"{stem}_{end}" for stem in (name, *others) for end in ends)

    return (
        _rule(f"{name}_start", "time", default=0.0, synonyms=synonyms("start", "from", "begin", "open")),
        _rule(
            f"{name}_end", "time", default=math.inf, not_before=f"{name}_start", synonyms=synonyms("end", "to", "close")
        ),
    )


def _reference(name: str, *tables: str, synonyms: tuple[str, ...]) -> Column:
    return Column(name, "text", required=True, filled=True, refers_to=tables, synonyms=synonyms)


def _numbered(*things: str) -> tuple[str, ...]:
    return tuple(f"{thing}_{word}" for thing in things for word in ("id", "no", "nr", "number", "code"))


# A synonym must leave no doubt of meaning or unit: service_time may be in seconds, and an order_date is no delivery's.
_CUSTOMER_IDS = _numbered("customer", "client", "cust")
_WINDOW = _period("window", "time_window", "tw")
COORDINATE_PAIRS = (("lat", "lon"), ("x", "y"))

_COORDINATES = (
    Column("lat", "degrees", least=-90, most=90, synonyms=("latitude",)),
    Column("lon", "degrees", least=-180, most=180, synonyms=("longitude", "lng", "long")),
    Column("x", "number", synonyms=("x_coord", "x_coordinate")),
    Column("y", "number", synonyms=("y_coord", "y_coordinate")),
)
_NAME = Column("name", "text")
_DEMAND = Column("demand", "number", filled=True, least=0, per_load=True, synonyms=("qty", "quantity", "load"))
_DEPOT_ID = Column("depot_id", "text", refers_to=("depots",), synonyms=("depot", "warehouse_id"))

_CUSTOMERS = (
    _id(*_CUSTOMER_IDS),
    replace(_NAME, synonyms=("customer_name", "client_name")),
    *_COORDINATES,
    _DEMAND,
    *_WINDOW,
    _rule(
        "service_minutes",
        default=0.0,
        synonyms=("service_min", "service_mins", "service_time_min", "service_time_minutes"),
    ),
    _DEPOT_ID,
    _rule("requires", "list", default=(), synonyms=("required_skills",)),
    _rule("priority", default=1.0, above_least=True),
)
_ORDERS = (
    Column("id", "text", synonyms=_numbered("order")),
    _reference("customer_id", "customers", synonyms=(*_CUSTOMER_IDS, "customer", "client")),
    Column("date", "date", filled=True, synonyms=("delivery_date", "delivery_day")),
    replace(_DEMAND, required=True),
)
_VEHICLES = (
    _id("vehicle_id", "vehicle", "truck_id", "van_id"),
    Column(
        "capacity",
        "number",
        required=True,
        filled=True,
        least=0,
        per_load=True,
        synonyms=("cap", "max_load", "payload"),
    ),
    Column("count", "count", least=0, most=1_000_000, synonyms=("qty", "quantity", "number_of_vehicles")),
    _DEPOT_ID,
    _rule("fixed_cost"),
    _rule("cost_per_distance"),
    _rule("max_minutes", limit=True),
    _rule("max_distance", limit=True),
    _rule("max_stops", "count", limit=True, synonyms=("max_customers", "max_drops", "max_visits")),
    *_period("shift"),
    _rule("returns", "flag"),
    _rule("skills", "list"),
)
_DISTANCES = (
    _reference("from", "customers", "depots", synonyms=("from_id", "origin", "origin_id", "source")),
    _reference("to", "customers", "depots", synonyms=("to_id", "destination", "destination_id", "target")),
    Column("distance", "number", required=True, filled=True, least=0, synonyms=("dist", "km", "distance_km")),
    Column("minutes", "number", filled=True, least=0, synonyms=("mins", "travel_minutes", "duration_minutes")),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        TableSchema("customers", _CUSTOMERS),
        TableSchema("orders", _ORDERS, required=False, label="customer_id"),
        TableSchema("vehicles", _VEHICLES),
        TableSchema(
            "depots",
            (
                _id("depot_id", "depot", "warehouse_id"),
                replace(_NAME, synonyms=("depot_name",)),
                *_COORDINATES,
                *_WINDOW,
            ),
        ),
        TableSchema("distances", _DISTANCES, required=False, key=("from", "to"), label="from"),
    )
}
