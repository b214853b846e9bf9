"""Installs the planner into a virtual environment: with uv, which is many times as fast, or else with pip.

Usage: python3 scripts/install.py VENV [dev]
"""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

PINNED = ["--quiet", "--constraint", "constraints.txt"]
PIP_INSTALL = ["install", "--disable-pip-version-check", *PINNED]
FIND_OSRM = "from cvrp_flows.maps.programs import find_osrm; find_osrm().version()"


def succeeds(*command, **options):
    try:
        return subprocess.run(command, **options).returncode == 0
    except OSError:
        return False


def pip_for(python):
    """A command that runs pip. Giving the environment one of its own takes seconds, so that comes last."""
    for command in ([python, "-m", "pip"], [sys.executable, "-m", "pip", "--python", python]):
        if succeeds(*command, "--version", capture_output=True):
            return command
    if not succeeds(python, "-m", "ensurepip", "--default-pip", capture_output=True):
        sys.exit(f"{sys.executable} has no pip. Install it, on Debian with: apt install python3-venv")
    return [python, "-m", "pip"]


def find_uv(python):
    own = python.parent.parent / "uv"
    search_path = os.pathsep.join([str(own / "bin"), os.environ.get("PATH", "")])
    if not shutil.which("uv", path=search_path):
        print("Fetching the installer uv.", flush=True)
        fetch = [*PIP_INSTALL, "--only-binary", ":all:", "--no-compile", "--upgrade", "--target", own, "uv"]
        if not succeeds(sys.executable, "-m", "pip", *fetch, capture_output=True):
            succeeds(*pip_for(python), *fetch)
    return shutil.which("uv", path=search_path)


def pip_has_its_own_index():
    """uv reads none of pip's settings, and must not go to the public index where pip was told to use another."""
    if any(name in os.environ for name in ("UV_DEFAULT_INDEX", "UV_INDEX_URL")):
        return False
    settings = subprocess.run([sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True).stdout
    return any(f".{name}=" in settings for name in ("index-url", "no-index"))


def add_osrm(python):
    """Its wheel is for Python 3.12 and later, but the programs in it run beside any."""
    if succeeds(python, "-c", FIND_OSRM, capture_output=True):
        return
    print("Fetching the router OSRM.", flush=True)
    wheel = ["--no-deps", "--only-binary", ":all:", "--python-version", "3.12", "osrm-bindings"]
    if not succeeds(*pip_for(python), *PIP_INSTALL, "--upgrade", "--target", python.parent.parent / "osrm", *wheel):
        print("OSRM could not be fetched. All else works, and docs/planning/roads.md shows other ways to get it.")


def main(folder, extra=None):
    python = Path(folder).absolute() / "bin" / "python"
    if not python.exists():
        venv.create(folder, symlinks=True)
    install(python, folder, extra)
    if extra:
        add_osrm(python)


def install(python, folder, extra):
    project = ["--editable", f".[{extra}]" if extra else "."]
    what = "the planner and the tools that test it" if extra else "the planner"
    if not pip_has_its_own_index() and (uv := find_uv(python)):
        print(f"Installing {what} into {folder}.", flush=True)
        # Tests start many processes, and between them import most of what there is.
        bytecode = ["--compile-bytecode"] if extra else []
        if succeeds(uv, "pip", "install", "--python", python, *PINNED, *bytecode, *project):
            return
    print(f"Installing {what} into {folder} with pip, which takes a minute or two.", flush=True)
    if not succeeds(*pip_for(python), *PIP_INSTALL, *project):
        sys.exit("The installation failed. The lines above say why.")


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")
    main(*sys.argv[1:])
