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
    try:
        next_time(cron, "UTC", datetime.now(UTC))
    except (ValueError, IndexError):
        remedy = "Write minute, hour, day, month and weekday, such as '0 22 * * *'."
        faults.append(Fault(f"--cron is {cron!r}, which names no time.", remedy))
    if faults:
        raise InvalidInputError(faults)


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
