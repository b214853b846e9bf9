"""Cells that hold several windows: `8:00-12:00 | 14:00-18:00`."""

from collections.abc import Callable, Collection
from itertools import chain, pairwise

from ..raw import Notation
from .numbers import CellError, readings
from .pairs import split_spans
from .times import Dated, clock, time_parser

Spans = tuple[tuple[float, float], ...]
_DAY, _DAWN = 24 * 60, 6 * 60
_REMEDY = "Write them as in 08:00-12:00|14:00-18:00."


def spans_parser(texts: Collection[str], notation: Notation) -> Callable[[str], Spans | None]:
    """The spans stay in the order in which they are written. A cell that says any time has none."""
    ends = {text: split_spans(text) for text in texts}
    time = time_parser({end for spans in ends.values() for span in spans or () for end in span}, notation)

    def minutes(end: str) -> float:
        if isinstance(value := time(end), Dated):
            raise CellError("has a date.", f"{_REMEDY} The day goes into a column date.")
        return value

    def parse(text: str) -> Spans | None:
        if (written := ends[text]) is None:
            raise CellError("is not a list of windows.", _REMEDY)
        spans = tuple((minutes(start), minutes(end)) for start, end in written)
        _check_order(spans)
        return spans or None

    return parse


def plain_ends(text: str, spans: Spans | None) -> list[float]:
    """Those that were written as plain numbers."""
    written = chain.from_iterable(split_spans(text) or ())
    return [value for end, value in zip(written, chain.from_iterable(spans or ()), strict=True) if readings(end)]


def _check_order(spans: Spans) -> None:
    for start, end in spans:
        if end < start:
            remedy = f"Swap its ends, or write {clock(end + _DAY)} for {clock(end)} the next day."
            raise CellError(f"has a window that ends at {clock(end)}, before it starts at {clock(start)}.", remedy)
    for (_, closes), (opens, _) in pairwise(sorted(spans)):
        if opens < closes:
            problem = f"has a window that starts at {clock(opens)}, before another ends at {clock(closes)}."
            raise CellError(problem, "Correct one, or join the two.")
    # 8-12; 2-6 is not meant to begin at two in the night.
    for (_, closes), (opens, end) in pairwise(spans):
        if opens < min(closes, _DAWN):
            later = f"{clock(opens + _DAY / 2)} for the afternoon or {clock(opens + _DAY)} for the next day"
            remedy = f"Write {later}, or put the earliest first."
            raise CellError(f"has {clock(opens)}-{clock(end)} after a later window.", remedy)
