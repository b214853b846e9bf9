"""The publish stage: a run's own folder first, then the day's plan in force."""

from .run import Run, keep_failure, publish_plan

__all__ = ["Run", "keep_failure", "publish_plan"]
