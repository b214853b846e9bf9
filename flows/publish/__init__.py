"""The publish stage: a run's own folder first, then the day's plan in force."""

from .edited import edited_plan
from .locks import day_lock
from .run import Run, keep_failure, publish_plan
from .standing import frozen_plan, kept_plan
from .starting import with_plan_in_force
from .stored import plan_before
from .tidy import prune_runs, sweep_drafts
from .trail import Trail

__all__ = [
    "Run",
    "Trail",
    "day_lock",
    "edited_plan",
    "frozen_plan",
    "keep_failure",
    "kept_plan",
    "plan_before",
    "prune_runs",
    "publish_plan",
    "sweep_drafts",
    "with_plan_in_force",
]
