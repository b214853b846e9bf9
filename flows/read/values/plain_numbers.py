"""Plain numbers as times and durations. They are minutes, unless they are plainly something else: then we ask."""

from collections.abc import Collection

from ...faults import Fault
from ...records.columns import Column
from ...settings.options import how_to_set
from .times import clock

_DAY = 24 * 60
# Below this, clock times would mostly lie in the night, and are more likely the minutes of an example.
_EARLIEST_CLOCK_TIME = 500
_LEAST_SECONDS = 3600
_LONGEST_STOP, _SHORTEST_DAY = 4 * 60, 24


def doubt_about_times(numbers: Collection[float], where: Fault, on_the_globe: bool) -> Fault | None:
    """`numbers` are those of all a table's time columns, and `where` names the table and the first of them."""
    plain = sorted(set(numbers) - {0})
    if not plain or not (other := _other_reading(plain, on_the_globe)):
        return None
    setting, words, example, minutes = other
    problem = (
        f"{where.column} and the other times are plain numbers. {example:.15g} could be minutes after midnight, which "
        f"is {clock(example)}, or {words}, which is {clock(minutes)}."
    )
    remedy = f'Set {how_to_set("times", setting)} for {clock(minutes)}, or "minutes" for {clock(example)}.'
    return Fault(problem, remedy, where.file, column=where.column, confined=False)


def _other_reading(plain: list[float], on_the_globe: bool) -> tuple[str, str, float, float] | None:
    first, last = plain[0], plain[-1]
    # A lone 9999 or 100000 stands for no limit.
    if first >= _LEAST_SECONDS and last > 2 * _DAY and (len(plain) > 2 or not any(each % 60 for each in plain)):
        return "seconds", "seconds", first, first / 60
    if (
        _EARLIEST_CLOCK_TIME <= plain[len(plain) // 2] <= last < 3600
        and all(each % 100 < 60 and each.is_integer() for each in plain)
        and (sum(_roundness(each % 100) - _roundness(each % 60) for each in plain) > 0)
    ):
        example = next(each for each in plain if _roundness(each % 100) > _roundness(each % 60))
        return "hhmm", "a clock time", example, example // 100 * 60 + example % 100
    if last <= 24 and on_the_globe:
        return "hours", "hours", last, last * 60
    return None


def _roundness(minute: float) -> int:
    return 3 if minute == 59 else sum(minute % step == 0 for step in (60, 30, 15, 5))


def warning_about_hours(numbers: Collection[float], name: str) -> str | None:
    """For closing times such as 17, which on a plane may well be an example's minutes."""
    if 0 < (last := max(numbers, default=0)) <= 24:
        return (
            f"{name} {last:g} was read as minutes after midnight, which is {clock(last)}. "
            "If hours are meant, write clock times such as 17:00."
        )
    return None


def doubt_about_durations(
    numbers: Collection[float], column: Column, header: str, table: str
) -> tuple[str, str] | None:
    """The problem and the remedy, for a column whose header names no unit."""
    plain = sorted(set(numbers) - {0})
    if not plain:
        return None
    if column.long:
        hours, seconds = plain[-1] <= _SHORTEST_DAY, plain[0] > 2 * _DAY and plain[0] % 60 == 0
    else:
        hours = plain[-1] <= 2 and not all(each.is_integer() for each in plain)
        seconds = plain[0] >= 60 and plain[-1] > _LONGEST_STOP / 2 and not any(each % 30 for each in plain)
        seconds |= plain[len(plain) // 2] > _LONGEST_STOP
    if not (hours or seconds):
        return None
    other = "hours" if hours else "seconds"
    return (
        f"the column {header!r} names no unit, and {plain[-1]:g} could be minutes or {other}.",
        f'Write {column.name} = "{other}" or "minutes" under [units.{table}] in plan.toml, or add it to the header.',
    )
