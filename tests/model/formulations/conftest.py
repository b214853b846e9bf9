import pytest

from cvrp_model import search


@pytest.fixture
def cold(monkeypatch):
    """Without a warm start, a model that wrongly forbids the best plan cannot hide behind the search."""
    monkeypatch.setattr(search, "warm_start", lambda *_: None)
