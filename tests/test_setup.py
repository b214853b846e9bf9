"""What installing and testing the project rely on."""

import signal
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


def test_no_prefect_older_than_the_tested_one_is_accepted():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [prefect] = [each for each in map(Requirement, dependencies) if each.name == "prefect"]
    assert list(prefect.specifier.filter(["3.9.7", "3.9.8"])) == ["3.9.8"]


def test_sigint_reaches_what_a_test_starts():
    child = subprocess.run([sys.executable, "-c", "import signal; signal.raise_signal(signal.SIGINT)"])
    assert child.returncode == -signal.SIGINT


def test_it_does_so_too_in_the_background_of_a_script():
    test = f"{__file__}::{test_sigint_reaches_what_a_test_starts.__name__}"
    assert subprocess.run(["sh", "-c", '"$@" & wait $!', "sh", sys.executable, "-m", "pytest", test]).returncode == 0
