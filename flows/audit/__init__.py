"""Somebody's plan against a day: every rule that it breaks, and what it truly costs."""

from pathlib import Path

from ..records.day import Day
from .judging import Audit, judge
from .matching import Source
from .reading import read_edited_plan, read_plan
from .written import WrittenPlan

__all__ = ["Audit", "Source", "WrittenPlan", "audit_plan", "judge", "read_edited_plan", "read_plan"]


def audit_plan(day: Day, path: Path, source: Source | None = None) -> Audit:
    """Raises InvalidInputError for an unreadable file. Costing a stop from another depot needs `source`."""
    return judge(day, read_plan(path, day.date, source.settings if source else None), source)
