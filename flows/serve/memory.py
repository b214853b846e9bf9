"""What a job remembers across a restart. Losing it costs one run, so no fault here stops the service."""

from contextlib import suppress
from datetime import datetime
from typing import Any, Self

from pydantic import AwareDatetime, BaseModel

from .job import Job


class Memory(BaseModel):
    """`changed_at` is when the input or options last changed, `scheduled_since` when the schedule did or was off."""

    signature: str
    options: dict[str, Any]
    changed_at: AwareDatetime
    schedule: tuple[str, str]
    scheduled_since: AwareDatetime
    sources_signature: str = ""

    @classmethod
    def recall(cls, job: Job, signature: str, now: datetime) -> Self:
        """Whatever differs from the last time has changed `now`."""
        schedule = (job.cron, job.timezone)
        memory = cls(signature=signature, options=job.options, changed_at=now, schedule=schedule, scheduled_since=now)
        with suppress(OSError, ValueError):
            before = cls.model_validate_json(job.own_file(".json").read_bytes())
            if (before.signature, before.options) == (signature, job.options):
                memory.changed_at = before.changed_at
            memory.sources_signature = before.sources_signature
            if before.schedule == schedule:
                memory.scheduled_since = before.scheduled_since
        memory.store(job)
        return memory

    def store(self, job: Job) -> None:
        with suppress(OSError):
            draft = job.own_file(".draft")
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(self.model_dump_json(), encoding="utf-8")
            draft.replace(job.own_file(".json"))
