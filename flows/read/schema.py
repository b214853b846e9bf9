"""Every table and column of the input, declared once. Header matching, parsing and the suites derive from this."""

from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["text", "number", "degrees", "count", "time", "date", "flag", "list"]

# Far above real use, yet small enough that no sum or square overflows.
LARGEST_NUMBER = 1e15
MAX_STOPS = 20_000


@dataclass(frozen=True)
class Column:
    """A `required` column must be there. A `filled` one may have no empty cell, if it is there.

    `not_before` names a column of the same row, `refers_to` the tables whose ids are allowed. A column that is
    `per_load` may come again for each further kind of load, as `demand_volume`.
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


@dataclass(frozen=True)
class TableSchema:
    """No two rows share their `key`. The `label` column names a row in messages."""

    name: str
    columns: tuple[Column, ...]
    required: bool = True
    key: tuple[str, ...] = ("id",)
    label: str = "id"

    def column(self, name: str) -> Column | None:
        for column in self.columns:
            if column.name == name:
                return column
            if column.per_load and name.startswith(f"{column.name}_"):
                return Column(name, column.kind, least=column.least)
        return None


def _id(*synonyms: str) -> Column:
    return Column("id", "text", required=True, filled=True, synonyms=synonyms)


def _amount(name: str) -> Column:
    return Column(name, "number", least=0)


def _period(name: str) -> tuple[Column, Column]:
    return Column(f"{name}_start", "time", least=0), Column(f"{name}_end", "time", least=0, not_before=f"{name}_start")


def _reference(name: str, *tables: str) -> Column:
    return Column(name, "text", required=True, filled=True, refers_to=tables)


COORDINATE_PAIRS = (("lat", "lon"), ("x", "y"))

_COORDINATES = (
    Column("lat", "degrees", least=-90, most=90, synonyms=("latitude",)),
    Column("lon", "degrees", least=-180, most=180, synonyms=("longitude", "lng")),
    Column("x", "number"),
    Column("y", "number"),
)
_NAME = Column("name", "text")
_DEMAND = Column("demand", "number", filled=True, least=0, per_load=True)
_DEPOT_ID = Column("depot_id", "text", refers_to=("depots",))

_CUSTOMERS = (
    _id("customer_id"),
    _NAME,
    *_COORDINATES,
    _DEMAND,
    *_period("window"),
    _amount("service_minutes"),
    _DEPOT_ID,
    Column("requires", "list"),
    Column("priority", "number", least=0, above_least=True),
)
_ORDERS = (
    Column("id", "text", synonyms=("order_id",)),
    _reference("customer_id", "customers"),
    Column("date", "date", filled=True),
    replace(_DEMAND, required=True),
)
_VEHICLES = (
    _id("vehicle_id"),
    Column("capacity", "number", required=True, filled=True, least=0, per_load=True),
    Column("count", "count", least=0, most=1_000_000),
    _DEPOT_ID,
    *map(_amount, ("fixed_cost", "cost_per_distance", "max_minutes", "max_distance")),
    *_period("shift"),
    Column("returns", "flag"),
    Column("skills", "list"),
)
_DISTANCES = (
    _reference("from", "customers", "depots"),
    _reference("to", "customers", "depots"),
    Column("distance", "number", required=True, filled=True, least=0),
    Column("minutes", "number", filled=True, least=0),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        TableSchema("customers", _CUSTOMERS),
        TableSchema("orders", _ORDERS, required=False, label="customer_id"),
        TableSchema("vehicles", _VEHICLES),
        TableSchema("depots", (_id("depot_id"), _NAME, *_COORDINATES, *_period("window"))),
        TableSchema("distances", _DISTANCES, required=False, key=("from", "to"), label="from"),
    )
}
