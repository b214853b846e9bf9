"""The `cvrp` command as a user runs it: start-up time, plan quality and memory. Linux only.

Usage: python benchmarks/end_to_end.py INSTANCES, a folder with the instance files somewhere below it.
"""

import argparse
import json
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas
import psutil

CVRP = Path(sysconfig.get_path("scripts")) / "cvrp"
SOLVED = {"C101.txt": 827.3, "R101.txt": 1637.7}
PLANNED = {"ORTEC-n323-k21.vrp": 214071, "Loggi-n1001-k31.vrp": 284356}


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def run(*arguments: object, program: Sequence[object] = (CVRP,)) -> Measured:
    """Memory is the peak over the command and its children, the temporary Prefect server among them."""
    with tempfile.TemporaryFile("w+") as output:
        started, peak = time.monotonic(), 0
        process = psutil.Popen(list(map(str, [*program, *arguments])), stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error, psutil.TimeoutExpired):
                peak = max(peak, sum(part.memory_info().rss for part in [process, *process.children(recursive=True)]))
                process.wait(0.2)
        seconds = time.monotonic() - started
        output.seek(0)
        return Measured(output.read(), seconds, peak / 1e6)


def print_row(command: str, measured: Measured, best_known: float) -> dict[str, Any]:
    answer: dict[str, Any] = json.loads(measured.output)
    if answer["cost"] is None:
        sys.exit(f"{command} gave no plan: {answer['errors']}")
    above = round(answer["cost"] / best_known - 1, 6) + 0.0
    print(
        f"| `{command}` | {answer['cost']:,.1f} | {above:.2%} | {answer['solve_seconds']:.1f} s "
        f"| {measured.seconds:.1f} s | {measured.megabytes:.0f} MB |",
        flush=True,
    )
    return answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    folder = parser.parse_args().instances
    files = {name: next(folder.rglob(name)) for name in SOLVED | PLANNED}
    run("solve", files["C101.txt"], "--iterations", 1)  # Compiles, if that is still to do.
    print(f"`cvrp --help`: {sorted(run('--help').seconds for _ in range(5))[2]:.2f} s, the median of five.\n")
    print("| Command | Cost | Above the best known | Solving | In all | Peak memory |\n|---|---|---|---|---|---|")
    for name, best_known in SOLVED.items():
        print_row(
            f"cvrp solve {name} --time-limit 20", run("solve", files[name], "--time-limit", 20, "--json"), best_known
        )
    for name, best_known in PLANNED.items():
        with tempfile.TemporaryDirectory() as out:
            answer = print_row(f"cvrp plan {name}", run("plan", files[name], "--out", out, "--json"), best_known)
            if pandas.read_parquet(Path(out) / "routes")["leg_distance"].sum() != answer["distance"]:
                sys.exit(f"The published legs of {name} do not add up to its distance.")


if __name__ == "__main__":
    main()
