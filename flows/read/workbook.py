"""Excel workbooks. Their values are spelt out, so that every format is parsed and checked in one way."""

from pathlib import Path

from .headers import count_known, normalise
from .parquet import spell
from .raw import Findings, Grid, unreadable
from .schema import TableSchema

_HEADER_WITHIN_ROWS = 30


def read_workbook(path: Path, schema: TableSchema, findings: Findings) -> Grid:
    """The sheet that is named after the table, or the only one that holds anything."""
    rows = _sheet(path, schema.name)
    top = max(range(len(rows[:_HEADER_WITHIN_ROWS])), key=lambda row: count_known(rows[row], schema), default=0)
    if not rows or not count_known(rows[top], schema):
        required = ", ".join(column.name for column in schema.columns if column.required)
        remedy = f"Start with a row that names the columns, among them {required}."
        raise unreadable(path.name, "has no header row.", remedy)
    findings.warnings.extend(
        f"{path.name} row {row} stands above the header and is ignored."
        for row, cells in enumerate(rows[:top], 1)
        if sum(bool(cell.strip()) for cell in cells) > 1
    )
    header = rows[top]
    body = {row: cells for row, cells in enumerate(rows[top:], top + 1) if "".join(cells).strip() and cells != header}
    columns = [[cells[position] for cells in body.values()] for position in range(len(header))]
    return Grid(path.name, header, list(body), columns, decimal_point=True)


def _sheet(path: Path, table: str) -> list[list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(path) as book:
            names = [name for name in book.sheet_names if normalise(name) == table] or book.sheet_names
            sheets = [rows for name in names if (rows := book.get_sheet_by_name(name).to_python(skip_empty_area=False))]
    except (CalamineError, OSError) as error:
        raise unreadable(path.name, f"is not a readable workbook ({error}).", "Save it again as .xlsx.") from None
    if len(sheets) > 1:
        raise unreadable(path.name, "has several sheets.", f"Give the one to read the name {table}.")
    return [list(map(spell, cells)) for rows in sheets for cells in rows]
