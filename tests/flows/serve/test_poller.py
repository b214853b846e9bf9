from datetime import UTC, datetime
from unittest.mock import Mock

import pytest
from cvrp_flows.serve.job import Job
from cvrp_flows.serve.memory import Memory
from cvrp_flows.serve.poller import Poller
from cvrp_flows.serve.runs import Runs
from cvrp_flows.serve.watcher import Watcher

from ..sources import LINES, ORDERS, write_sources

MORNING, AFTERNOON = (datetime(2026, 12, 22, hour, tzinfo=UTC) for hour in (9, 13))


@pytest.fixture
def job(tmp_path):
    return Job(input_path=tmp_path, out=tmp_path / "out", options={}, cron="0 22 * * *", timezone="UTC")


def test_a_changed_row_is_found_at_the_next_poll(postgres, job):
    for statement in LINES:
        postgres.run(statement)
    write_sources(job.input_path, orders=(postgres.url, ORDERS))
    poller = Poller(job, "", (said := []).append)
    assert [poller.finds_change(clock, MORNING) for clock in (0, 60)] == [True, False]
    postgres.run("update lines set kg = 7")
    assert [poller.finds_change(clock, MORNING) for clock in (119, 120, 180)] == [False, True, False]
    assert not Poller(job, poller.signature, print).finds_change(0, MORNING)
    assert not poller.finds_change(240, AFTERNOON)
    postgres.run("alter table lines rename to away")
    assert [poller.finds_change(clock, AFTERNOON) for clock in (300, 360)] == [False, False]
    postgres.run("alter table away rename to lines")
    assert poller.finds_change(420, AFTERNOON)
    assert [line.partition(".")[0] for line in said] == ["The sources cannot be polled", "The sources answer again"]


def test_a_file_written_to_a_store_is_found(bucket, job):
    write_sources(job.input_path, orders=(f"{bucket.url}/orders.csv", None))
    poller, found = Poller(job, "", print), []
    for minute, content in enumerate((b"one", None, b"two")):
        if content:
            bucket.files.pipe(f"{bucket.name}/orders.csv", content)
        found.append(poller.finds_change(minute * 60, MORNING))
    assert found == [True, False, True]


def test_a_change_in_a_source_is_announced_once_and_remembered(prefect_client, job, monkeypatch):
    monkeypatch.setattr(prefect_client, "request", sent := Mock(wraps=prefect_client.request))
    watcher = Watcher(Runs(prefect_client, job), Memory.recall(job, job.signature(), MORNING), event_is_owed=False)
    watcher.sources_changed("new")
    watcher.look(0)
    watcher.look(1)
    assert sum(call.args[1] == "/events" for call in sent.call_args_list) == 1
    assert Memory.recall(job, job.signature(), AFTERNOON).sources_signature == "new"
