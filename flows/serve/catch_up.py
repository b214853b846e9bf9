"""What is owed after downtime or a pause: the missed night, else a run for what changed meanwhile, else nothing."""

from datetime import datetime, timedelta

from .cron import last_time
from .memory import Memory
from .runs import Runs, trigger_of


def missed_night(runs: Runs, memory: Memory, now: datetime) -> datetime | None:
    """The time to give the run that makes up for it, from which its day follows."""
    night = last_time(runs.job.cron, runs.job.timezone, memory.scheduled_since, now)
    if night is None or any(trigger_of(run) == "schedule" for run in runs.answered(now, since=night)):
        return None
    return night if now - night < timedelta(days=1) else now  # An older night's day is over.


def change_is_unplanned(runs: Runs, memory: Memory, now: datetime) -> bool:
    last = next((run for run in runs.answered(now) if trigger_of(run) != "manual"), None)
    if last is None or (started := last.start_time or last.expected_start_time) is None:
        return True
    # Another system's event is owed a run too, though the files look the same.
    unanswered = runs.unanswered(now, since=started)
    return memory.changed_at > started or any(trigger_of(run) == "data" for run in unanswered)
