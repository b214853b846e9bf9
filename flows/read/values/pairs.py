"""Cells that hold two values: `45.75, 4.89` and `8:00 - 9:00`."""

import re

from .numbers import readings
from .times import clock_minutes, split_date

_DEGREES = r"([+-]?\d{1,3}(?:[.,]\d+)?)°?\s*([NSEW]?)"
_POINT = re.compile(
    rf"[(\[]?\s*{_DEGREES}(?:\s*[;/|]\s*|\s*,\s+|\s+|(?<=[.\d]{{2}}),(?=[+-]?\d+\.)){_DEGREES}\s*[)\]]?"
)
_BETWEEN_TIMES = re.compile(r"\s*(?:[-\u2010-\u2015~/]|\.\.|\b(?:to|until|bis|à)\b)\s*", re.IGNORECASE)
_BETWEEN_SPANS = (
    re.compile(r"\s*(?:[|;,&+]\s*)?(?:[|;,&+\n]|\b(?:and|or|und|et)\b)\s*", re.IGNORECASE),
    re.compile(r"\s*/\s*"),
    re.compile(r"(?<=[\dmh])\s+(?=\d)", re.IGNORECASE),
)
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?$", re.IGNORECASE)
_ANY_TIME = {"-", "any", "anytime", "any time", "all day", "none"}
_LONGEST_RANGE = 80


def split_point(text: str) -> tuple[str, str] | None:
    """In the order lat, lon, unless the header says otherwise. `POINT (4.89 45.75)` has lon first."""
    well_known = text.upper().startswith("POINT")
    match = _POINT.fullmatch(text[5:].strip() if well_known else text)
    if not match or not re.search(r"\d[.,]\d", match[1] + " " + match[3]):
        return None
    first, second = ("-" * (side in ("S", "W")) + number for number, side in (match.group(1, 2), match.group(3, 4)))
    return (second, first) if well_known or match[2] in ("E", "W") else (first, second)


def split_range(text: str) -> tuple[str, str] | None:
    """Both ends as times that stand on their own, or both empty for any time."""
    if text.casefold() in _ANY_TIME:
        return "", ""
    for between in _BETWEEN_TIMES.finditer(text if len(text) <= _LONGEST_RANGE else ""):
        start, end = text[: between.start()].lstrip("(["), text[between.end() :].rstrip(")]")
        if start.isdecimal() and end.isdecimal():
            return (f"{start}:00", f"{end}:00") if max(int(start), int(end)) <= 24 else (start, end)
        (date, opens), (end_date, closes) = split_date(start), split_date(end)
        if (half := _HALF_OF_DAY.search(closes)) and not _HALF_OF_DAY.search(opens):
            opens = _earlier_than(closes, f"{opens} {half[0]}", f"{opens} am") or opens
        if clock_minutes(opens) is not None and clock_minutes(closes) is not None and not readings(opens):
            return f"{date} {opens}".strip(), f"{end_date or date} {closes}".strip()
    return None


def split_spans(text: str) -> list[tuple[str, str]] | None:
    """The ends of each span in `8:00-12:00 | 14:00-18:00`. There is no span for any time."""
    if whole := split_range(text):
        return [whole] if any(whole) else []
    for between in _BETWEEN_SPANS:
        spans = [split_range(part) for part in between.split(text.strip("[]|;, "))]
        if all(span and any(span) for span in spans):
            return list(filter(None, spans))
    return None


def has_several_spans(text: str) -> bool:
    return len(split_spans(text) or ()) > 1


def _earlier_than(end: str, *starts: str) -> str | None:
    """1-3 pm begins in the afternoon, and 11-1 pm in the morning."""
    last = clock_minutes(end) or 0
    return next((start for start in starts if (at := clock_minutes(start)) is not None and at <= last), None)
