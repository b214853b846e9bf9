"""The publish stage: a run's own folder first, then the day's plan in force."""

from .run import Run, keep_failure, publish_plan
from .stored import PlanFigures, plan_before

__all__ = ["PlanFigures", "Run", "keep_failure", "plan_before", "publish_plan"]
