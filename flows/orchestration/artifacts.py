"""What a run shows in the Prefect UI."""

import base64
from collections.abc import Sequence

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from ..export.rows import Row
from ..faults import Check, Fault
from ..records.history import DayFigures
from ..records.outcome import Outcome, PlanFigures
from ..records.plan import DayPlan
from ..report import summary_markdown
from ..report.change import change_markdown
from ..report.history import HistoryChart, history_chart
from ..report.history_picture import history_png
from ..report.layout import Layout, lay_out
from ..report.picture import map_png
from ..report.tables import (
    changes_table,
    checks_table,
    faults_table,
    first_rows,
    html_table,
    unserved_table,
    vehicles_table,
)

# Prefect's limit for an artifact is 1.5 MB.
_TABLE_BYTES = 1_000_000
_TABLE_ROWS = 1000


def attach_artifacts(
    outcome: Outcome,
    *,
    plan: DayPlan | None,
    checks: Sequence[Check],
    faults: Sequence[Fault],
    before: PlanFigures | None,
    history: Sequence[DayFigures] = (),
) -> None:
    """A table without rows is left out, and so is a map without coordinates."""
    summary = summary_markdown(outcome)
    if before and outcome.cost is not None:
        summary += "\n" + change_markdown(outcome, before)
    create_markdown_artifact(summary, key="plan-summary", description="How the run ended")
    if plan:
        if layout := lay_out(plan):
            create_markdown_artifact(_map_markdown(layout), key="plan-map", description="The routes on a map")
        _attach_table("plan-vehicles", "The vehicles in use", vehicles_table(plan))
        _attach_table("plan-changes", "Who was added, dropped and moved", changes_table(outcome.changes))
        _attach_table("plan-unserved", "The customers who are not served", unserved_table(plan), prose=True)
    if chart := history_chart(history, outcome.date):
        description = f"The {chart.slots} days up to {chart.last}"
        create_markdown_artifact(_history_markdown(chart), key="plan-history", description=description)
    passed = sum(check.passed for check in checks)
    _attach_table("validation-checks", f"{passed} of {len(checks)} checks of the input passed", checks_table(checks))
    _attach_table("validation-faults", "What to mend in the input", faults_table(faults), prose=True)


def _map_markdown(layout: Layout) -> str:
    """Not an image artifact, whose page would print the whole address."""
    key = "A colour is a route, numbered as in the table of vehicles. ■ is a depot."
    if layout.homes:
        key += " □ is another place where a route starts or ends."
    if layout.unserved:
        key += " A red cross is an unserved customer."
    if layout.unplaced:
        key += f" Customers left out for lack of coordinates: {layout.unplaced:,}."
    return f"{key}\n\n{_image('Map of the routes', map_png(layout))}"


def _history_markdown(chart: HistoryChart) -> str:
    key = "A bar is a day's plan in force. Orange is far from the usual."
    remarks = "".join(f"- {remark}\n" for remark in chart.remarks)
    return f"{key}\n\n{_image('Chart of the last days', history_png(chart))}\n{remarks}"


def _image(title: str, png: bytes) -> str:
    return f"![{title}](data:image/png;base64,{base64.b64encode(png).decode()})\n"


def _attach_table(key: str, description: str, rows: list[Row], *, prose: bool = False) -> None:
    """Prefect's own tables can be searched, but do not wrap their cells, which would hide the end of a sentence."""
    shown = first_rows(rows, _TABLE_ROWS, _TABLE_BYTES)
    if len(shown) < len(rows):
        description += f": the first {len(shown):,} of {len(rows):,} rows. The run's folder has them all"
    if shown and prose:
        create_markdown_artifact(html_table(shown), key=key, description=description)
    elif shown:
        create_table_artifact(shown, key=key, description=description)
