"""Why and for when a run was asked for, and which day it therefore plans."""

import datetime
from dataclasses import dataclass, field
from typing import Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..faults import Fault, InvalidInputError
from ..settings.options import Trigger
from .tables import Findings, Table

_NOON = 12


@dataclass(frozen=True)
class Occasion:
    """`time` is when the run was due, on the operator's clock."""

    trigger: Trigger = "manual"
    time: datetime.datetime = field(default_factory=datetime.datetime.now)

    @classmethod
    def of(cls, trigger: Trigger, due: datetime.datetime, timezone: str | None) -> Self:
        try:
            zone = ZoneInfo(timezone) if timezone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            fault = Fault(f"timezone is {timezone!r}.", "Give a name such as Europe/Berlin.")
            raise InvalidInputError([fault]) from None
        return cls(trigger, datetime.datetime.fromtimestamp(due.timestamp(), zone))

    @property
    def next_day(self) -> datetime.date:
        """Today until noon, then tomorrow."""
        return self.time.date() + datetime.timedelta(days=self.time.hour >= _NOON)

    def planned_day(self, orders: Table | None, asked: datetime.date | None) -> datetime.date:
        """The day asked for, else the orders' only date, else the next day. A schedule never turns back by itself."""
        if asked is not None:
            return asked
        dates: set[datetime.date] = set(orders.values("date")) - {None} if orders else set()
        only = dates.pop() if len(dates) == 1 else self.next_day
        return max(only, self.next_day) if self.trigger == "schedule" else only

    def is_frozen(self, date: datetime.date, freeze_at: datetime.time | None) -> bool:
        """By the clock now, and not by when the run was due: the vehicles are being loaded either way."""
        if freeze_at is None or self.trigger == "manual":
            return False
        return (
            datetime.datetime.now().timestamp()
            >= datetime.datetime.combine(date, freeze_at, self.time.tzinfo).timestamp()
        )

    def check_freshness(self, orders: Table | None, date: datetime.date, findings: Findings) -> None:
        """An order without a date holds for every day, so it is never stale."""
        last = max(orders.values("date", datetime.date.max)) if orders else datetime.date.max
        if orders and self.trigger == "schedule" and last < self.next_day:
            problem = f"stale data: the last order is for {last}, and this scheduled run is for {self.next_day}."
            findings.faults.append(Fault(problem, "Check the export that writes the file.", orders.file))
        elif self.trigger != "manual" and date < self.time.date():
            findings.warnings.append(f"{date} is a past day. Check the orders' dates and the setting date.")
