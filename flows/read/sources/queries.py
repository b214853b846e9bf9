"""A query's rows as a grid. Their values are spelt out, so that they are parsed and checked as a file's are."""

import datetime
import hashlib
import json
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ...remote import Address, RefusedError, database
from ...settings.sources import Source
from ..files.limits import check_bytes, check_extent
from ..raw import Grid
from ..values.text import spell_all

if TYPE_CHECKING:
    from sqlalchemy import Connection

_ROWS_AT_ONCE = 2000
_TEXT_OR_COMMENT = re.compile(
    r"""\b[Ee]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/|(?<!\w)\$(\w*)\$.*?\$\1\$""", re.DOTALL
)
_PARAMETER = re.compile(r"(?<![:\w\])]):([A-Za-z_]\w*)")
_WRITING = re.compile(r"\s*(insert|update|delete|merge|replace|create|alter|drop|truncate|commit)\b", re.IGNORECASE)
_ONLY_READS = "A query is one SELECT statement, and may only read."


class Query(NamedTuple):
    """`text` is for SQLAlchemy, which takes any colon for a parameter unless it is escaped."""

    source: Source
    text: str
    is_dated: bool

    @classmethod
    def of(cls, source: Source) -> Self:
        written = source.query or ""
        code = _TEXT_OR_COMMENT.sub(lambda found: " " * len(found[0]), written)
        statement, _, further = code.partition(";")
        if not statement.strip():
            raise source.refusal("has an empty query.", _ONLY_READS)
        if further.strip("; \t\r\n"):
            raise source.refusal("has a query of several statements.", _ONLY_READS)
        if _WRITING.match(statement):
            raise source.refusal("has a query that writes.", _ONLY_READS)
        pieces, start = [], 0
        for found in _PARAMETER.finditer(statement):
            if found[1].lower() != "date":
                raise source.refusal(f"has a query with {found[0]}.", "The only parameter is :date, the planned day.")
            pieces.append(written[start : found.start()])
            start = found.end()
        pieces.append(written[start : len(statement)])
        # The brackets let a cast follow, as in :date::text.
        return cls(source, "(:date)".join(piece.replace(":", r"\:") for piece in pieces), len(pieces) > 1)


def run_queries(
    address: Address, queries: Sequence[Query], day: datetime.date, zone: datetime.tzinfo | None
) -> dict[str, Grid]:
    """In one read-only transaction, so that the tables fit each other."""
    grids, query = {}, queries[0]
    if (file := address.sqlite_file) and not file.is_file():
        raise query.source.refusal(
            f"names the SQLite file {file}, which is not there.",
            "Write sqlite:///FILE for a path from the folder of plan.toml, or sqlite:////FILE for a whole path.",
        )
    try:
        with database(address, read_only=True) as engine, engine.connect() as connection:
            _keep_times_as_text(connection)
            for query in queries:
                grids[query.source.table] = _grid(connection, query, day, zone)
    except RefusedError as error:
        problem = f"has a query that fails on {address}: {error.reason}."
        raise query.source.refusal(problem, f"Correct it. {_ONLY_READS}") from None
    return grids


def digest_of(grid: Grid) -> str:
    return hashlib.sha256(json.dumps([grid.header, grid.cells]).encode()).hexdigest()


def _keep_times_as_text(connection: "Connection") -> None:
    """PostgreSQL has the time 24:00, and Python has not."""
    if connection.dialect.driver == "psycopg":
        from psycopg.types.string import TextLoader

        driver: Any = connection.connection.driver_connection
        driver.adapters.register_loader("time", TextLoader)


def _grid(connection: "Connection", query: Query, day: datetime.date, zone: datetime.tzinfo | None) -> Grid:
    from sqlalchemy import Date, bindparam, text

    name, statement = f"sources.{query.source.table}", text(query.text)
    if query.is_dated:
        statement = statement.bindparams(bindparam("date", day, Date))
    rows, numbers, size = list[tuple[str, ...]](), set[str](), 0
    # Streamed, so that a runaway result is stopped at the limits, before it fills the memory.
    with connection.execute(statement, execution_options={"stream_results": True}) as result:
        header = list(result.keys())
        for batch in result.partitions(_ROWS_AT_ONCE):
            columns = [spell_all(_plain(values, zone), numbers) for values in zip(*batch, strict=True)]
            rows += zip(*columns, strict=True)
            size += sum(sum(map(len, column)) for column in columns)
            check_extent(name, len(rows), len(rows) * len(header), "Narrow the query, as with: where due = :date.")
            check_bytes(name, size, "holds")
    # A database may give the same rows in any order, and they must make the same plan.
    cells = list(zip(*sorted(rows), strict=True)) or [() for _ in header]
    return Grid(name, header, range(1, len(rows) + 1), cells, True, numbers)


def _plain(values: Sequence[Any], zone: datetime.tzinfo | None) -> Sequence[Any]:
    if {Decimal, datetime.datetime, bytes, memoryview}.isdisjoint(map(type, values)):
        return values
    return [_plain_value(value, zone) for value in values]


def _plain_value(value: Any, zone: datetime.tzinfo | None) -> Any:
    match value:
        case Decimal() if value.is_finite():  # A column's scale pads 1001 to 1001.000, which is no id.
            return int(value) if value == value.to_integral_value() else float(value)
        case datetime.datetime() if value.tzinfo:  # It comes in the server's zone, which is often UTC.
            return value.astimezone(zone)
        case bytes() | memoryview():
            try:
                return bytes(value).decode()
            except UnicodeDecodeError:
                return value.hex()
    return value
