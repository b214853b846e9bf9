"""Which column of the schema a header means."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from ..faults import Fault
from .raw import Findings, Grid
from .schema import SCHEMAS, Column, TableSchema

# Columns that only describe. Any other column of the schema is a rule, also when it stands in the wrong table.
_DESCRIPTIVE = {"id", "name", "date", "lat", "lon", "x", "y", "customer_id", "from", "to", "distance", "minutes"}


def normalise(header: str) -> str:
    """`Window Start`, `window-start` and `WindowStart` all give `window_start`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return "_".join(re.findall(r"[^\W_]+", words.casefold()))


def column_for(header: str, schema: TableSchema) -> Column | None:
    name = normalise(header)
    for column in schema.columns:
        if name.replace("_", "") in (known.replace("_", "") for known in (column.name, *column.synonyms)):
            return column
    return schema.column(name)


def count_known(cells: Sequence[str], schema: TableSchema) -> int:
    """How much a row looks like the table's header."""
    return len({column_for(cell, schema) for cell in cells} - {None})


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
            findings.faults.append(Fault(problem, "Remove or rename one.", grid.file, column=column.name))
        else:
            positions[column] = position
    return positions


def _report_unknown(header: str, file: str, schema: TableSchema, findings: Findings) -> None:
    name = normalise(header)
    homes = [other.name for other in SCHEMAS.values() if other.column(name)]
    if homes and name not in _DESCRIPTIVE:
        problem = f"the column {header} is a rule that does not apply to {schema.name}."
        remedy = f"Move it to {' or '.join(homes)}, or rename it to note_{name} to have it ignored."
        findings.faults.append(Fault(problem, remedy, file, column=name))
        return
    near = get_close_matches(name, [column.name for column in schema.columns], n=1, cutoff=0.65)
    findings.warnings.append(f"{file}: the column {header} is ignored." + (f" Did you mean {near[0]}?" if near else ""))
