"""The faults of an input, each with the cells of its row."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...faults import Fault
from ...records.tables import Table
from .wording import clock

_FAULTS_SHOWN = 1000


class FailingRow(NamedTuple):
    """`cells` are as they were understood, so one that could not be read is empty."""

    fault: Fault
    cells: dict[str, str]


def failing_rows(faults: Sequence[Fault], tables: Mapping[str, Table]) -> list[FailingRow]:
    shown = faults[:_FAULTS_SHOWN]
    wanted = {(fault.file, fault.row) for fault in shown}
    cells: dict[tuple[str | None, int | None], dict[str, str]] = {
        (table.file, row): {each.name: _cell(table.columns[each.name][index], each.kind) for each in table.declared}
        for table in (tables.values() if shown else ())
        for index, row in enumerate(table.rows)
        if (table.file, row) in wanted
    }
    return [FailingRow(fault, cells.get((fault.file, fault.row), {})) for fault in shown]


def _cell(value: object, kind: str) -> str:
    match value:
        case None:
            return ""
        case float() if kind == "time" and 0 <= value < float("inf"):
            return clock(value)
        case float():
            return f"{value:.12g}"
        case list() | tuple() | frozenset():
            return "|".join(value)
    return str(value)
