"""What the benchmarks on public instances share: best known costs, loading, and a log to resume from."""

import argparse
import csv
import json
import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from cvrp_flows.read import read_input
from cvrp_flows.records.day import Day
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions, resolve_settings
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

Result = dict[str, Any]


class Job(NamedTuple):
    file: Path
    known: dict[str, str]  # Its row of best-known.csv, if it has one
    solver: str

    def day(self, exact_fleet: bool = False) -> Day:
        given = {"rounding": self.known.get("rounding")}
        if exact_fleet and self.known.get("exact_vehicles"):
            given |= {"fleet": "exact", "vehicles": self.known["exact_vehicles"]}
        settings = resolve_settings(self.file, PlanOptions()) if self.file.is_dir() else Settings.model_validate(given)
        return build_day(validate_input(read_input(self.file, settings), settings), settings)


def arguments(description: str | None, seconds: float, jobs: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--best-known", type=Path, help="Default: best-known.csv in FOLDER or above it.")
    parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--match", default="", help="Take the instances whose name begins with this pattern.")
    parser.add_argument("--every", type=int, default=1, help="Take every n-th instance, by size of file.")
    parser.add_argument("--jobs", type=int, default=jobs, help="Solves at a time. Leave each of their threads a core.")
    return parser


def run_all(given: argparse.Namespace, name: str, run: Callable[[Job], Result | None]) -> list[Result]:
    """Each of `given.solvers` on each instance, but for those that the log called `name` has already."""
    files = [file for kind in ("*.vrp", "*.txt") for file in given.folder.glob(kind)]
    known = _best_known(given) if files else {}
    days = (table.parent for table in given.folder.glob("*/customers.*"))
    files = [file for file in files or days if re.match(given.match, file.name)]
    files = sorted(files, key=lambda file: (file.stat().st_size, file.name))[:: given.every]
    given.out.mkdir(parents=True, exist_ok=True)
    (log := given.out / f"{name}.jsonl").touch()
    done = {(each["instance"], each["solver"]): each for each in map(json.loads, log.read_text().splitlines())}
    wanted = [Job(file, known.get(file.name, {}), solver) for file in files for solver in given.solvers]
    with ProcessPoolExecutor(given.jobs) as pool, log.open("a") as lines:
        for result in filter(None, pool.map(run, [job for job in wanted if (job.file.stem, job.solver) not in done])):
            done[result["instance"], result["solver"]] = result
            print(json.dumps(result), file=lines, flush=True)
    return [done[key] for job in wanted if (key := (job.file.stem, job.solver)) in done]


def _best_known(given: argparse.Namespace) -> dict[str, dict[str, str]]:
    nearby = (where / "best-known.csv" for where in (given.folder, given.folder.parent))
    if not (table := given.best_known or next(filter(Path.exists, nearby), None)):
        sys.exit(f"There is no best-known.csv in {given.folder} or above it.")
    folder = given.folder.resolve().name
    with table.open(newline="") as rows:
        # Sets share names, such as PR11A, so the rows of this folder come last and win.
        own_last = sorted(csv.DictReader(rows), key=lambda row: Path(row["file"]).parent.name == folder)
    return {Path(row["file"]).name: row for row in own_last}
