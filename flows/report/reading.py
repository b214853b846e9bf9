"""How the input was read, as a table for the terminal and the report."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ..records.outcome import ColumnRead

HEADINGS = ("Column", "Taken for", "Unit", "Example")
_LONGEST_CELL = 40


def reading_rows(columns: Sequence[ColumnRead]) -> list[tuple[str, list[tuple[str, ...]]]]:
    """For each file, its rows under `HEADINGS`."""

    def cells(column: ColumnRead) -> tuple[str, ...]:
        unit = (column.unit or "") + (f", as {column.converted_to}" if column.converted_to else "")
        return column.header, column.taken_for or "(ignored)", unit, column.example[:_LONGEST_CELL]

    return [(file, list(map(cells, own))) for file, own in groupby(columns, lambda column: column.file)]


def reading_lines(columns: Sequence[ColumnRead]) -> Iterator[str]:
    files = reading_rows(columns)
    widths = [max(map(len, cells)) for cells in zip(HEADINGS, *(row for _, rows in files for row in rows), strict=True)]
    for file, rows in files:
        yield from ("", file)
        yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in (HEADINGS, *rows))
