"""Which column of the schema a header means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from ..faults import Fault, InvalidInputError
from ..records.columns import SCHEMAS, Column, TableSchema
from ..records.tables import Findings
from .raw import Grid, unreadable
from .text import plain_id

HEADER_WITHIN_ROWS = 30
_WIDEST_HEADER = 500

# Columns that only describe. Any other column of the schema is a rule, also when it stands in the wrong table.
_DESCRIPTIVE = {"id", "name", "date", "lat", "lon", "x", "y", "customer_id", "from", "to", "distance", "minutes"}


def normalise(header: str) -> str:
    """`Window Start`, `window-start` and `WindowStart` all give `window_start`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return "_".join(re.findall(r"[^\W_]+", words.casefold()))


def squeeze(name: str) -> str:
    """What is compared of a name: its letters and digits, in lower case."""
    return normalise(name).replace("_", "")


def column_for(header: str, schema: TableSchema) -> Column | None:
    """A column that plan.toml maps is looked for under no other header."""
    squeezed = squeeze(header)
    for name, given in schema.headers:
        if squeeze(given) == squeezed:
            return schema.column(name)
    column = schema.spellings.get(squeezed) or schema.column(normalise(header))
    return None if column and column.name in dict(schema.headers) else column


def _count_known(cells: Sequence[str], schema: TableSchema) -> int:
    return len({column_for(cell, schema) for cell in cells[:_WIDEST_HEADER]} - {None})


def _count_places(cells: Sequence[str], schema: TableSchema) -> int:
    """The ids that follow a matrix's corner cell."""
    if not schema.places or not cells or plain_id(cells[0]) in schema.places:
        return 0
    return len(schema.places.intersection(map(plain_id, cells[1:])))


def is_matrix_header(cells: Sequence[str], schema: TableSchema) -> bool:
    return _count_known(cells, schema) < 2 and _count_places(cells, schema) > 0


def header_score(cells: Sequence[str], schema: TableSchema) -> float:
    """How much a row looks like the table's header. A matrix's ids rank between one known column and two."""
    if is_matrix_header(cells, schema):
        return 2 - 1 / (1 + _count_places(cells, schema))
    return _count_known(cells, schema)


def no_header(file: str, schema: TableSchema, empty: bool) -> InvalidInputError:
    required = ", ".join(column.name for column in schema.columns if column.required)
    remedy = f"Start with a row that names the columns, among them {required}."
    if schema.name in SCHEMAS and not empty:
        remedy += f" Other names go under [columns.{schema.name}] in plan.toml."
    return unreadable(file, "is empty." if empty else "has no header row.", remedy)


def match_headers(grid: Grid, schema: TableSchema, findings: Findings) -> dict[Column, int]:
    """The position of each column that the grid has. Whatever else it has is reported."""
    positions: dict[Column, int] = {}
    for position, header in enumerate(grid.header):
        column = column_for(header, schema)
        if column is None:
            if any(cell.strip() for cell in grid.cells[position]):
                _report_unknown(header.strip() or f"number {position + 1}", grid.file, schema, findings)
        elif column in positions:
            problem = f"the columns {grid.header[positions[column]]!r} and {header!r} both mean {column.name}."
            findings.faults.append(
                Fault(
                    problem,
                    f"Remove one, or name the right one under [columns.{schema.name}] in plan.toml.",
                    grid.file,
                    column=column.name,
                )
            )
        else:
            positions[column] = position
    for name, given in schema.headers:
        if schema.column(name) not in positions:
            problem = f"has no column {given!r}, which [columns.{schema.name}] in plan.toml names for {name}."
            findings.faults.append(Fault(problem, "Correct the name, or remove the line.", grid.file, column=name))
    return positions


def _report_unknown(header: str, file: str, schema: TableSchema, findings: Findings) -> None:
    name = normalise(header)
    homes = [other.name for other in SCHEMAS.values() if other.column(name)]
    if homes and schema.name not in homes and name not in _DESCRIPTIVE:
        problem = f"the column {header} is a rule that does not apply to {schema.name}."
        remedy = f"Move it to {' or '.join(homes)}, or rename it to note_{name} to have it ignored."
        findings.faults.append(Fault(problem, remedy, file, column=name))
        return
    known = {spelling: column.name for column in schema.columns for spelling in (column.name, *column.synonyms)}
    near = get_close_matches(name, [column.name for column in schema.columns], n=1, cutoff=0.65)
    near = near or get_close_matches(name, known, n=1, cutoff=0.8)
    hint = f" Did you mean {known[near[0]]}?" if near and known[near[0]] not in dict(schema.headers) else ""
    findings.warnings.append(f"{file}: the column {header} is ignored.{hint}")
