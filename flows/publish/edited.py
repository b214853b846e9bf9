"""A plan that was edited by hand, set against the plan in force. Ask while holding the day's lock."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from ..audit import Source, WrittenPlan
from ..audit.adopting import adopt
from ..records.day import Day, Origin
from ..records.edits import LEFT_OUT_BY_HAND, NOT_YET_PLANNED, STILL_UNSERVED, Edits
from ..records.outcome import drivers_of, routes_of
from ..records.plan import DayPlan
from .stored import plan_in_force


def edited_plan(day: Day, written: WrittenPlan, source: Source, out: Path) -> DayPlan:
    """A route counts as edited if it differs from the one in force, or if that one did. Raises `RefusedPlanError`."""
    stored = plan_in_force(out, day.date)
    drivers = drivers_of(stored.routes) if stored else {}
    unserved = stored.unserved() if stored else {}
    listed = Counter(stop for route in written.routes for stop in route.stops)

    def why_unserved(name: str) -> str:
        if not stored or listed[name] < len(drivers.get(name, ())):
            return LEFT_OUT_BY_HAND
        reason = unserved.get(name, NOT_YET_PLANNED)
        return reason if reason in (LEFT_OUT_BY_HAND, NOT_YET_PLANNED) else STILL_UNSERVED

    plan = adopt(day, written, source, why_unserved)
    now = {route.vehicle: (route.trips, route.split_visits) for route in routes_of(plan)}
    if not stored:
        return replace(plan, day=replace(plan.day, edits=Edits(by_hand=True, held=tuple(now))))
    before = {route.vehicle: (route.trips, route.split_visits) for route in stored.routes}
    edited = dict.fromkeys(stored.edited)
    held = tuple(each for each in {**now, **before, **edited} if each in edited or now.get(each) != before.get(each))
    same = (
        [f"{written.file} has the same routes as the plan in force. Were your changes saved?"] if now == before else []
    )
    origin, warnings = Origin(stored.figures.run_id, drivers, (), 0), (*plan.day.warnings, *same)
    return replace(plan, day=replace(plan.day, origin=origin, edits=Edits(by_hand=True, held=held), warnings=warnings))
