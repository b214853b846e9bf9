"""What a column's first cells look like. It decides between a header's meanings, and shows a rule under any header."""

import re
from collections.abc import Callable, Sequence
from itertools import islice

from ...records.columns import Kind
from .numbers import readings
from .pairs import split_point, split_range, split_spans
from .text import tidy
from .times import clock_minutes, is_date, split_date
from .words import FLAGS, PRIORITIES, duration_minutes

_CELLS_SEEN = 200
_WITH_A_UNIT = re.compile(r"[€$£]?\s*\d[\d.,]*\s*(?:[€$£]|[^\W\d]{1,8}3?)?")
_Test = Callable[[str], object]


def sample_of(cells: Sequence[str]) -> list[str]:
    return [tidy(cell) for cell in islice(filter(str.strip, cells), _CELLS_SEEN)]


def mostly(test: _Test, sample: Sequence[str]) -> bool:
    return 2 * sum(map(bool, map(test, sample))) > len(sample)


def time_of_day(text: str) -> float | None:
    """Of a clock time, with or without a date."""
    return clock_minutes(split_date(text)[1])


def is_plain_date(text: str) -> bool:
    date, time = split_date(text)
    return not clock_minutes(time) if date else is_date(text)


def is_stamp(text: str) -> bool:
    """A moment that a machine wrote down. Nobody opens at 08:03:27."""
    return bool(split_date(text)[0] and (time_of_day(text) or 0) % 1) and (time_of_day(text) or 0) < 24 * 60 - 1


def _is_time(text: str) -> bool:
    return bool(readings(text)) or (time_of_day(text) is not None and not is_stamp(text))


_TESTS: dict[Kind, _Test] = {
    "number": lambda text: readings(text) or _WITH_A_UNIT.fullmatch(text),
    "count": readings,
    "degrees": lambda text: re.search(r"\d", text),
    "duration": lambda text: readings(text) or duration_minutes(text) is not None,
    "rank": lambda text: readings(text) or text.casefold() in PRIORITIES,
    "time": _is_time,
    "date": lambda text: is_date(split_date(text)[0] or text),
    "flag": lambda text: text.casefold() in FLAGS,
    "range": split_range,
    "spans": lambda text: split_spans(text) is not None,
    "point": split_point,
    "text": lambda text: not split_point(text),
}


def looks_like(kind: Kind, sample: Sequence[str]) -> bool:
    """Half may be mistakes, which reading the column then names."""
    if not sample or kind not in _TESTS:
        return True
    return 2 * sum(map(bool, map(_TESTS[kind], sample))) >= len(sample)
