"""How long `make plan` keeps a newcomer waiting, on top of solving: from a fresh clone, with every cache empty.

Usage: python benchmarks/first_plan.py REVISION...

The revisions take turns, and each line of output is shown with the second at which it came.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROJECT = Path(__file__).parent.parent
CACHES = ("PREFECT_HOME", "NUMBA_CACHE_DIR", "PIP_CACHE_DIR", "UV_CACHE_DIR", "XDG_CACHE_HOME")
NOT_A_NEWCOMERS = ("PYTHON", "PREFECT_", "NUMBA_", "CVRP_", "VIRTUAL_ENV")


def wait_for_first_plan(revision: str, scratch: Path) -> float:
    clone = scratch / "clone"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", PROJECT, clone], check=True)
    commit = subprocess.check_output(["git", "-C", PROJECT, "rev-parse", revision], text=True).strip()
    subprocess.run(["git", "-C", clone, "checkout", "--quiet", "--detach", commit], check=True)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(NOT_A_NEWCOMERS)}
    environment |= {name: str(scratch / name.lower()) for name in CACHES}
    command, started = ["make", "plan", f"PYTHON={Path(sys.base_prefix) / 'bin' / 'python3'}"], time.monotonic()
    said = ""
    with subprocess.Popen(
        command, cwd=clone, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as make:
        for line in make.stdout:
            print(f"{time.monotonic() - started:6.1f} s  {line}", end="", flush=True)
            said += line
    seconds = time.monotonic() - started
    if make.returncode:
        sys.exit(f"make plan failed for {revision}.")
    return seconds - float(re.search(r"^ *Solve +([\d.]+) s", said, re.MULTILINE)[1])


def main() -> None:
    print(f"uv is {'on the PATH' if shutil.which('uv') else 'not installed'}.")
    waits = []
    for revision in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            waits.append(wait_for_first_plan(revision, Path(scratch)))
    print("| Revision | Wait | Share of the first |\n|---|--:|--:|")
    for revision, wait in zip(sys.argv[1:], waits, strict=True):
        print(f"| {revision} | {wait:.1f} s | {wait / waits[0]:.2f} |")


if __name__ == "__main__":
    main()
