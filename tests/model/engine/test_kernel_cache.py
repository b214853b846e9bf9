"""The real Numba on a tiny package of kernels, with a new process for each run."""

import os
import shutil
import subprocess
import sys

import pytest

STEP = "from cvrp_model.engine.compiled import kernel\n@kernel\ndef step(x):\n    return x + {}\n"
ENTRY = """
from cvrp_model.engine.compiled import entry_point
from step import step
@entry_point
def run(x):
    return step(x)
"""
RUN = "from entry import run; print(*map(run, {}), 'compiled' if run.stats.cache_misses else 'loaded')"
NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0})); "


def runner_in(tmp_path):
    (package := tmp_path / "package").mkdir()
    (package / "step.py").write_text(STEP.format(1))
    (package / "entry.py").write_text(ENTRY)

    def run(values=(1,), first="", launcher=()):
        command = [*launcher, sys.executable, "-B", "-c", first + RUN.format(values)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(command, cwd=package, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    return run


@pytest.fixture(scope="module")
def first_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    assert runner_in(folder)() == ("2 compiled", "")
    return folder / "cache"


@pytest.fixture
def run(tmp_path):
    return runner_in(tmp_path)


@pytest.fixture
def cached(first_cache, tmp_path):
    """The cache as a first run leaves it."""
    shutil.copytree(first_cache, tmp_path / "cache")


@pytest.mark.parametrize(("suffix", "share"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_file_that_is_cut_off_is_healed(run, cached, tmp_path, suffix, share):
    [file] = tmp_path.rglob(f"*.{suffix}")
    os.truncate(file, int(share * file.stat().st_size))
    assert [run(), run()] == [("2 compiled", ""), ("2 loaded", "")]


def test_another_installation_of_the_same_source_compiles_nothing(run, cached, tmp_path):
    copy = shutil.copytree(tmp_path / "package", tmp_path / "elsewhere", copy_function=shutil.copy)
    assert run(first=f"import sys; sys.path.insert(0, {str(copy)!r}); ") == ("2 loaded", "")


def test_a_write_that_fails_is_one_warning(run, tmp_path):
    result, said = run((1, 0.5), f"import logging; logging.captureWarnings(True); {NO_ROOM.format(0)}")
    assert result == "2 1.5 compiled"
    [warning] = said.splitlines()
    assert f"cannot be kept in {tmp_path / 'cache'} (File too large)" in warning


def test_a_new_index_does_not_lead_to_the_code_of_another_signature(run, cached, tmp_path):
    [index] = tmp_path.rglob("*.nbi")
    room_for_the_index_alone = NO_ROOM.format(index.stat().st_size + 200)
    index.write_bytes(b"")
    assert "cannot be kept" in run((0.5,), room_for_the_index_alone)[1]
    assert index.stat().st_size
    assert run((0.5,)) == ("1.5 compiled", "")


def test_without_a_cache_folder_no_kernel_of_another_version_runs(run, tmp_path):
    (tmp_path / "cache").touch()
    run()
    (tmp_path / "package" / "step.py").write_text(STEP.format(100))
    result, said = run()
    assert result == "101 compiled"
    assert "NUMBA_CACHE_DIR" in said


def test_a_cache_that_can_only_be_read_is_used(run, cached, tmp_path):
    # Root writes whatever the permissions say, unless it gives up that right.
    launcher = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    if launcher and not (shutil.which("setpriv") or os.environ.get("CI")):
        pytest.skip("Root needs setpriv to be refused a write.")
    subprocess.run(["chmod", "-R", "a-w", tmp_path / "cache"], check=True)
    assert run(launcher=launcher) == ("2 loaded", "")
    assert "Permission denied" in run((0.5,), launcher=launcher)[1]
