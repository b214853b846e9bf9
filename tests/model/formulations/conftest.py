import pytest

from cvrp_model import search
from cvrp_model.formulations.common import ArcModel


@pytest.fixture
def cold(monkeypatch):
    """Without a warm start, a model that wrongly forbids the best plan cannot hide behind the search."""
    monkeypatch.setattr(search, "warm_start", lambda *_: None)


@pytest.fixture
def exact(cold, monkeypatch):
    """Ruling out plans one by one would reach the optimum even with a price missing."""
    monkeypatch.setattr(ArcModel, "exclude", lambda *_: pytest.fail("The model made a plan too cheap."))


@pytest.fixture
def complete(exact, monkeypatch):
    monkeypatch.setattr(ArcModel, "cut_off", lambda *_: pytest.fail("The model allowed an invalid plan."))
