"""Asks the databases and object stores under [sources] whether anything has changed."""

import datetime
import math
from collections.abc import Callable

from ..faults import InvalidInputError
from ..read import names_for
from ..read.sources import sources_signature
from ..records.occasion import Occasion
from ..records.outcome import failure_outcome
from ..settings.overrides import PlanOptions, resolve_settings
from .job import Job


class Poller:
    """`signature` is what the sources held when they last answered, which may have been before a restart."""

    def __init__(self, job: Job, signature: str, say: Callable[[str], None]) -> None:
        self._job, self._say, self.signature = job, say, signature
        self._day: datetime.date | None = None
        self._polled_at, self._trouble = -math.inf, ""

    def finds_change(self, clock: float, now: datetime.datetime) -> bool:
        """Asks only when it is time to. A source that is back counts, as a run may have failed for want of it."""
        job = self._job
        try:
            sources = names_for(job.input_path).sources
            if not sources.tables or clock < self._polled_at + sources.poll_seconds:
                return False
            asked = resolve_settings(job.input_path, PlanOptions.model_validate(job.options)).date
        except (InvalidInputError, OSError):  # A faulty plan.toml has started a run, which reports it.
            return False
        self._polled_at = clock
        try:
            signature, day = sources_signature(sources, asked, Occasion.of("data", now, job.timezone))
        except Exception as error:  # Whatever a driver does, the schedule must go on.
            if not self._trouble:
                self._trouble = " ".join(failure_outcome(error).errors)
                self._say(f"The sources cannot be polled. {self._trouble}")
            return False
        if self._trouble:
            self._say("The sources answer again.")
        # At noon :date moves on, and brings other rows although none has changed.
        changed = bool(self._trouble) or (signature != self.signature and self._day in (None, day))
        self.signature, self._day, self._trouble = signature, day, ""
        return changed
