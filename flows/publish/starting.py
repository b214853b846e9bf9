"""Where a run's solve starts: from the day's plan in force, if it has one. Ask while holding the day's lock."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..audit import Source
from ..records.day import Day
from ..records.edits import LEFT_OUT_BY_HAND
from ..records.outcome import drivers_of
from ..settings.options import Settings
from ..solve.edits import hold_edits, keep_out
from ..solve.starting import start_afresh, start_from
from .stored import plan_in_force, routes_file


def with_plan_in_force(day: Day, out: Path, settings: Settings, source: Source | None = None) -> Day:
    """Without `source`, every customer stays at the depot that `day` has."""
    if stored := plan_in_force(out, day.date):
        locked = drivers_of([route for route in stored.routes if route.vehicle_id in settings.lock])

        def served_from(day: Day, depots: Mapping[str, str]) -> Day:
            """A locked vehicle keeps its customers, even where another depot is nearer."""
            kept = {name: visits[0][0] for name, visits in locked.items()}
            return source.with_depots(day, {**kept, **depots}) if source else day

        day = hold_edits(served_from(day, {}), stored.edited, stored.routes, settings, served_from)
        day = keep_out(day, [name for name, why in stored.unserved().items() if why == LEFT_OUT_BY_HAND], settings)
        return start_from(day, stored.figures.run_id, stored.routes, settings)
    if not routes_file(out, day.date).exists():
        return start_afresh(day, settings, f"{day.date} had no plan yet")
    warning = f"The plan that was in force for {day.date} could not be read, so the day is planned afresh."
    return start_afresh(replace(day, warnings=(*day.warnings, warning)), settings, "there were no routes to keep")
