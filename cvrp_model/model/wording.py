"""Numbers and times as messages show them."""

import math
from collections.abc import Collection, Sequence
from decimal import Decimal

from .vehicles import VehicleType

_NAMES_SHOWN = 10
_DAY, _LONGEST_SHIFT = 24 * 60, 14 * 60


def number(value: float | Decimal) -> str:
    """A distance, a duration or a cost, with just enough digits to show that it passes a limit."""
    return f"{round(float(value), 6):.15g}"


def amount(value: float | Decimal) -> str:
    """A load or a priority, which are exact."""
    return f"{float(value):.15g}"


def clock(minutes: float) -> str:
    """25:30 is half past one on the next day. Seconds are shown only where there are any."""
    if not math.isfinite(minutes * 60):
        return "no set time"
    whole_minutes, seconds = divmod(round(minutes * 60), 60)
    return f"{whole_minutes // 60:02}:{whole_minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def next_day_hint(opens: float, closes: float, shift_start: float, shift_end: float) -> str:
    """For hours that are over before a shift begins, and that it would meet after midnight. Else empty."""
    if (
        closes >= shift_start
        or opens + _DAY > min(shift_end, shift_start + _LONGEST_SHIFT)
        or closes + _DAY < shift_start
    ):
        return ""
    start = f"{clock(opens + _DAY)} to " if opens else ""
    return f". If the night after is meant, write {start}{clock(closes + _DAY)}"


def break_rule(vehicle: VehicleType) -> str:
    """Such as `break of 30 minutes, which starts between 12:00 and 13:00`."""
    opens, closes = vehicle.break_window
    terms = [f"starts between {clock(opens)} and {clock(closes)}"] if closes < math.inf else []
    if vehicle.break_after_minutes < math.inf:
        terms.append(f"has at most {number(vehicle.break_after_minutes)} minutes of work on either side")
    return f"break of {number(vehicle.break_minutes)} minutes, which {' and '.join(terms)}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def listed(names: Collection[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def listed_briefly(names: Sequence[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return listed([*names[:_NAMES_SHOWN], counted(rest, "other")] if rest > 0 else names)


def percent_at_most(fraction: float) -> str:
    """Rounded up, because it is a promise."""
    return f"{math.ceil(fraction * 10_000) / 100:.2f}%"
