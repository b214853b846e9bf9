"""Kill `cvrp plan` at random moments, and fill its disk. Is the plan in force whole, and does the next run succeed?

    python benchmarks/kills.py [--kills 50] [--seed 0] [--small-disk FOLDER]

Every run is forked from this process, which has done the imports, and talks to one real Prefect server. Every second
kill is aimed at publishing: it falls at a random moment after the run's first draft appears. POSIX only.
"""

import argparse
import gc
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

DATE = "2030-01-01"
CUSTOMERS = 3
# The textbook model needs no compiled search, which each fork would have to load.
FLAGS = ["--date", DATE, "--formulation", "mtz", "--textbook", "--threads", "1"]
POLL_SECONDS = 0.0002
RUN_SECONDS = 300


def write_input(folder: Path, reach: int) -> Path:
    """Customers on a line, so the best plan is twice `reach` long, and tells which input it came from."""
    folder.mkdir()
    customers = "".join(f"c{step},{reach - step},0,1\n" for step in range(CUSTOMERS))
    (folder / "customers.csv").write_text(f"id,x,y,demand\n{customers}")
    (folder / "depots.csv").write_text("id,x,y\nhub,0,0\n")
    (folder / "vehicles.csv").write_text("id,capacity\nvan,9\n")
    return folder


def start(folder: Path, out: Path) -> multiprocessing.Process:
    from cvrp_flows.cli import run

    def plan() -> None:
        with (folder.parent / "last-run.log").open("w") as log:
            exit_code = run(["plan", str(folder), "--out", str(out), *FLAGS], log, log)
        os._exit(exit_code)

    process = multiprocessing.get_context("fork").Process(target=plan, daemon=True)
    process.start()
    return process


def exit_code_of(process: multiprocessing.Process) -> int | None:
    process.join(RUN_SECONDS)
    process.kill()
    return process.exitcode


def day_file(out: Path) -> Path:
    return out / "routes" / f"plan_date={DATE}" / "routes.parquet"


def require_whole(out: Path, *allowed: Path) -> Path:
    """Which of the allowed inputs the plan in force is for. Ends the benchmark if it is not whole."""
    stops = pq.read_table(out / "routes", use_threads=False).to_pydict()
    [run_id] = set(stops["run_id"])
    for file in (out / "runs" / run_id).rglob("*.parquet"):
        pq.ParquetFile(file).read(use_threads=False)
    same = day_file(out).read_bytes() == (out / "runs" / run_id / "routes.parquet").read_bytes()
    sources = [folder for folder in allowed if sum(stops["leg_distance"]) == 2 * int(folder.name)]
    if not (same and sources and len(stops["run_id"]) == CUSTOMERS + 2):
        sys.exit(f"FAILED: the plan in force is neither the old one nor the new one: {stops}")
    return sources[0]


def require_success(process: multiprocessing.Process, folder: Path, out: Path) -> None:
    if exit_code_of(process) != 0:
        sys.exit(f"FAILED: the next run did not succeed.\n{(folder.parent / 'last-run.log').read_text()}")
    require_whole(out, folder)
    if any(out.rglob(".*.tmp")):
        sys.exit("FAILED: the next run left a draft.")


def runs_of(out: Path) -> set[Path]:
    """With their drafts."""
    return {*(out / ".drafts").iterdir(), *(out / "runs").iterdir()}


def await_change(process: multiprocessing.Process, look, before) -> float:
    while look() == before and process.is_alive():
        time.sleep(POLL_SECONDS)
    return time.monotonic()


def time_a_run(folder: Path, out: Path) -> tuple[float, float]:
    """The seconds of a whole run, and from its first draft until its plan is in force."""
    runs, inode, began = runs_of(out), day_file(out).stat().st_ino, time.monotonic()
    process = start(folder, out)
    drafted = await_change(process, lambda: runs_of(out), runs)
    published = await_change(process, lambda: day_file(out).stat().st_ino, inode)
    require_success(process, folder, out)
    return time.monotonic() - began, published - drafted


def kill_runs(inputs: list[Path], out: Path, kills: int, rng: random.Random) -> None:
    require_success(start(inputs[0], out), inputs[0], out)
    whole, publishing = time_a_run(old := inputs[1], out)
    print(f"A run takes {whole:.1f} s, and its writing {1000 * publishing:.0f} ms.", flush=True)
    hits: Counter[str] = Counter()
    for new in inputs[2:]:
        if hits.total() == kills:
            break
        runs = runs_of(out)
        victim = start(new, out)
        if aimed := hits.total() % 2 == 0:
            await_change(victim, lambda: runs_of(out), runs)
        time.sleep(rng.uniform(0, publishing if aimed else whole))
        victim.kill()
        victim.join()
        in_force = require_whole(out, old, new)
        if aimed:  # The window follows the machine's load, so that most aimed kills fall inside it.
            publishing *= 0.6 if in_force == new else 1.1
        if victim.exitcode < 0:  # A run that had ended already does not count.
            began_writing = runs_of(out) != runs
            hits["after publishing" if in_force == new else "while publishing" if began_writing else "before"] += 1
        require_success(start(new, out), old := new, out)
    print(f"{hits.total()} kills {dict(hits)}: the plan was always whole, and every next run succeeded.", flush=True)


def fill_disk(inputs: list[Path], disk: Path) -> None:
    """With no room, with room for half a run's folder, and with room for the folder but not the day's file."""
    out, filler = disk / "out", disk / "filler"
    require_success(start(old := inputs[0], out), old, out)
    needed = sum(512 * file.stat().st_blocks for file in (out / "runs").rglob("*"))
    for room, new in zip((0, needed // 2, needed), inputs[1:], strict=False):
        with filler.open("wb", buffering=0) as file:
            with suppress(OSError):
                while file.write(bytes(4096)):
                    pass
            file.truncate(file.tell() - room)
        exit_code = exit_code_of(start(new, out))
        require_whole(out, old)
        if exit_code != 1 or "No space left" not in (new.parent / "last-run.log").read_text():
            sys.exit(f"FAILED: with {room:,} bytes free the run did not report a full disk (exit code {exit_code}).")
        filler.unlink()
        require_success(start(new, out), old := new, out)
        print(f"{room:,} bytes free: exit code 1, the old plan whole, and the next run succeeded.", flush=True)


def fill_own_tmpfs(inputs: list[Path], disk: Path) -> None:
    disk.mkdir()
    mount = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk], capture_output=True, text=True)
    if mount.returncode:
        print(f"The full disk was NOT tested; give --small-disk. {mount.stderr.strip()}")
        return
    try:
        fill_disk(inputs, disk)
    finally:
        subprocess.run(["umount", disk], check=True)


def import_everything(folder: Path) -> None:
    from cvrp_flows.cli import run
    from cvrp_flows.orchestration import launch, stage  # noqa: F401

    import cvrp_model.formulations.run  # noqa: F401

    stage.RETRY_SECONDS[:] = [0.01] * len(stage.RETRY_SECONDS)  # The full disk stays full, so waiting shows nothing.
    run(["validate", str(folder), "--date", DATE], sys.stderr, sys.stderr)
    gc.freeze()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--small-disk", type=Path, help="An empty folder on a tiny file system, which will be filled.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for key in [key for key in os.environ if key.startswith(("PREFECT_", "CVRP_"))]:
            del os.environ[key]
        os.environ.update(
            PREFECT_HOME=str(work / "prefect"), PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL", no_proxy="127.0.0.1"
        )
        from cvrp_flows.orchestration.server import temporary_server
        from prefect.settings import PREFECT_API_URL, temporary_settings

        inputs = [write_input(work / str(reach), reach) for reach in range(10, 14 + 3 * arguments.kills)]
        with temporary_server(lambda: import_everything(inputs[0])) as url, temporary_settings({PREFECT_API_URL: url}):
            began = time.monotonic()
            kill_runs(inputs, work / "out", arguments.kills, random.Random(arguments.seed))
            if arguments.small_disk:
                with tempfile.TemporaryDirectory(dir=arguments.small_disk) as disk:
                    fill_disk(inputs, Path(disk))
            else:
                fill_own_tmpfs(inputs, work / "disk")
            print(f"It took {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()
