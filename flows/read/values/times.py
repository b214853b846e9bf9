"""Times of day and dates. Day and month are never guessed."""

import datetime
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

from ...settings.options import how_to_set
from ..raw import DAY_ZERO, Notation
from ..units import UNITS, scaled
from .numbers import AmbiguousCellError, CellError, number_parser, readings

_CLOCK = re.compile(r"(\d{1,3})(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
# 8h, 8.30 Uhr and 8.30 am say by their last word that they are clock times.
_SPOKEN_CLOCK = re.compile(r"(\d\d?)(?:[.:]([0-5]\d))?\s*(?:uhr|([ap]\.?m\.?))|(\d\d?)\s?h", re.IGNORECASE)
_TIME_REMEDY = "Write a clock time such as 08:30, or minutes after midnight such as 510."

# An offset shows the writer's own day. UTC need not: 23:00Z is how many programs write the next midnight in Berlin.
_UTC = r"(Z|[+-]00(:?00)?)"
_TIME_OF_DAY = re.compile(
    rf"[T\s]\s*\d\d?:\d\d(:\d\d(\.\d+)?)?(\s*[AP]M|\s?(?!{_UTC}$)[+-]\d\d(:?\d\d)?)?$|[T\s]00:00:00(\.0+)?\s?{_UTC}$",
    re.IGNORECASE,
)
_DATE_AND_TIME = re.compile(
    r"([^:]{5,30}\d),?[T\s]\s*(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:\s*[AP]M)?)(?:\s?(?:Z|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
)
_MOST_HOURS = 72
_EITHER_ORDER = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4})")
# Excel's count of days, for the years 2009 to 2064.
_SERIAL_DATE = re.compile(r"([45]\d{4})(?:[.,]\d+)?")
_DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d-%b-%Y")
_WORDED_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


def clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(int(minutes), 60)) if minutes >= 0 and minutes % 1 == 0 else f"{minutes:g}"


def clock_minutes(text: str) -> float | None:
    if spoken := _SPOKEN_CLOCK.fullmatch(text):
        text = f"{spoken[1] or spoken[4]}:{spoken[2] or '00'}{spoken[3] or ''}"
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[4]):
        return None
    hours = int(match[1])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return hours * 60 + int(match[2] or 0) + float(match[3] or 0) / 60


class Dated(NamedTuple):
    """A time that came with its day."""

    date: datetime.date
    minutes: float


def split_date(text: str) -> tuple[str, str]:
    """The date, which is empty if there is none, and the time. An offset is dropped: the time is the writer's own."""
    match = _DATE_AND_TIME.fullmatch(text)
    return (match[1], match[2]) if match else ("", text)


def is_date(text: str) -> bool:
    return any(map(str.isdigit, text)) and bool(_date_readings(_TIME_OF_DAY.sub("", text), DAY_ZERO))


def time_parser(texts: Collection[str], notation: Notation) -> Callable[[str], float | Dated]:
    """A plain number is minutes, unless it is more likely a clock time in disguise: 0830, 8.30, or Excel's 0.354."""
    number, parts = number_parser(texts, notation), {text: split_date(text) for text in texts}
    date_of = date_parser({date for date, _ in parts.values() if date}, notation)
    plain = [min(values.values()) for text in texts if (values := readings(text))]
    may_be_hours = max(plain, default=0) <= 24 and (len(plain) < len(texts) or any(value % 1 for value in plain))
    counted_in = notation.unit.name if notation.unit else notation.settings.times

    def parse(text: str) -> float | Dated:
        date, time = parts[text]
        if (minutes := clock_minutes(time)) is not None:
            if date and re.search(rf"{_UTC}$", text):
                raise CellError("is in UTC, and the day is planned in local time.", "Write the local time.")
            return Dated(date_of(date), minutes) if date else minutes
        if not readings(text):
            raise CellError("is not a time.", _TIME_REMEDY)
        if counted_in:
            return _minutes_of(number(text), counted_in)
        if number(text) > 0 and (may_be_hours or re.fullmatch(r"0\d{2,3}", text)):
            setting = how_to_set("times", "hours" if may_be_hours else "hhmm")
            remedy = f"Write a clock time such as 08:30, or say what plain numbers are, as with {setting}."
            raise AmbiguousCellError("could be a time of day or minutes after midnight.", remedy)
        return number(text)

    return parse


def _minutes_of(number: float, counted_in: str) -> float:
    if counted_in == "hhmm" and number % 100 < 60:
        return number // 100 * 60 + number % 100
    if counted_in == "hhmm" or (counted_in == "hours" and number > _MOST_HOURS):
        raise CellError(f"is not a time in {counted_in}.", "Write a clock time such as 08:30.")
    return scaled(number, UNITS[counted_in][0].size)


def date_parser(texts: Collection[str], notation: Notation) -> Callable[[str], datetime.date]:
    """A parser for one column, in which a date such as 12/22/2026 shows the order of day and month for the rest."""
    read = {text: _date_readings(_TIME_OF_DAY.sub("", text), notation.grid.day_zero) for text in texts}
    orders = {order for dates in read.values() if len(dates) == 1 for order in dates} - {"fixed"}
    if notation.settings.date_order:
        orders.add(notation.settings.date_order)

    def parse(text: str) -> datetime.date:
        dates = sorted(set(read[text].values()))
        if not dates:
            raise CellError("is not a date.", "Write it as year-month-day, such as 2026-12-22.")
        if len(dates) == 1:
            return dates[0]
        if len(orders) == 1:
            return read[text][next(iter(orders))]
        remedy = f'Set {how_to_set("date_order", "day-first")}, or "month-first".'
        if orders:
            remedy = "The column and the date_order setting show no single order. Write it as year-month-day."
        raise AmbiguousCellError(f"could be {dates[0]} or {dates[1]}.", remedy)

    return parse


def _date_readings(text: str, day_zero: datetime.date) -> dict[str, datetime.date]:
    if serial := _SERIAL_DATE.fullmatch(text):
        return {"fixed": day_zero + datetime.timedelta(int(serial[1]))}
    formats = [("fixed", form) for form in (*_DATE_FORMATS, *_WORDED_FORMATS)]
    if _EITHER_ORDER.fullmatch(text):
        text, formats = text.replace("-", "/"), [("day-first", "%d/%m/%Y"), ("month-first", "%m/%d/%Y")]
    elif re.fullmatch(r"20\d{6}", text):
        formats = [("fixed", "%Y%m%d")]
    dates = {}
    for order, form in formats:
        with suppress(ValueError):
            dates[order] = datetime.datetime.strptime(text.replace(",", ""), form).date()
    return dates
