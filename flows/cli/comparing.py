"""What `cvrp compare` does."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..compare import Comparison, text_table
from ..settings.overrides import overrides_from_flags
from .console import Console
from .session import run_on_server

if TYPE_CHECKING:
    from prefect import State

    from ..orchestration.ending import Ending


def compare(console: Console, input_path: Path, out: Path | None, flags: Mapping[str, Any]) -> None:
    options = overrides_from_flags(flags)

    def run() -> "State":
        from ..orchestration.compare import compare_formulations

        return compare_formulations(input_path, out, options, return_state=True)

    def show(ending: "Ending") -> None:
        from ..orchestration.compare import DisagreementError
        from ..orchestration.launch import outcome_of

        result = ending.state.result(raise_on_failure=False)
        if isinstance(result, DisagreementError):
            result = result.comparison
        if isinstance(result, Comparison):
            _show(console, result.with_warnings(*ending.warnings))
        else:
            console.finish(outcome_of(ending.state).with_warnings(*ending.warnings))

    run_on_server(console, input_path, run, show)


def _show(console: Console, comparison: Comparison) -> None:
    lines = [
        *text_table(comparison.formulations),
        *(f"Warning: {warning}" for warning in comparison.warnings),
        *(f"Error: {error}" for error in comparison.errors),
        *filter(None, [comparison.table_file, comparison.chart_file]),
    ]
    console.conclude(comparison.model_dump(mode="json"), lines, exit_code=int(bool(comparison.errors)))
