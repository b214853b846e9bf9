"""From a grid of text to a typed table."""

import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import Any

from .headers import match_headers, normalise
from .numbers import CellError, count_parser, number_parser, parse_degrees
from .raw import Findings, Grid, Table
from .schema import Kind, TableSchema
from .times import date_parser, time_parser

_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))
_TOTALS = {"total", "totals", "grand_total", "sum"}


def _parse_flag(text: str) -> bool:
    if text.casefold() not in _FLAGS:
        raise CellError("is neither true nor false.", "Write true or false.")
    return _FLAGS[text.casefold()]


def _parse_list(text: str) -> tuple[str, ...]:
    if "," in text or ";" in text:
        raise CellError("could be one skill or several.", "Separate skills with |, as in cold|lift.")
    return tuple(item for part in text.split("|") if (item := part.strip()))


# A parser is made for each column, because the other cells can settle what an ambiguous one means.
_PARSERS: dict[Kind, Callable[[Collection[str], bool], Callable[[str], Any]]] = {
    "text": lambda *_: str,
    "number": number_parser,
    "degrees": lambda *_: parse_degrees,
    "count": count_parser,
    "time": time_parser,
    "date": date_parser,
    "flag": lambda *_: _parse_flag,
    "list": lambda *_: _parse_list,
}


def parse_grid(grid: Grid, schema: TableSchema, findings: Findings) -> Table:
    table = Table(schema.name, grid.file, grid.rows, {})
    positions = match_headers(grid, schema, findings)
    # The label comes first, so that the faults of the other columns can name their row.
    for column in sorted(positions, key=lambda column: column.name != schema.label):
        cells = grid.cells[positions[column]]
        values, errors = _parse_distinct(cells, column.kind, grid.decimal_point)
        table.columns[column.name] = list(map(values.get, cells))
        findings.faults.extend(
            table.fault(index, column.name, f"{column.name} {cell.strip()[:60]!r} {error.problem}", error.remedy)
            for index, cell in enumerate(cells if errors else ())
            if (error := errors.get(cell))
        )
    if len(table) > 1 and normalise(grid.cells[0][-1]) in _TOTALS:
        findings.faults.append(table.fault(-1, None, "this looks like a row of totals.", "Remove it, or rename it."))
    return table


def _parse_distinct(
    cells: Sequence[str], kind: Kind, decimal_point: bool
) -> tuple[dict[str, Any], dict[str, CellError]]:
    """Each spelling is parsed once: a long column has few."""
    texts = {cell: text for cell in set(cells) if (text := _tidy(cell))}
    parse = _PARSERS[kind](set(texts.values()), decimal_point)
    values, errors = {}, {}
    for cell, text in texts.items():
        try:
            values[cell] = parse(text)
        except CellError as error:
            errors[cell] = error
    return values, errors


def _tidy(cell: str) -> str:
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).strip()
