"""addresses.csv: what was found for each row of the input, where and how surely."""

import csv
import io
from collections.abc import Sequence
from itertools import groupby

from ..read.escaping import escape_cell
from ..records.addresses import LocatedRow

_HEADER = ("file", "row", "id", "address", "lat", "lon", "match", "within_metres", "found", "source", "candidates")


def addresses_csv(located: Sequence[LocatedRow]) -> bytes:
    """An empty row of the input has a line too, so that lat and lon stay in step with it when they are pasted."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_HEADER)
    for file, own in groupby(sorted(located, key=lambda each: each.file), lambda each: each.file):
        rows = {each.row: each for each in own}
        for number in range(min(rows), max(rows) + 1):
            cells = [file, number, *(_cells(rows[number]) if number in rows else [""] * (len(_HEADER) - 2))]
            writer.writerow(escape_cell(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().encode("utf-8-sig")


def _cells(row: LocatedRow) -> list[object]:
    found = row.found
    point = [round(degrees, 7) for degrees in found.point] if found.point else [None, None]
    return [
        row.id,
        row.address,
        *point,
        found.match,
        found.metres,
        found.label,
        found.source,
        "; ".join(found.candidates),
    ]
