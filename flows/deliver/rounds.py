"""Bringing every target up to date. Each has its try before any has a second, so one that is down delays little."""

import datetime
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cvrp_model import wording

from ..faults import ServiceError, SetupError
from ..publish.stored import planned_days
from ..records.delivery import Delivery
from ..records.outcome import Outcome, failure_outcome
from ..remote import Address, RefusedError, public_url
from .store import SCHEMES, StoreTarget
from .target import Result, Target

RETRY_SECONDS = (2.0, 6.0)


def deliver_plans(
    outcome: Outcome, out: Path, urls: Sequence[str], folder: Path, say: Callable[[str], None] = lambda line: None
) -> Outcome:
    """Delivers every day in force that a target lacks, and adds to `outcome` how that went. It never raises.

    The path of a SQLite file starts from `folder`.
    """
    days = sorted(planned_days(out), key=lambda day: (day == outcome.date, day), reverse=True)
    errands = waiting = [_Errand(url, public_url(url)) for url in dict.fromkeys(urls) if days]
    for delay in (0, *RETRY_SECONDS):
        if waiting:
            time.sleep(delay)
        for errand in waiting:
            errand.attempt(out, days, folder, say)
        waiting = [errand for errand in waiting if errand.may_pass]
    warnings = [warning for errand in errands for warning in errand.warnings(outcome.date)]
    return outcome.with_values(deliveries=[errand.delivery() for errand in errands]).with_warnings(*warnings)


@dataclass(repr=False)
class _Errand:
    """How far one target has come."""

    url: str
    name: str
    results: dict[datetime.date, Result] = field(default_factory=dict)
    error: str | None = None
    may_pass: bool = False

    def attempt(self, out: Path, days: list[datetime.date], folder: Path, say: Callable[[str], None]) -> None:
        address = None
        try:
            address = Address.of(self.url, folder)
            self.name = address.public
            say(f"{self.error} Trying again." if self.error else f"Delivering to {self.name}.")
            self.error, self.may_pass = None, False
            self._deliver(_target(address, out), [day for day in days if day not in self.results])
        except ServiceError as error:
            self.error, self.may_pass = str(error), not isinstance(error, SetupError)
        except Exception as error:  # The other targets and the run's report are still to come.
            words = " ".join(failure_outcome(error).errors)
            self.error = f"{self.name}: {address.scrub(words) if address else type(error).__name__}."

    def _deliver(self, target: Target, days: list[datetime.date]) -> None:
        refused: dict[datetime.date, RefusedError] = {}
        for day, result in target.catch_up(days):
            if isinstance(result, RefusedError):
                refused[day] = result
            else:
                self.results[day] = result
        if refused:
            self.error = f"{next(iter(refused.values()))} It lacks the plan in force for {_listed(sorted(refused))}."

    def _days(self, result: Result) -> list[datetime.date]:
        return sorted(day for day, own in self.results.items() if own is result)

    def delivery(self) -> Delivery:
        return Delivery(target=self.name, delivered=self._days(Result.DELIVERED), error=self.error)

    def warnings(self, date: datetime.date | None) -> list[str]:
        warnings = []
        if date in self._days(Result.NEWER):
            warnings.append(
                f"{self.name} keeps its plan for {date}, which is newer than the one in force here and comes from "
                "another output folder. To replace it, plan the day again with --force."
            )
        if damaged := self._days(Result.DAMAGED):
            warnings.append(
                f"{self.name} cannot be given the plan for {_listed(damaged)}: the day's file or its run's folder is "
                "damaged or gone. Plan that day again, or remove its folder under routes."
            )
        return warnings


def _target(address: Address, out: Path) -> Target:
    if address.is_database:
        from .database import DatabaseTarget  # A run without a database need not wait for SQLAlchemy's import.

        return DatabaseTarget(address, out)
    if address.scheme not in SCHEMES:
        raise SetupError(
            f"{address} is neither a database nor an object store. "
            "Begin it with postgresql://, sqlite:///, s3://, gs:// or az://."
        )
    return StoreTarget(address, out)


def _listed(days: list[datetime.date]) -> str:
    return wording.listed_briefly([str(day) for day in days])
