"""When the rows of one stop allow its service to start, each on its own and all together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..read.values.spans import Spans
from ..read.values.times import clock
from ..records.tables import Table

_ANY_TIME: Spans = ((0.0, math.inf),)


class Hours(NamedTuple):
    """Of one row. They are `listed` under `windows`. A price that is `lent` holds for the stop's other rows too."""

    spans: Spans
    listed: bool
    priced: bool
    lent: bool


def hours_in(table: Table) -> list[Hours]:
    """A row whose window is reversed has no span."""
    starts, ends = table.values("window_start", 0.0), table.values("window_end", math.inf)
    rows = zip(table.values("windows"), starts, ends, table.values("late_cost_per_minute"), strict=True)
    hours = []
    for listed, start, end, price in rows:
        spans = tuple(sorted(listed)) if listed else ((start, end),) * (start <= end)
        priced, endless = price is not None, not listed and end == math.inf
        hours.append(Hours(spans, bool(listed), priced, priced and (endless or table.name == "customers")))
    return hours


def shared_spans(rows: Sequence[Hours]) -> Spans:
    shared = _ANY_TIME
    for row in rows:
        overlaps = ((max(one[0], other[0]), min(one[1], other[1])) for one in shared for other in row.spans)
        shared = tuple(sorted({(start, end) for start, end in overlaps if start <= end}))
    return shared


def room_for_lateness(rows: Sequence[Hours]) -> float:
    """The minutes after the shared time until a window closes that may not be passed at a price."""
    due, lent = shared_spans(rows)[-1][1], any(row.lent for row in rows)
    hard = (span for row in rows for span in (row.spans[:-1] if lent or row.priced else row.spans))
    return min((end - due for start, end in hard if start <= due <= end < math.inf), default=math.inf)


def spelt(spans: Spans) -> str:
    return "|".join(
        f"{clock(start)}-{clock(end)}" if end < math.inf else f"from {clock(start)}" for start, end in spans
    )
