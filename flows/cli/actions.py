"""What each command does."""

import shlex
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrp_model import ModelRefusedError

from ..audit.baseline import cost_baseline, with_baseline
from ..audit.checking import check_day
from ..export.sol import sol_text
from ..faults import Fault, InvalidInputError
from ..intake import load_day
from ..locate import locate
from ..read import read_input
from ..read.draft_settings import draft_settings
from ..records.outcome import Outcome, columns_read, failure_outcome, plan_outcome
from ..records.plan import NoPlanError
from ..settings.options import Settings
from ..settings.overrides import overrides_from_flags, resolve_settings
from ..solve.ahead import compiling_for
from ..solve.depots import solve_day
from ..solve.other_depots import suggesting_other_depots
from ..solve.starting import start_afresh
from ..travel import own_servers, profile_warnings, require_travel_possible
from ..validate import validate_input
from .console import Console
from .samples import write_sample, write_settings
from .session import run_on_server
from .terminal import TerminalMonitor

if TYPE_CHECKING:
    from prefect import State

    from ..orchestration.ending import Ending

Flags = Mapping[str, Any]


def plan(console: Console, input_path: Path, out: Path, flags: Flags, edited: Path | None = None) -> None:
    options = overrides_from_flags(flags)

    def run() -> "State":
        from ..orchestration.launch import run_flow

        return run_flow(input_path, out, options, console.say, edited)

    def show(ending: "Ending") -> None:
        from ..orchestration.launch import outcome_of

        console.finish(outcome_of(ending.state).with_warnings(*ending.warnings))

    with nullcontext(False) if edited else compiling_for(input_path, options, console.say) as compiling:
        run_on_server(console, input_path, run, show, giving_way=compiling)


def solve(console: Console, input_path: Path, sol: Path | None, flags: Flags) -> None:
    options = overrides_from_flags(flags)
    with compiling_for(input_path, options, console.say):
        _solve(console, input_path, sol, resolve_settings(input_path, options))


@own_servers()
def _solve(console: Console, input_path: Path, sol: Path | None, settings: Settings) -> None:
    valid, day = load_day(input_path, settings, console.say)
    day = start_afresh(day, settings, "cvrp solve has no plan in force")
    if sol:
        _require_sol_possible(sol, len(day.depots))
    baseline = cost_baseline(day, settings.baseline, valid, settings) if settings.baseline else None
    monitor = TerminalMonitor(console)
    with monitor.handling_signals():
        try:
            with suggesting_other_depots(day, valid, settings, monitor):
                checked = check_day(day, solve_day(day, settings, monitor))
        except (NoPlanError, ModelRefusedError) as error:
            console.finish(failure_outcome(error, settings, day))
            return
        outcome = with_baseline(plan_outcome(checked, settings), baseline)
        try:
            if sol:
                sol.write_text(sol_text(checked), encoding="ascii")
        except OSError as error:
            outcome = outcome.with_values(status="failed", errors=[f"{sol} was not written: {error.strerror}."])
        console.finish(outcome)


def validate(console: Console, input_path: Path, flags: Flags) -> None:
    settings = resolve_settings(input_path, overrides_from_flags(flags))
    raw = read_input(input_path, settings)
    try:
        valid = validate_input(locate(raw, settings, console.say), settings)
        require_travel_possible(valid, settings)
        warnings = [*valid.warnings, *profile_warnings(valid.parsed["vehicles"], settings)]
        outcome = Outcome(status="valid", date=valid.date, warnings=warnings)
    except InvalidInputError as error:
        outcome = failure_outcome(error)
    console.finish(outcome.with_values(columns=columns_read(raw.readings)))


def init_from(console: Console, sheet: Path, folder: Path | None) -> None:
    raw = read_input(sheet, resolve_settings(sheet, overrides_from_flags({})))
    if not raw.readings:
        raise InvalidInputError(
            raw.faults or [Fault("A benchmark file needs no plan.toml.", "Plan it as it is.", sheet.name)]
        )
    file, input_path = write_settings(draft_settings(raw), sheet, folder)
    console.say(f"Wrote {file}. Correct it where it is wrong.")
    console.say(f"Check it with: cvrp validate {shlex.quote(str(input_path))}")
    if console.as_json:
        console.finish(Outcome(status="valid", columns=columns_read(raw.readings)))


def init(console: Console, folder: Path, sample: str, with_suite: bool = False) -> None:
    names = ", ".join(str(file.relative_to(folder)) for file in write_sample(sample, folder, with_suite))
    console.say(f"Wrote {names} to {folder}. The data is invented.")
    console.say(f"Plan it with: cvrp plan {shlex.quote(str(folder))} --out out")
    if console.as_json:
        console.finish(Outcome(status="valid"))


def _require_sol_possible(sol: Path, depot_count: int) -> None:
    if depot_count > 1:
        problem = f"--sol holds the routes of one depot, and the input has {depot_count}."
        raise InvalidInputError([Fault(problem, "Use --json or cvrp plan.")])
    if sol.is_dir() or not sol.parent.is_dir():
        raise InvalidInputError([Fault(f"--sol is {sol}.", "Name a file in a folder that exists.")])
