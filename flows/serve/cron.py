"""When a cron schedule fires, by the very rules of Prefect's scheduler."""

import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import available_timezones

from prefect.server.schemas.schedules import CronSchedule

from ..faults import Fault, InvalidInputError


def require_schedule(cron: str, timezone: str) -> None:
    faults = []
    if timezone not in available_timezones():
        faults.append(Fault(f"--timezone is {timezone!r}.", "Name a time zone, such as Europe/Berlin or UTC."))
    if not _names_a_time(cron):
        faults.append(Fault(f"--cron is {cron!r}, which names no time.", _remedy(cron)))
    elif _fires_every_second(cron):
        problem = f"--cron is {cron!r}, which fires every second: Prefect reads the sixth field as the seconds."
        faults.append(Fault(problem, _remedy(cron)))
    if faults:
        raise InvalidInputError(faults)


def _names_a_time(cron: str) -> bool:
    try:
        next_time(cron, "UTC", datetime.now(UTC))
    except (ValueError, IndexError):
        return False
    return True


def _fires_every_second(cron: str) -> bool:
    if not (seconds := cron.split()[5:6]):
        return False
    times = _times(f"* * * * * {seconds[0]}", "UTC", start=datetime.now(UTC), n=60)
    return len({time.second for time in times}) == 60


def _remedy(cron: str) -> str:
    """Spring and Quartz put the seconds first, and write ? for any day."""
    fields = cron.replace("?", "*").split()
    if len(fields) > 5 and _names_a_time(meant := " ".join(fields[1:6])):
        return f"Write minute, hour, day, month and weekday. You probably mean {meant!r}."
    return "Write minute, hour, day, month and weekday, such as '0 22 * * *'."


def next_time(cron: str, timezone: str, now: datetime) -> datetime:
    return _times(cron, timezone, n=1, start=now)[0]


def last_time(cron: str, timezone: str, since: datetime, now: datetime) -> datetime | None:
    """Prefect only counts forwards, and not far, so we look back over a growing span."""
    span = timedelta(minutes=1)
    while True:
        start = max(since, now - span)
        if times := [time for time in _times(cron, timezone, start=start, end=now) if start <= time <= now]:
            return times[-1]
        if start == since:
            return None
        span *= 2


def _times(
    cron: str, timezone: str, start: datetime, end: datetime | None = None, n: int | None = None
) -> list[datetime]:
    return list(asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=n, start=start, end=end)))
