"""The flow that runs the four formulations and auto on one input."""

import base64
import csv
import io
from pathlib import Path

import httpx
from prefect import State, flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from ..compare import Comparison, Entry, compare_entries, entry_for, markdown_table, methods, text_table
from ..compare.chart import chart_png
from ..intake import load_day
from ..publish import Run
from ..publish.atomic import create_folder
from ..records.day import Day, depots_caveat
from ..records.monitor import Monitor, current_monitor
from ..records.outcome import failure_outcome
from ..report import as_code_block, failure_message, printable
from ..settings.options import Settings
from ..settings.overrides import Overrides, PlanOptions, resolve_settings
from ..solve.depots import solve_day
from ..solve.starting import start_afresh
from .connection import ServerLostError
from .ending import keeps_its_ending
from .notices import say
from .plan import RunFailedError
from .stage import stage


class DisagreementError(Exception):
    """What a caller of the flow gets where one formulation disproves another's claim."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.comparison = comparison

    def __str__(self) -> str:
        return " ".join(self.comparison.errors)


@flow(name="cvrp-compare", persist_result=False)
@keeps_its_ending
def compare_formulations(
    input_path: Path,
    out: Path | None = None,
    options: PlanOptions = PlanOptions(),  # type: ignore[valid-type]  # noqa: B008
) -> State:
    """Run the four formulations and auto on one input, one after the other.

    Args:
        input_path: A folder of tables, a workbook, or a VRPLIB or Solomon file.
        out: A folder to write the table and the chart to. They are artifacts of the run in any case.
        options: Options for this run. One that is left empty comes from plan.toml, else from its default.
    """
    monitor = current_monitor.get() or Monitor()
    try:
        day, settings = prepare(input_path, options)
        entries = [
            stage(method.formulation, retried=False)(_solve)(day, method, monitor)
            for method in methods(settings)
            if not monitor.stop.is_set()
        ]
        folder = out and out.absolute() / "comparisons" / Run(input_path, out, str(flow_run.id)).id
        left_out = [f"{aside.place.id}: {aside.reason}" for aside in day.set_aside]
        caveat = [depots_caveat(day.depots_chosen)] if day.depots_chosen else []
        comparison = report(compare_entries(entries, [*day.warnings, *left_out, *caveat]), folder)
    except Exception as error:
        outcome = failure_outcome(error)
        return Failed(message=failure_message(outcome), data=RunFailedError(outcome))
    if comparison.errors:
        return Failed(message=" ".join(comparison.errors), data=DisagreementError(comparison))
    return Completed(message="No formulation contradicts another.", data=comparison)


@stage("read and validate")
def prepare(input_path: Path, options: Overrides) -> tuple[Day, Settings]:
    # Any formulation but auto goes with textbook, and each row sets its own.
    settings = resolve_settings(input_path, options.model_copy(update={"formulation": "mtz"}))
    _, day = load_day(input_path, settings, say)
    return start_afresh(day, settings, "a comparison has no plan in force"), settings


def _solve(day: Day, settings: Settings, monitor: Monitor) -> Entry:
    return entry_for(day, settings, lambda day, settings: solve_day(day, settings, monitor, settings.formulation))


@stage("report")
def report(comparison: Comparison, folder: Path | None) -> Comparison:
    entries, chart = comparison.formulations, chart_png(comparison.formulations)
    get_run_logger().info("\n".join(map(printable, text_table(entries))))
    picture = f"![Bounds, costs and times](data:image/png;base64,{base64.b64encode(chart).decode()})"
    warnings = "\n" + as_code_block(comparison.warnings) if comparison.warnings else ""
    try:
        create_markdown_artifact(
            f"{markdown_table(entries)}\n{picture}\n{warnings}", key="comparison", description="The formulations"
        )
    except (httpx.HTTPError, ServerLostError):
        comparison = comparison.with_warnings("The Prefect server did not take the table and the chart.")
    if not folder:
        return comparison
    table = io.StringIO()
    columns = [name for name in Entry.model_fields if name not in ("note", "lacks_rule")]
    writer = csv.DictWriter(table, columns, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(entry.model_dump() for entry in entries)
    create_folder(folder, {"comparison.csv": table.getvalue().encode(), "comparison.png": chart})
    files = {"table_file": str(folder / "comparison.csv"), "chart_file": str(folder / "comparison.png")}
    return comparison.model_copy(update=files)
