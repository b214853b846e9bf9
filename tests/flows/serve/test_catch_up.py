"""What a start owes, and what the watcher sends, against a real server whose runs are recorded and not run."""

import dataclasses
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import pytest
from cvrp_flows.read.snapshot import input_signature
from cvrp_flows.serve.catch_up import change_is_unplanned, missed_night
from cvrp_flows.serve.deployment import deployment_of
from cvrp_flows.serve.job import Job
from cvrp_flows.serve.memory import Memory
from cvrp_flows.serve.runs import Runs
from cvrp_flows.serve.watcher import Watcher
from prefect.states import Cancelling, Completed, Crashed, Failed, Running, Scheduled

NOW = datetime(2026, 3, 29, 5, tzinfo=UTC)
NIGHT = datetime(2026, 3, 28, 21, tzinfo=UTC)  # 22:00 in Berlin, just before the clocks go forward.
LONG_AGO = NOW - timedelta(days=20)


@pytest.fixture
def job(two_depots):
    return Job(input_path=two_depots, out=two_depots / "out", options={}, cron="0 22 * * *", timezone="Europe/Berlin")


@pytest.fixture
def runs(prefect_client, job):
    return Runs(prefect_client, job)


@pytest.fixture
def record(prefect_client, job):
    deployment_id = deployment_of(job).apply()

    def add(trigger, due, *states):
        run = prefect_client.create_flow_run_from_deployment(
            deployment_id, parameters={"trigger": trigger}, state=Scheduled(scheduled_time=due)
        )
        for state in states:
            prefect_client.set_flow_run_state(run.id, state(), force=True)
        return run.id

    return add


def test_only_the_last_night_is_owed_and_only_until_it_has_an_answer(job, runs, record):
    memory = Memory.recall(job, "a", LONG_AGO)
    record("schedule", NIGHT - timedelta(days=5), Running, Completed)
    record("schedule", NIGHT, Running, Crashed)
    record("manual", NIGHT + timedelta(hours=1), Running, Completed)
    assert missed_night(runs, memory, NOW) == NIGHT
    record("schedule", NIGHT, Running, Failed)
    assert missed_night(runs, memory, NOW) is None


def test_a_new_schedule_owes_no_night_and_an_old_night_is_planned_as_of_now(job, runs):
    Memory.recall(job, "a", LONG_AGO)
    weekly = job.model_copy(update={"cron": "0 22 * * MON"})
    memory = Memory.recall(weekly, "a", NOW - timedelta(days=2))
    runs = dataclasses.replace(runs, job=weekly)
    assert missed_night(runs, memory, NOW) is None
    assert missed_night(runs, memory, NOW + timedelta(days=4)) == NOW + timedelta(days=4)


def test_a_run_is_owed_for_new_files_new_flags_or_an_event_and_for_nothing_else(job, runs, record):
    def owed_at_start(signature, **options):
        now = datetime.now(UTC)
        return change_is_unplanned(
            runs, Memory.recall(job.model_copy(update={"options": options}), signature, now), now
        )

    assert owed_at_start("a")
    record("data", NOW, Running, Crashed)
    assert owed_at_start("a")
    record("schedule", NIGHT, Running, Completed)  # Due earlier, and run later.
    assert not owed_at_start("a")
    assert owed_at_start("b")
    assert owed_at_start("b")  # Stopped again before its run.
    record("data", NOW, Running, Completed)
    assert not owed_at_start("b")
    assert owed_at_start("b", seed=1)
    record("data", NOW, Running, Failed)
    assert not owed_at_start("b", seed=1)
    record("data", datetime.now(UTC))
    assert owed_at_start("b", seed=1)


def test_a_queue_is_thinned_and_interrupted_runs_are_closed(runs, record):
    running, cancelling = record("data", LONG_AGO, Running), record("manual", LONG_AGO, Cancelling)
    kinds = ["manual", "schedule", "data"] * 2
    waiting = [record(kind, NIGHT + timedelta(minutes=minute)) for minute, kind in enumerate(kinds)]
    runs.thin_out(NOW)
    runs.close_interrupted()
    assert {run.id: run.state_name for run in runs.read(until=NOW)} == {
        running: "Crashed",
        cancelling: "Cancelled",
    } | dict.fromkeys([waiting[0], *waiting[3:]], "Scheduled")


@pytest.mark.parametrize("single_file", [False, True])
def test_the_watcher_announces_a_change_until_it_has_a_run(job, runs, record, monkeypatch, single_file):
    file = job.input_path / "customers.csv"
    if single_file:
        job = job.model_copy(update={"input_path": file})
    monkeypatch.setattr(runs.client, "request", sent := Mock(wraps=runs.client.request))

    def events_after_look(clock):
        watcher.look(clock)
        return sum(call.args[1] == "/events" for call in sent.call_args_list)

    memory = Memory.recall(job, input_signature(job.input_path, job.out), NOW)
    watcher = Watcher(dataclasses.replace(runs, job=job), memory, event_is_owed=False)
    file.with_name(".~lock.customers.csv#").write_text("locked")
    (job.out / "customers.csv").write_text("our own")
    assert events_after_look(0) == 0
    file.write_text("changed")
    assert [events_after_look(clock) for clock in (1, 2, 100)] == [1, 1, 2]
    if not single_file:
        record("data", NOW)
        assert events_after_look(200) == 2
