"""What `cvrp check` does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..audit import Source, judge, read_plan
from ..intake import load_day
from ..records.outcome import Outcome
from ..settings.overrides import overrides_from_flags, resolve_settings
from ..travel import own_servers
from .console import Console


@own_servers()
def check(console: Console, input_path: Path, plan_path: Path, flags: Mapping[str, Any]) -> None:
    overrides = overrides_from_flags(flags)
    settings = resolve_settings(input_path, overrides)
    plan = read_plan(plan_path, settings.date, settings)
    if plan.date and flags.get("date") is None:
        settings = settings.model_copy(update={"date": plan.date})
    valid, day = load_day(input_path, settings, console.say)
    audit = judge(day, plan, Source(valid, settings))
    console.finish(
        Outcome(
            status="feasible" if audit.valid else "violated",
            date=day.date,
            cost=audit.cost,
            cost_parts=audit.cost_parts,
            distance=audit.distance,
            distance_unit=day.distance_unit,
            vehicles_used=len({(route.depot_id, route.vehicle_id) for route in audit.routes}),
            routes=list(audit.routes),
            unserved=list(audit.unserved),
            violations=list(audit.violations),
            vehicle_costs=list(audit.vehicle_costs),
            warnings=[*day.warnings, *audit.warnings],
        )
    )
