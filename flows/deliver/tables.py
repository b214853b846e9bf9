"""The Parquet files' columns and values, as a database takes them."""

import datetime
import math
from typing import Any

import pyarrow as pa
import sqlalchemy as sql
from sqlalchemy.dialects.postgresql import JSONB

from ..export.rows import Row
from ..publish import schemas

_METADATA = sql.MetaData()
_KEYS = ("plan_date", "run_id")


def _type_of(kind: pa.DataType) -> sql.types.TypeEngine[Any]:
    if pa.types.is_nested(kind):
        return sql.JSON(none_as_null=True).with_variant(JSONB(none_as_null=True), "postgresql")
    if pa.types.is_timestamp(kind):
        return sql.DateTime(timezone=kind.tz is not None)
    plain: dict[pa.DataType, sql.types.TypeEngine[Any]] = {
        pa.string(): sql.Text(),
        pa.float64(): sql.Double(),
        pa.int32(): sql.Integer(),
        pa.int64(): sql.BigInteger(),
        pa.bool_(): sql.Boolean(),
    }
    return plain[kind]


def _table(name: str, schema: pa.Schema, *, one_row_a_day: bool = False) -> sql.Table:
    """Any column but the keys may be null, as it is for a day from before that column."""
    day = sql.Column("plan_date", sql.Date, nullable=False, primary_key=one_row_a_day, index=not one_row_a_day)
    others = (field for field in schema if field.name != day.name)
    columns = (sql.Column(field.name, _type_of(field.type), nullable=field.name not in _KEYS) for field in others)
    return sql.Table(name, _METADATA, day, *columns)


RUNS = _table("cvrp_runs", schemas.SUMMARY, one_row_a_day=True)
# The run comes first, so that a user may add foreign keys to it.
TABLES = (
    RUNS,
    _table("cvrp_routes", schemas.ROUTES),
    _table("cvrp_vehicles", schemas.VEHICLES),
    _table("cvrp_unserved", schemas.UNSERVED),
)


def is_ours(columns: set[str]) -> bool:
    return columns.issuperset(_KEYS)


def rows_for(table: sql.Table, content: pa.Table, day: datetime.date) -> list[Row]:
    names = table.columns.keys()
    return [{name: _storable(row.get(name)) for name in names} | {"plan_date": day} for row in content.to_pylist()]


def _storable(value: object) -> object:
    """PostgreSQL has no NUL in text, and JSON has no infinity."""
    match value:
        case str():
            return value.replace("\0", "\N{REPLACEMENT CHARACTER}")
        case float() if not math.isfinite(value):
            return None
        case list():
            return list(map(_storable, value))
        case dict():
            return {key: _storable(each) for key, each in value.items()}
    return value
