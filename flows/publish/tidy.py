"""Deleting what is no longer needed: the drafts of killed runs, and old run folders."""

import datetime
from contextlib import suppress
from pathlib import Path

from .atomic import drafts_folder, remove_drafts, remove_folder
from .locks import write_lock
from .run import Run, start_of_run
from .stored import planned_days, run_in_force


def sweep_drafts(out: Path) -> None:
    with write_lock(out):
        days = list(out.glob("routes/plan_date=*"))
        for folder in (drafts_folder(out), out / "runs", *days):
            remove_drafts(folder)
        for day in days:
            with suppress(OSError):  # Only one that held nothing but a draft goes.
                day.rmdir()


def prune_runs(run: Run, keep_days: int) -> list[str]:
    """Deletes the folders of runs that began more than `keep_days` before this one. Returns warnings."""
    oldest_kept = run.started_at - datetime.timedelta(days=keep_days)
    try:
        with write_lock(run.out):
            in_force = {day: run_in_force(run.out, day) for day in planned_days(run.out)}
            if unknown := [day for day, run_id in in_force.items() if run_id is None]:
                return [f"No run folder was pruned: the plan in force for {unknown[0]} cannot be read. Plan it again."]
            spared = {run.id, *in_force.values()}
            for folder in list((run.out / "runs").iterdir()):
                if folder.name not in spared and (start := _start_of(folder)) and start < oldest_kept:
                    remove_folder(folder, drafts_folder(run.out))
    except OSError as error:
        return [f"Old run folders were not pruned: {error}"]
    return []


def _start_of(folder: Path) -> datetime.datetime | None:
    """None for anything that is not a run's folder."""
    return start_of_run(folder.name) if folder.is_dir() and not folder.is_symlink() else None
