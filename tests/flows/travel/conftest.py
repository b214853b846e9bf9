import pytest
from cvrp_flows.travel.osrm import server

from ...osrm import MockServer, prepare_map, real_server


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("CVRP_CACHE_DIR", str(folder))
    monkeypatch.setattr(server, "RETRY_SECONDS", (0, 0))
    return folder


@pytest.fixture
def mock():
    with MockServer() as running:
        yield running


@pytest.fixture(scope="session")
def monaco_map(shared_data, tmp_path_factory):
    return prepare_map(shared_data / "roads" / "monaco.osm.pbf", tmp_path_factory.mktemp("monaco"))


@pytest.fixture(scope="session")
def monaco(monaco_map):
    with real_server(monaco_map) as url:
        yield url
