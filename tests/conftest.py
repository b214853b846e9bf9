import gc
import os
import shutil
import signal
import tempfile
from pathlib import Path

import cvrp_flows  # noqa: F401  Turns usage reports off before any test imports Prefect.
import pytest

from .browser import chromium
from .servers import bucket, keep_clients_on_loopback, postgres, postgres_port, s3_port  # noqa: F401  Fixtures.

# Workers take the files in this order, and then the rest, so that the last are short and all end together.
FIRST = (
    # These two compile different kernels, and the next two have work that needs none.
    "model/test_working_days.py",
    "model/test_solve.py",
    "flows/validate/",
    "model/engine/",
    # Those that wait for processes take turns with those that compute.
    "model/formulations/test_formulations.py",
    "flows/serve/test_serving.py",
    "model/bounds/test_claims.py",
    "flows/orchestration/",
    "flows/cli/test_signals.py",
    "flows/travel/",
    "flows/report/",
    "model/search/",
)


def pytest_configure(config):
    """No test may reach the developer's own Prefect server, database or object store."""
    home = tempfile.mkdtemp(prefix="cvrp-prefect-")
    config.add_cleanup(lambda: shutil.rmtree(home, ignore_errors=True))
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = home
    keep_clients_on_loopback()
    gc.set_threshold(50_000)  # With all these libraries loaded, a collection has millions of objects to go through.


def pytest_collection_modifyitems(items):
    def rank(item):
        return next((at for at, path in enumerate(FIRST) if item.nodeid.startswith(f"tests/{path}")), len(FIRST))

    items.sort(key=rank)


def pytest_sessionstart():
    """A script's background job ignores SIGINT, and every process that a test starts would inherit that."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    """The folder with the public benchmark files."""
    if not (folder := os.environ.get("CVRP_SHARED_DATA")):
        pytest.skip("CVRP_SHARED_DATA does not name the folder with the public benchmark files")
    return Path(folder)


@pytest.fixture
def browser():
    """For one test only: Playwright keeps an event loop running in this thread, which others must not find."""
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def prepared_maps(tmp_path_factory):
    """One folder for all workers. A map is prepared in it by the first test that needs it, while others wait."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / "prepared-maps"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture
def monaco_file(shared_data, prepared_maps, tmp_path_factory, monkeypatch):
    """The path to give as `roads`. What is made from it is made once a session, also by a test's child processes."""
    from .osrm import find_osrm

    find_osrm()
    cache = tmp_path_factory.mktemp("cache")
    (cache / "maps").symlink_to(prepared_maps)
    monkeypatch.setenv("CVRP_CACHE_DIR", str(cache))
    return str(shared_data / "roads" / "monaco.osm.pbf")
