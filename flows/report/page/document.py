"""Puts the page together. The templates write every word and number; the scripts add the map and the picking."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Collection, Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from cvrp_model import wording as model_wording

from ...export.gpx import gpx_files
from ...faults import Check, Fault, by_cause
from ...records.history import DayFigures
from ...records.outcome import Outcome, columns_read
from ...records.plan import DayPlan
from ..history import history_chart
from ..reading import HEADINGS, reading_rows
from ..summary import proof_scope, summary_lines
from ..tables import checks_table
from . import wording
from .charts import solve_charts, time_axis
from .failing import failing_rows
from .places import TILE_SERVER, map_data, sketches
from .sheets import driver_sheets, left_out

if TYPE_CHECKING:
    from ...records.tables import RawInput
    from ...records.valid import ValidInput

# Beyond these, a browser takes too long to open the page.
MOST_STOPS_WITH_SHEETS = 20_000
MOST_LISTED = 5_000


def render_report(
    outcome: Outcome,
    *,
    plan: DayPlan | None = None,
    checks: Sequence[Check] = (),
    faults: Sequence[Fault] = (),
    valid: ValidInput | None = None,
    raw: RawInput | None = None,
    beside: Collection[str] = (),
    history: Sequence[DayFigures] = (),
) -> bytes:
    """A run that failed shows no routes, even if it has a `plan`. `raw` or `valid` give the failing rows' cells.

    `beside` names the files of the run's folder, to which the page may link.
    """
    plan = None if outcome.exit_code else plan
    sheets = driver_sheets(plan) if plan else []
    brief = sum(len(sheet.stops) for sheet in sheets) > MOST_STOPS_WITH_SHEETS
    geography = map_data(plan) if plan else None
    if geography:
        geography |= {"brief": brief, "unserved": geography["unserved"][:MOST_LISTED]}
    scripts, styles = [], ["assets/page.css"]
    if plan:
        scripts += ["assets/picking.js"]
        styles += ["assets/routes.css", "assets/print.css"]
    if geography:
        scripts += ["vendor/leaflet.js", "assets/backdrop.js", "assets/map.js"]
        styles.insert(0, "vendor/leaflet.css")
    explained = {*map(str, faults), *by_cause(faults)}
    read = raw or valid
    page = _templates().get_template("report.html")
    text = page.render(
        outcome=outcome,
        headline=summary_lines(outcome)[0],
        scope=proof_scope(outcome),
        plan=plan,
        several_depots=bool(plan and len(plan.day.depot_places) > 1),
        assumptions=wording.assumptions(plan) if plan else [],
        sheets=sheets,
        brief=brief,
        most_stops=MOST_STOPS_WITH_SHEETS,
        late=[(sheet, stop) for sheet in sheets for stop in sheet.late_stops],
        gpx={trip.vehicle: name for name, trip in gpx_files(plan).items() if name in beside} if plan else {},
        sketches=sketches(plan) if plan and not brief else {},
        axis=time_axis(min(s.start for s in sheets), max(s.finish for s in sheets)) if sheets else None,
        unserved=left_out(plan, outcome) if plan else [],
        geography=geography,
        charts=solve_charts(plan) if plan and not outcome.edited else [],
        history=history_chart(history, outcome.date),
        errors=[error for error in outcome.complaints if error not in explained],
        failing=failing_rows(faults, raw.tables if raw else valid.parsed if valid else {}),
        fault_count=len(faults),
        checks=checks_table(checks),
        reading=reading_rows(columns_read(read.readings)) if read else [],
        reading_headings=HEADINGS,
        styles=map(_asset, styles),
        scripts=map(_asset, scripts),
        policy=_policy(scripts, tiles=bool(geography and geography["tiles"])),
    )
    return text.encode("utf-8", "backslashreplace")


def compile_templates() -> None:
    """So that a caller who has to wait anyway spares `render_report` the time."""
    for name in _templates().list_templates():
        _templates().get_template(name)


def _policy(scripts: Sequence[str], tiles: bool) -> str:
    """The browser runs only our scripts, and may fetch nothing but street tiles."""
    digests = (base64.b64encode(hashlib.sha256(_asset(name).encode()).digest()).decode() for name in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    images = f"data: {TILE_SERVER}" if tiles else "data:"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src {images}; "
        "base-uri 'none'; form-action 'none'"
    )


@cache
def _asset(name: str) -> str:
    """Without its link to a source map, which a browser's developer tools would ask for."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        amount=wording.amount,
        clock=wording.clock,
        duration=wording.duration,
        figure=wording.figure,
        lateness=wording.lateness,
        break_terms=wording.break_terms,
        gap=model_wording.percent_at_most,
    )
    templates.globals.update(
        time_axis=time_axis,
        counted=wording.counted,
        cost_terms=wording.cost_terms,
        inf=float("inf"),
        most_listed=MOST_LISTED,
    )
    return templates
