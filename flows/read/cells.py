"""From a grid of text to a typed table."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from ..records.columns import Column, Kind, TableSchema
from ..records.tables import Findings, Table
from ..settings.options import Settings
from .headers import match_headers, normalise
from .numbers import AmbiguousCellError, CellError, count_parser, number_parser, parse_degrees
from .raw import UNCOMPUTED, Grid, Notation
from .text import plain_id, tidy
from .times import closing_time_doubt, date_parser, time_parser

_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|WERT|BEZUG)!|#{2,})")
_SHORTENED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")
_TOTALS = {"total", "totals", "grand_total", "sum"}


def _parse_id(text: str) -> str:
    if _SHORTENED_NUMBER.fullmatch(text):
        raise CellError("is a long number that a spreadsheet has cut short.", "Export the column as text.")
    return plain_id(text)


def _check_computed(text: str) -> None:
    if text == UNCOMPUTED:
        raise CellError("is a formula without its result.", "Open the workbook, recalculate it and save it.")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError("is a spreadsheet's error.", "Mend the formula, or type the value.")


def _parse_flag(text: str) -> bool:
    if text.casefold() not in _FLAGS:
        raise CellError("is neither true nor false.", "Write true or false.")
    return _FLAGS[text.casefold()]


def _parse_list(text: str) -> tuple[str, ...]:
    if "," in text or ";" in text:
        raise CellError("could be one skill or several.", "Separate skills with |, as in cold|lift.")
    return tuple(item for part in text.split("|") if (item := part.strip()))


# A parser is made for each column, because the other cells can settle what an ambiguous one means.
_PARSERS: dict[Kind, Callable[[Collection[str], Notation], Callable[[str], Any]]] = {
    "text": lambda *_: str,
    "number": number_parser,
    "degrees": lambda *_: parse_degrees,
    "count": count_parser,
    "time": time_parser,
    "date": date_parser,
    "flag": lambda *_: _parse_flag,
    "list": lambda *_: _parse_list,
}


def parse_grid(grid: Grid, schema: TableSchema, findings: Findings, settings: Settings) -> Table:
    table = Table(schema.name, grid.file, grid.rows, {})
    positions = match_headers(grid, schema, findings)
    # The label comes first, so that the faults of the other columns can name their row.
    for column in sorted(positions, key=lambda column: column.name != schema.label):
        cells = grid.cells[positions[column]]
        values, errors = _parse_distinct(cells, column, Notation(grid, settings))
        table.columns[column.name] = list(map(values.get, cells))
        if column.kind == "time" and column.not_before and (doubt := closing_time_doubt(values)):
            findings.warnings.append(f"{table.file}: {column.name} {doubt}")
        for index, cell in enumerate(cells if errors else ()):
            if error := errors.get(cell):
                problem = f"{column.name} {cell.strip()[:60]!r} {error.problem}"
                fault = table.fault(index, column.name, problem, error.remedy)
                findings.faults.append(replace(fault, confined=not isinstance(error, AmbiguousCellError)))
    if len(table) > 1 and normalise(grid.cells[0][-1]) in _TOTALS:
        findings.faults.append(table.fault(-1, None, "this looks like a row of totals.", "Remove it, or rename it."))
    return table


def _parse_distinct(
    cells: Sequence[str], column: Column, notation: Notation
) -> tuple[dict[str, Any], dict[str, CellError]]:
    """Each spelling is parsed once: a long column has few."""
    texts = {cell: text for cell in set(cells) if (text := tidy(cell))}
    parse = _parse_id if column.is_id else _PARSERS[column.kind](set(texts.values()), notation)
    values, errors = {}, {}
    for cell, text in texts.items():
        try:
            _check_computed(text)
            values[cell] = parse(text)
        except CellError as error:
            errors[cell] = error
    return values, errors
