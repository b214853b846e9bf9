"""The rules of a run, on a real Prefect server."""

import datetime
import errno
import logging
from pathlib import Path

import pytest
from cvrp_flows.orchestration import plan as flow_module
from cvrp_flows.orchestration import stage
from cvrp_flows.orchestration.launch import outcome_of
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.publish import run as publishing
from cvrp_flows.publish.stored import run_in_force
from filelock import FileLock, Timeout
from prefect.client.schemas.filters import FlowRunFilter
from prefect.flow_engine import run_flow
from prefect.states import Scheduled

from ..inputs import DATE, SECRET, write_files


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def plan(prefect_client, two_depots, out):
    def call(**options):
        return outcome_of(plan_routes(two_depots, out, {"date": DATE, **options}, return_state=True))

    return call


@pytest.fixture
def quick_retries():
    delays, stage.RETRY_SECONDS[:] = stage.RETRY_SECONDS[:], [0.01] * len(stage.RETRY_SECONDS)
    yield
    stage.RETRY_SECONDS[:] = delays


def test_the_same_request_is_solved_once(plan, two_depots, out):
    first = plan()
    (two_depots / "plan.toml").write_text("keep_days = 30")
    assert plan() == first.with_values(kept="unchanged")
    assert len(list((out / "runs").iterdir())) == 1
    forced = plan(force=True, keep_days=0)
    assert [folder.name for folder in (out / "runs").iterdir()] == [forced.run_id] != [first.run_id]
    assert plan(seed=1).kept is None


def test_an_interrupted_plan_does_not_count_as_solved(plan, monkeypatch):
    report = publishing.plan_outcome
    with monkeypatch.context() as patch:
        patch.setattr(publishing, "plan_outcome", lambda *given: report(*given).with_values(interrupted=True))
        assert plan().interrupted
    assert plan().kept is None


def test_an_older_input_leaves_a_newer_plan(plan, two_depots, out, monkeypatch):
    lock, newer = flow_module.day_lock, []

    def overtaken(*arguments):
        monkeypatch.setattr(flow_module, "day_lock", lock)
        write_files(two_depots, customers="id,x,y,demand\n007,3,4,2\n")
        newer.append(plan())
        write_files(two_depots, customers="id,x,y,demand\n007,6,8,2\n")
        return lock(*arguments)

    monkeypatch.setattr(flow_module, "day_lock", overtaken)
    older = plan(force=True)
    assert (older.kept, older.cost, older.exit_code) == ("superseded", 10, 0)
    assert run_in_force(out, DATE) == newer[0].run_id


def test_a_run_waits_for_the_day_and_holds_it_while_it_solves(plan, out, monkeypatch):
    (out / ".locks").mkdir(parents=True)
    other, solve, steps = FileLock(out / ".locks" / str(DATE)), flow_module.solve_depots, []
    other.acquire()

    def solve_alone(*arguments):
        with pytest.raises(Timeout):
            other.acquire(blocking=False)
        steps.append("solve")
        return solve(*arguments)

    monkeypatch.setattr(flow_module, "say", lambda line: "Waiting" in line and (steps.append(line), other.release()))
    monkeypatch.setattr(flow_module, "solve_depots", solve_alone)
    assert plan().cost == 30
    assert steps == [f"Waiting for another run that is planning {DATE}.", "solve"]


def test_an_empty_day_replaces_routes_only_by_force(plan, two_depots, out):
    full = plan()
    write_files(two_depots, orders="customer_id,demand\n")
    held = plan()
    assert (held.exit_code, held.routes, held.kept, held.routes_file) == (0, [], "no_orders", None)
    assert "--force" in held.warnings[-1]
    assert run_in_force(out, DATE) == full.run_id
    assert plan(force=True).run_id == run_in_force(out, DATE)


def test_a_cut_off_export_leaves_the_plan_and_tells_the_webhook(plan, prefect_client, two_depots, out, webhook):
    full = plan()
    (two_depots / "plan.toml").write_text(f'max_drop = "50%"\nwebhook = "{webhook.url}"')
    assert plan().kept == "unchanged"
    write_files(two_depots, customers="id,x,y,demand\n007,3,4,2\n")
    stopped = outcome_of(plan_routes(two_depots, out, {"date": DATE}, "schedule", return_state=True))
    assert (stopped.exit_code, run_in_force(out, DATE)) == (2, full.run_id)
    [message] = webhook.messages
    assert "the load falls from 5 to 2 (by 60%)" in message["text"]
    artifacts = prefect_client.read_artifacts(flow_run_filter=FlowRunFilter(id={"any_": [message["flow_run_id"]]}))
    assert "data:image/png" in {each.key: each.data for each in artifacts}["plan-history"]


@pytest.mark.parametrize(("last_day", "ending"), [(11, "Optimal plan for 2020-03-11"), (10, "stale data")])
def test_a_late_run_plans_the_day_of_its_schedule(prefect_client, two_depots, out, last_day, ending):
    write_files(two_depots, orders=f"customer_id,demand,date\n007,1,2020-03-09\nB,1,2020-03-{last_day}\n")
    parameters = {"input_path": str(two_depots), "out": str(out), "trigger": "schedule", "timezone": "Asia/Tokyo"}
    due = Scheduled(scheduled_time=datetime.datetime(2020, 3, 10, 4, tzinfo=datetime.UTC))
    run = prefect_client.create_flow_run(plan_routes, parameters=parameters, state=due)
    assert ending in run_flow(plan_routes, flow_run=run, parameters=parameters, return_type="state").message
    assert prefect_client.read_flow_run(run.id).name == "plan-2020-03-11"


@pytest.mark.parametrize(("number", "attempts", "exit_code"), [(errno.EIO, 3, 0), (errno.EACCES, 1, 1)])
def test_only_a_passing_fault_is_retried(plan, quick_retries, monkeypatch, number, attempts, exit_code):
    replace, calls = publishing.replace_file, []

    def fail_twice(*arguments):
        calls.append(arguments)
        if len(calls) <= 2:
            raise OSError(number, "Trouble")
        replace(*arguments)

    monkeypatch.setattr(publishing, "replace_file", fail_twice)
    assert (plan().exit_code, len(calls)) == (exit_code, attempts)


def test_a_broken_settings_file_is_reported_once_and_not_retried(plan, two_depots, webhook, monkeypatch):
    take, calls = flow_module.take_snapshot, []
    monkeypatch.setattr(flow_module, "take_snapshot", lambda *given: calls.append(given) or take(*given))
    (two_depots / "plan.toml").write_text(f'webhook = "{webhook.url}"\nseed 1')
    outcome = plan()
    assert [(each["event"], each["errors"]) for each in webhook.messages] == [("failed", outcome.errors)]
    assert len(calls) == 1


def test_a_failing_webhook_harms_nothing_and_stays_secret(cvrp, prefect_client, two_depots, out, webhook, caplog):
    caplog.set_level(logging.INFO, "httpx")
    webhook.status = 503
    write_files(two_depots, customers="id,x,y,demand\n007,3,4,2\nB,106,8,99\n")
    result = cvrp("plan", two_depots, "--out", out, "--allow-unserved", "--webhook", webhook.url, "--json")
    assert (result.exit_code, [each["event"] for each in webhook.messages]) == (0, ["unserved"] * 3)
    assert "HTTP 503" in result.json["warnings"][-1]
    [run] = prefect_client.read_flow_runs(
        flow_run_filter=FlowRunFilter(id={"any_": [webhook.messages[0]["flow_run_id"]]})
    )
    summary = publishing.pq.read_table(Path(result.json["run_folder"], "summary.parquet")).to_pylist()
    assert SECRET not in f"{result} {run.parameters} {summary} {caplog.text}"


def test_a_crash_reaches_the_webhook(cvrp, prefect_client, two_depots, out, webhook, monkeypatch):
    def crash(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(flow_module, "solve_depots", crash)
    assert cvrp("plan", two_depots, "--out", out, "--date", DATE, "--webhook", webhook.url).exit_code == 1
    assert [(each["event"], each["date"]) for each in webhook.messages] == [("crashed", str(DATE))]


def test_a_webhook_that_is_no_url_is_invalid_and_not_repeated(cvrp, two_depots):
    result = cvrp("validate", two_depots, "--webhook", SECRET)
    assert (result.exit_code, SECRET in result.stderr) == (2, False)
