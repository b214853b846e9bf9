import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from cvrp_flows.faults import ServiceError
from cvrp_flows.travel.osrm import cache, roads, server
from cvrp_flows.travel.osrm.block import keys_of

from ...osrm import MockServer
from ..read.inputs import day_of
from .towns import HUB, in_monaco, write_town

POINTS = in_monaco(12)


def planned(folder, mock, points=POINTS):
    """The day, whose distances are checked, and the pairs that were asked for."""
    mock.pairs = []
    day = day_of(write_town(folder, points), roads=mock.url)
    asked, places = list(mock.pairs), [HUB, *points]
    assert np.allclose(day.depots[0].problem.distance * 1000, mock.table(places, places)["distances"])
    return day, asked


def test_only_new_and_moved_customers_are_asked_for(tmp_path, mock):
    planned(tmp_path, mock)
    assert not planned(tmp_path, mock, POINTS[::-2])[1]
    new = in_monaco(2, seed=1)
    _, asked = planned(tmp_path, mock, [new[0], *POINTS[1:], new[1]])
    assert len(asked) == 14**2 - 12**2
    assert all(set(pair) & set(new) for pair in asked)


def test_any_run_of_days_gets_the_right_distances(tmp_path, mock, monkeypatch):
    monkeypatch.setattr(server.Server, "side", 7)
    rng, customers = random.Random(0), in_monaco(40)
    days = [rng.choices(customers, k=20) for _ in range(6)]
    assert all(planned(tmp_path, mock, points)[1] for points in days)
    assert not any(planned(tmp_path, mock, points)[1] for points in days[::2])


def test_other_servers_and_old_answers_do_not_count(tmp_path, mock, monkeypatch):
    planned(tmp_path, mock)
    with MockServer() as other:
        assert len(planned(tmp_path, other)[1]) == 13**2
    monkeypatch.setattr(cache, "FRESH_SECONDS", 0)
    assert len(set(planned(tmp_path, mock)[1])) == 13**2


def test_a_failed_run_keeps_what_it_got(tmp_path, mock, monkeypatch):
    monkeypatch.setattr(server.Server, "side", 5)
    mock.mishaps = [None] * 6 + [500] * 3
    with pytest.raises(ServiceError):
        planned(tmp_path, mock)
    before = mock.pairs
    assert len(before) > 13
    assert not set(before) & set(planned(tmp_path, mock)[1])


def test_runs_at_once_share_the_cache(tmp_path, mock, monkeypatch):
    monkeypatch.setattr(server.Server, "side", 4)
    keys = np.array([HUB, *POINTS])

    def fetch(_):
        with roads.Server(mock.url, print) as server, closing(cache.Cache(mock.url)) as kept:
            roads.Roads(server, kept, print).between(keys_of(keys), keys_of(keys))
            return kept.warnings

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(fetch, range(3))) == [[], [], []]
    assert not planned(tmp_path, mock)[1]


def test_a_damaged_cache_is_asked_for_again(tmp_path, mock):
    planned(tmp_path, mock)
    with closing(sqlite3.connect(cache.cache_file(mock.url), isolation_level=None)) as database:
        database.execute("UPDATE blocks SET legs = zeroblob(length(legs))")
    assert planned(tmp_path, mock)[1]
    cache.cache_file(mock.url).write_bytes(b"rubbish" * 999)
    assert "was damaged" in planned(tmp_path, mock)[0].warnings[-1]
    assert not planned(tmp_path, mock)[1]


def test_a_cache_that_cannot_be_written_is_a_warning(tmp_path, mock, cache_folder):
    (cache_folder / "roads").touch()
    assert "not being cached" in planned(tmp_path, mock)[0].warnings[-1]
