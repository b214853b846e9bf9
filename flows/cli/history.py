"""`cvrp history`, which only reads the output folder."""

from dataclasses import asdict
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..publish.history import days_in_force
from ..report.history import history_lines
from .console import Console


def history(console: Console, out: Path) -> None:
    if not any((out / name).is_dir() for name in ("routes", "runs")):
        problem = "holds no plans and no runs." if out.is_dir() else "is not a folder."
        raise InvalidInputError([Fault(problem, "Name the folder that cvrp plan was given as --out.", str(out))])
    days = days_in_force(out)
    rows = [asdict(day) | {"date": day.date.isoformat()} for day in days]
    lines = history_lines(days) if days else [f"No plan is in force in {out}."]
    console.conclude({"status": "valid", "days": rows}, [] if console.as_json else lines, 0)
