"""Times of day and dates. Day and month are never guessed."""

import datetime
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from ..settings.options import how_to_set
from .numbers import AmbiguousCellError, CellError, number_parser, readings
from .raw import Notation

_CLOCK = re.compile(r"(\d{1,3})(?:[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_TIME_REMEDY = "Write a clock time such as 08:30, or minutes after midnight such as 510."

# An offset shows the writer's own day. UTC need not: 23:00Z is how many programs write the next midnight in Berlin.
_UTC = r"(Z|[+-]00(:?00)?)"
_TIME_OF_DAY = re.compile(
    rf"[T\s]\s*\d\d?:\d\d(:\d\d(\.\d+)?)?(\s*[AP]M|\s?(?!{_UTC}$)[+-]\d\d(:?\d\d)?)?$|[T\s]00:00:00(\.0+)?\s?{_UTC}$",
    re.IGNORECASE,
)
_EITHER_ORDER = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4})")
# Excel's count of days, for the years 2009 to 2064.
_SERIAL_DATE = re.compile(r"([45]\d{4})(?:[.,]\d+)?")
_DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d-%b-%Y")
_WORDED_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


def clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(int(minutes), 60)) if minutes >= 0 and minutes % 1 == 0 else f"{minutes:g}"


def _clock_minutes(text: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[4]):
        return None
    hours = int(match[1])
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return hours * 60 + int(match[2] or 0) + float(match[3] or 0) / 60


def time_parser(texts: Collection[str], notation: Notation) -> Callable[[str], float]:
    """A plain number is minutes, unless it is more likely a clock time in disguise: 0830, 8.30, or Excel's 0.354."""
    number = number_parser(texts, notation)
    plain = [min(values.values()) for text in texts if (values := readings(text))]
    may_be_hours = max(plain, default=0) <= 24 and (len(plain) < len(texts) or any(value % 1 for value in plain))

    def parse(text: str) -> float:
        if (minutes := _clock_minutes(text)) is not None:
            return minutes
        if not readings(text):
            raise CellError("is not a time.", _TIME_REMEDY)
        minutes = number(text)
        if minutes > 0 and (may_be_hours or re.fullmatch(r"0\d{2,3}", text)):
            raise AmbiguousCellError(
                "could be a time of day or minutes after midnight.", "Write a clock time such as 08:30."
            )
        return minutes

    return parse


def closing_time_doubt(times: Mapping[str, float]) -> str | None:
    """Plain numbers are minutes, but closing times such as 17 or 1730 were hardly meant so. 25:00 is beyond doubt."""
    plain = {minutes for text, minutes in times.items() if _clock_minutes(text.strip()) is None} - {0}
    last = max(plain, default=0)
    if 0 < last <= 24 or (24 * 60 < last <= 2400 and all(time % 100 in (0, 15, 30, 45, 59) for time in plain)):
        return (
            f"{last:g} was read as minutes after midnight, which is {clock(last)}. "
            "If hours are meant, write clock times such as 17:00."
        )
    return None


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
