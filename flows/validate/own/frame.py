"""A table as a user's suite sees it: our columns under our names, and the file's others under their headers."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cvrp_model import wording

from ...read.raw import Grid, Notation
from ...read.values.numbers import CellError, number_parser
from ...records.columns import SCHEMAS, Kind
from ...records.tables import RawInput, Table, Written
from ...settings.options import Settings

# A leading zero or a plus makes a code or a telephone number, and so do more digits than a float holds.
_NUMBER = re.compile(r"(?!0\d|\d{16})-?[\d.,' ]+([eE][-+]?\d+)?")
_LARGEST_WHOLE = 2**53


@dataclass(frozen=True)
class View:
    """The index of `frame` counts the table's rows. `texts` has the user's other columns as they were written."""

    frame: Any
    texts: dict[str, Any]

    def with_text(self, names: Iterable[str]) -> Any:
        """A column of codes must not be one of numbers on a night when all its codes happen to be digits."""
        frame = self.frame.copy(deep=False)
        for name in self.texts.keys() & set(names):
            frame[name] = self.texts[name]
        return frame

    def with_dates(self, names: Iterable[str], like: datetime.date) -> Any:
        """Dates are text, but for a bound that Great Expectations has made a date."""
        import pandas as pd

        frame = self.frame.copy(deep=False)
        for name in names:
            moments = pd.to_datetime(self.texts.get(name, frame[name]), format="ISO8601")
            frame[name] = moments if isinstance(like, datetime.datetime) else moments.dt.date
        return frame


def view_of(table: Table, raw: RawInput, settings: Settings) -> View:
    import pandas as pd

    texts = {}
    columns = {each.name: _series(table.columns[each.name], each.kind) for each in table.declared}
    customers = raw.tables.get("customers")
    if table.name == "orders" and customers and customers.file == table.file:
        for each in customers.declared:
            if each.name not in (*columns, "id"):
                cells = dict(zip(customers.values("id"), customers.columns[each.name], strict=True))
                columns[each.name] = _series(list(map(cells.get, table.values("customer_id"))), each.kind)
    of_file = [each for each in raw.tables.values() if each.file == table.file]
    if written := next((each.written for each in of_file if each.written), None):
        ours = {reading.header for each in of_file for name, reading in each.readings.items() if name in each}
        position = {row: at for at, row in enumerate(written.rows)}
        for header, column in written.columns:
            if header in ours:
                continue
            name = header
            while name in columns:
                name += "_"
            own = [column[position[row]].strip() or None for row in table.rows]
            columns[name], texts[name] = _guessed(own, written, settings), _series(own, "text")
    return View(pd.DataFrame(columns), texts)


def shown(value: Any, table: Table, column: str) -> str:
    import pandas as pd

    declared = SCHEMAS[table.name].column(column)
    if pd.isna(value):
        return "empty"
    if isinstance(value, str):
        return repr(value[:60])
    if isinstance(value, float):
        is_time = declared and declared.kind == "time" and 0 <= value < float("inf")
        return f"{value:.12g}" + (f" ({wording.clock(value)})" if is_time else "")
    return str(value)


def _series(cells: Sequence[Any], kind: Kind) -> Any:
    import pandas as pd

    if kind == "list":
        cells = ["|".join(cell) if cell else None for cell in cells]
    elif kind == "spans":
        cells = ["|".join(map(_span, cell)) if cell else None for cell in cells]
    elif kind == "date":
        cells = [cell and cell.isoformat() for cell in cells]
    return pd.Series(cells, dtype="object" if kind in ("text", "flag", "list", "spans", "date") else "float64")


def _span(ends: tuple[float, float]) -> str:
    return "-".join(wording.clock(end) if end < float("inf") else "" for end in ends)


def _guessed(cells: list[str | None], written: Written, settings: Settings) -> Any:
    """Numbers if every cell is one, and else text."""
    import pandas as pd

    texts = set(filter(None, cells))
    if not all(map(_NUMBER.fullmatch, texts)):
        return _series(cells, "text")
    grid = Grid("", [], (), (), written.decimal_point, written.stored_numbers)
    try:
        parse = number_parser(texts, Notation(grid, settings))
        numbers = {text: float(parse(text)) for text in texts}
    except CellError:
        return _series(cells, "text")
    whole = all(cells) and all(each.is_integer() and abs(each) < _LARGEST_WHOLE for each in numbers.values())
    return pd.Series([numbers.get(cell or "") for cell in cells], dtype="float64").astype(int if whole else float)
