"""routes.csv: a row a stop."""

import csv
import datetime
import io

from ..read.escaping import escape_cell
from .tables import PlanTables


def routes_csv(plan: PlanTables) -> bytes:
    text, columns = io.StringIO(), plan.flat_columns()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["run_id", *map(escape_cell, columns)])
    writer.writerows([plan.run_id, *map(_cell, stop)] for stop in plan.flat_stops(columns))
    # Without the byte order mark, Excel reads the file in the machine's old code page.
    return text.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds")
    return escape_cell(value) if isinstance(value, str) else value
