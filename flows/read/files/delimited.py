"""CSV and its relatives: the delimiter, the header below any title, and the rows."""

import csv
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...faults import Fault
from ...records.columns import TableSchema
from ...records.tables import Findings
from ..columns.headers import HEADER_WITHIN_ROWS, header_score, no_header
from ..raw import Grid, unreadable
from .decoding import read_text
from .limits import check_extent

_DELIMITERS = ",;\t|"
_LONGEST_HEADER = 20_000

Record = tuple[int, list[str]]


def read_delimited(path: Path, schema: TableSchema, findings: Findings, code_page: str | None) -> Grid:
    text = read_text(path, findings, code_page)
    check_extent(path.name, text.count("\n"), 0)
    stream = io.StringIO(text)
    top = list(islice(stream, HEADER_WITHIN_ROWS))
    titles, delimiter = _find_header(top, schema, path.name)
    check_extent(path.name, 0, text.count(delimiter) + text.count("\n"))
    for row, line in enumerate(top[:titles], 1):
        if sum(bool(cell.strip()) for cell in line.split(delimiter)) > 1:
            findings.warnings.append(f"{path.name} row {row} stands above the header and is ignored.")
    stream.seek(sum(map(len, top[:titles])))
    (_, header), *records = _records(stream, delimiter, titles, path.name)
    records = _whole_rows([record for record in records if record[1] != header], header, path.name, findings)
    cells = [[record[position] for _, record in records] for position in range(_named_width(header))]
    return Grid(path.name, header[: len(cells)], [row for row, _ in records], cells, decimal_point=delimiter == ",")


def _find_header(lines: list[str], schema: TableSchema, file: str) -> tuple[int, str]:
    """The line and the delimiter that give the most known columns."""

    def known(candidate: tuple[int, str]) -> float:
        line, delimiter = candidate
        return header_score(next(csv.reader([lines[line][:_LONGEST_HEADER]], delimiter=delimiter), []), schema)

    candidates = [(line, delimiter) for line in range(len(lines)) for delimiter in _DELIMITERS]
    best = max(candidates, key=known, default=None)
    if best is None or not known(best):
        raise no_header(file, schema, empty=not "".join(lines).strip())
    return best


def _records(stream: io.StringIO, delimiter: str, skipped: int, file: str) -> Iterator[Record]:
    """The rows that hold something, each with the line on which it starts."""
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    row = skipped + 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield row, cells
            row = skipped + reader.line_num + 1
    except csv.Error:
        problem = "a quotation mark does not close at the end of its cell."
        raise unreadable(file, problem, 'Close it there, and write "" for one inside a cell.', row) from None


def _named_width(cells: list[str]) -> int:
    return max(position for position, cell in enumerate(cells, 1) if cell.strip())


def _whole_rows(records: list[Record], header: list[str], file: str, findings: Findings) -> list[Record]:
    """In a row with too few or too many cells, values may have slipped into the wrong column."""
    width = _named_width(header)
    all_alike = len({len(cells) for _, cells in records}) == 1
    whole = []
    for row, cells in records:
        if len(cells) < width:
            remedy = "Give every column a cell, also an empty one, or remove the row."
        elif len(cells) > width and (_named_width(cells) > width or (len(cells) > len(header) and not all_alike)):
            remedy = 'Name every column, and put a value that holds the delimiter in quotation marks, as "1,5".'
        else:
            whole.append((row, cells))
            continue
        problem = f"the header has {width} columns, but this row has {len(cells)}."
        findings.faults.append(Fault(problem, remedy, file, row, cells[0].strip()[:40]))
    return whole
