"""Notices an export that was cut off, by how much less it orders. Ask while holding the day's lock."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median_high

from cvrp_model import wording

from ..faults import Fault, InvalidInputError
from ..records.history import Ordered
from ..records.valid import ValidInput
from ..settings.options import Settings
from .history import ordered_on

_WARNING_ABOVE = 0.5
_WEEKS_SEARCHED, _WEEKS_COMPARED = 8, 4
_ROUNDING = 1e-9


def checked_for_drop(valid: ValidInput, out: Path, settings: Settings) -> ValidInput:
    """Raises `InvalidInputError` for a fall beyond `max_drop`. Without that, or with `force`, it adds a warning."""
    if valid.ordered is None or not (reference := _reference(out, valid.date)):
        return valid
    usual, source = reference
    limit = _WARNING_ABOVE if settings.max_drop is None else settings.max_drop
    if not (falls := list(_falls(usual, valid.ordered, limit))):
        return valid
    file = valid.parsed.get("orders", valid.parsed["customers"]).file
    problem = f"{wording.listed(falls)}, against {source}."
    if settings.max_drop is None:
        remedy = 'Check that the export is complete. max_drop = "50%" in plan.toml stops such a run.'
    elif settings.force:
        remedy = "That is more than max_drop allows, and --force overrides it."
    else:
        problem += f" That is more than max_drop, {limit * 100:.10g}%."
        remedy = "Check that the export is complete. If it is, run cvrp plan with --force."
        raise InvalidInputError([Fault(problem, remedy, file)], valid.warnings, valid.checks)
    return replace(valid, warnings=(str(Fault(problem, remedy, file)), *valid.warnings))


def _reference(out: Path, date: datetime.date) -> tuple[Ordered, str] | None:
    """A holiday must not lower the bar: an empty day is passed over, and of two middle days the busier counts."""
    if in_force := ordered_on(out, date):
        return in_force, f"the plan in force for {date}"
    weeks = range(1, min(_WEEKS_SEARCHED, (date.toordinal() - 1) // 7) + 1)
    earlier = (ordered_on(out, date - datetime.timedelta(weeks=week)) for week in weeks)
    if not (days := list(islice((day for day in earlier if day and day.stops), _WEEKS_COMPARED))):
        return None
    loads = {kind: median_high(day.loads[kind] for day in days if kind in day.loads) for kind in days[0].loads}
    source = f"the median of the last {len(days)} {date:%A}s" if len(days) > 1 else f"the last {date:%A}"
    return Ordered(median_high(day.stops for day in days), loads), f"{source} with a plan"


def _falls(usual: Ordered, now: Ordered, limit: float) -> Iterator[str]:
    figures: list[tuple[str, float, float]] = [("the stops fall", usual.stops, now.stops)]
    figures += [(f"the {kind} falls", usual.loads[kind], now.loads[kind]) for kind in now.loads if kind in usual.loads]
    for words, before, after in figures:
        if before and (fall := 1 - after / before) > limit + _ROUNDING:
            yield f"{words} from {wording.amount(before)} to {wording.amount(after)} (by {fall * 100:.3g}%)"
