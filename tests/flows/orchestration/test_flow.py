import socket
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from cvrp_flows.orchestration.plan import RunFailedError, plan_routes
from prefect.client.schemas.filters import FlowRunFilter, LogFilter
from prefect.settings import PREFECT_API_URL, temporary_settings

import cvrp_model

from ..inputs import write_files

STAGES = ["read", "validate", "travel matrix", "solve east", "solve west", "check", "publish", "report"]


@pytest.fixture
def plan(cvrp, prefect_client, two_depots, tmp_path):
    return lambda: cvrp("plan", two_depots, "--out", tmp_path / "out", "--date", "2026-12-22", "--json")


def flow_run_of(client, answer):
    return client.read_flow_run(pd.read_parquet(Path(answer["run_folder"]) / "summary.parquet").flow_run_id[0])


def test_a_run_publishes_one_plan_for_all_depots_and_records_its_stages(plan, prefect_client, tmp_path):
    result = plan()
    assert result.exit_code == 0, result.stderr
    assert result.json["routes_file"] == str(tmp_path / "out/routes/plan_date=2026-12-22/routes.parquet")
    routes = pd.read_parquet(tmp_path / "out/routes")
    assert routes.groupby("depot_id").leg_distance.sum().to_dict() == {"east": 20, "west": 10}
    assert set(routes.run_id) == {result.json["run_id"]}

    run = flow_run_of(prefect_client, result.json)
    assert run.state.is_completed()
    tasks = prefect_client.read_task_runs(flow_run_filter=FlowRunFilter(id={"any_": [run.id]}))
    names = [task.name for task in sorted(tasks, key=lambda task: task.start_time)]
    assert [*names[:3], *sorted(names[3:5]), *names[5:]] == STAGES
    assert all(task.state.is_completed() for task in tasks)
    logs = prefect_client.read_logs(LogFilter(flow_run_id={"any_": [run.id]}))
    proven = "30.00 (proven optimal among plans that keep each customer's depot)"
    assert any(proven in log.message for log in logs)
    artifacts = prefect_client.read_artifacts(flow_run_filter=FlowRunFilter(id={"any_": [run.id]}))
    assert proven in {artifact.key: artifact.data for artifact in artifacts}["plan-summary"]


@pytest.mark.parametrize(("demand", "exit_code", "faults"), [("-3", 2, ["B"]), ("30", 3, [])])
def test_a_failed_run_says_why_and_leaves_the_plan_in_force(
    plan, prefect_client, two_depots, demand, exit_code, faults
):
    in_force = Path(plan().json["routes_file"])
    before = in_force.read_bytes()
    write_files(two_depots, customers=f"id,x,y,demand\n007,3,4,2\nB,106,8,{demand}\n")
    result = plan()
    assert (result.exit_code, result.json["routes_file"], in_force.read_bytes()) == (exit_code, None, before)
    state = flow_run_of(prefect_client, result.json).state
    assert state.is_failed()
    assert result.json["errors"][0] in state.message
    validation = Path(result.json["run_folder"]) / "validation"
    assert pd.read_parquet(validation / "faults.parquet").id.tolist() == faults
    assert pd.read_parquet(validation / "checks.parquet").passed.all() == (not faults)


def test_a_wrong_plan_is_never_published(plan, tmp_path, monkeypatch):
    def cheat(*arguments, **keywords):
        return replace(cvrp_model.solve(*arguments, **keywords), routes=())

    monkeypatch.setattr("cvrp_flows.solve.depots.solve", cheat)
    result = plan()
    assert result.exit_code == 1
    assert "post-check" in result.json["errors"][0]
    assert not list((tmp_path / "out").rglob("routes.parquet"))


def test_an_output_folder_that_cannot_be_made_is_exit_1(plan, tmp_path):
    (tmp_path / "out").write_text("a file")
    result = plan()
    assert result.exit_code == 1
    assert str(tmp_path / "out") in result.json["errors"][0]


def test_the_flow_takes_plain_parameters(prefect_client, two_depots, tmp_path):
    assert plan_routes(str(two_depots), str(tmp_path), {"formulation": "mtz"}).formulation == "mtz"
    with pytest.raises(RunFailedError) as raised:
        plan_routes(tmp_path / "missing", tmp_path)
    assert raised.value.outcome.status == "invalid"


def test_a_configured_server_that_is_down_is_exit_1(cvrp, two_depots, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        with temporary_settings({PREFECT_API_URL: url}):
            result = cvrp("plan", two_depots, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert f"The Prefect server at {url} cannot be used" in result.stderr
