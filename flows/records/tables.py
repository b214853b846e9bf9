"""What reading gives: typed tables that remember where each value came from."""

import datetime
from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from ..faults import Fault
from ..settings.options import Rounding
from .addresses import Address, LocatedRow
from .arrays import Floats
from .columns import COORDINATE_PAIRS, SCHEMAS, Column
from .day import InputKind


@dataclass
class Reading:
    """What one column of a file was taken for, or None if it is ignored. Later steps of reading may amend it.

    An ignored column that `may_matter` is no known bystander, and a `doubted` one looks like a rule: like its `guess`.
    `rivalry` is the fault of a second column for a part of the address, which counts only if that is looked up.
    """

    file: str
    table: str
    header: str
    taken_for: str | None
    example: str
    unit: str | None = None
    converted_to: str | None = None
    measure: str | None = None
    may_matter: bool = False
    doubted: bool = False
    guess: str | None = None
    rivalry: Fault | None = None


@dataclass
class Findings:
    """Collects faults and warnings, so that the user gets them all at once."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Written:
    """A file's columns as text, each with its header. The last two fields say how to read a number among them."""

    rows: Sequence[int]
    columns: list[tuple[str, Sequence[str]]]
    decimal_point: bool
    stored_numbers: Set[str]


@dataclass(frozen=True)
class OwnSuite:
    """A user's Great Expectations suite for a table, as it was saved."""

    file: str
    table: str
    expectations: list[dict[str, Any]]
    parameters: dict[str, Any]


@dataclass(frozen=True, repr=False)
class Table:
    """Columns under their names in the schema. A cell is None where it was empty or could not be parsed.

    Plain lists, because building an Arrow array imports pandas, which a benchmark file should not wait for.
    Where times came with a date, `days` has the day from whose midnight each row counts them.
    """

    name: str
    file: str
    rows: Sequence[int]
    columns: dict[str, list[Any]]
    readings: dict[str, Reading] = field(default_factory=dict)
    days: list[datetime.date | None] = field(default_factory=list)
    written: Written | None = field(default=None, compare=False)  # For the user's own suites

    def only(self, indices: Sequence[int]) -> "Table":
        columns = {name: [cells[index] for index in indices] for name, cells in self.columns.items()}
        days = [self.days[index] for index in indices] if self.days else []
        return replace(self, rows=[self.rows[index] for index in indices], columns=columns, days=days)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def values(self, column: str, default: Any = None) -> list[Any]:
        """The column with `default` for its empty cells, also where the table lacks it."""
        return [default if value is None else value for value in self.columns.get(column, [None] * len(self))]

    @property
    def declared(self) -> list[Column]:
        return [column for name in self.columns if (column := SCHEMAS[self.name].column(name))]

    @property
    def coordinate_pairs(self) -> list[tuple[str, str]]:
        return [pair for pair in COORDINATE_PAIRS if all(name in self for name in pair)]

    @property
    def has_addresses(self) -> bool:
        return "address" in self or "street" in self

    def addresses(self) -> list[Address]:
        return list(map(Address, *(self.values(name, "") for name in Address._fields)))

    def loads(self, column: str) -> list[str]:
        """The further kinds of load: the NAME of each `demand_NAME` or `capacity_NAME`."""
        return [name.removeprefix(f"{column}_") for name in self.columns if name.startswith(f"{column}_")]

    def fault(self, index: int, column: str | None, problem: str, remedy: str) -> Fault:
        labels = self.columns.get(SCHEMAS[self.name].label, self.columns.get("id")) if self.name in SCHEMAS else None
        label = labels[index] if labels else None
        # Nobody can look up a query's row by its number, and a customer may have many orders.
        if self.file == "sources.orders" and "id" in self and (order := self.columns["id"][index]) not in (None, label):
            label = f"{label}, order {order}" if label else order
        return Fault(problem, remedy, self.file, self.rows[index], label, column)


@dataclass(frozen=True, repr=False)
class RawInput:
    """`broken` names the tables that are there but could not be read.

    `matrix` holds a benchmark file's explicit distances: the depots first, then the customers in their table's order.
    `rounding` is what is usual for this kind of input. `located` says what became of its addresses.
    `sources_digest` is of what came from [sources]. `queried_day` is their :date, and so the planned day.
    """

    kind: InputKind
    tables: dict[str, Table]
    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    broken: frozenset[str] = frozenset()
    matrix: Floats | None = None
    readings: tuple[Reading, ...] = ()
    rounding: Rounding = "none"
    located: tuple[LocatedRow, ...] = ()
    sources_digest: str = ""
    queried_day: datetime.date | None = None
    suites: tuple[OwnSuite, ...] = ()
