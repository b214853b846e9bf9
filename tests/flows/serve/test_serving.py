"""One `cvrp serve` with a server of its own, which a worker joins, and one that joins a server of the user's."""

import os
import signal
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import pandas
import psutil
import pytest
from filelock import FileLock

from ..inputs import write_two_depots
from .harness import PASSWORD, Serve, UsersServer, due_runs, is_alive, post, send_event, wait_for

RARELY = ("--cron", "0 0 29 2 *")
QUICKLY = ("--date", "2031-03-04", "--iterations", "50")
ZONE = "Pacific/Kiritimati"
ENDED = ("COMPLETED", "FAILED", "CRASHED")


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    source = write_two_depots(folder / "input")
    arguments = ("--port", "0", *QUICKLY, *RARELY)
    environment = {
        "PREFECT_HOME": str(folder / "home"),
        "PREFECT_SERVER_API_AUTH_STRING": PASSWORD,
        "PREFECT_SERVER_EVENTS_PROACTIVE_GRANULARITY": "PT1S",  # How often it looks whether a trigger's quiet is over
        "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "1",
    }
    serve = Serve(source, source / "out", *arguments, **environment)
    try:
        yield serve.ready()
        family = serve.family()
        assert serve.stop() == 0
        assert not any(map(is_alive, family))
    finally:
        serve.stop()


@pytest.fixture
def joining(host):
    return {"PREFECT_API_URL": f"{host.ui}/api", "PREFECT_API_AUTH_STRING": PASSWORD}


@pytest.fixture
def users_server(tmp_path):
    server = UsersServer(tmp_path / "home")
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture
def join(users_server):
    started = []

    def start(*arguments):
        # On a busy machine, the server's restart can outlast the five retries that are usual.
        started.append(Serve(*arguments, PREFECT_API_URL=users_server.api, PREFECT_CLIENT_MAX_RETRIES="8"))
        return started[-1].ready()

    yield start
    for serve in started:
        serve.stop()


def test_a_burst_of_writes_makes_one_run_with_the_flags_of_serve(host):
    for x in range(104, 110):  # It begins while the run for the first start is still to come.
        (host.input / "customers.csv").write_text(f"id,x,y,demand\n007,3,4,2\nB,{x},0,3\n")
        time.sleep(0.6)
    wait_for(lambda: ": Completed." in host.output or ": Failed." in host.output)
    [run] = host.runs()
    assert (run["state_type"], run["parameters"]["trigger"]) == ("COMPLETED", "data")
    routes = pandas.read_parquet(host.out / "routes" / "plan_date=2031-03-04")
    assert routes["leg_distance"].sum() == 10 + 18
    (host.input / "~$customers.xlsx").write_text("locked")


def test_the_ui_is_served_on_loopback_and_the_api_needs_the_password(host):
    assert "<html" in httpx.get(host.ui, trust_env=False, follow_redirects=True).text
    assert httpx.post(f"{host.ui}/api/flows/filter", trust_env=False).status_code == 401
    sockets = [socket for process in host.family() for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


def test_a_second_serve_of_the_same_folders_is_refused(host, cvrp):
    result = cvrp("serve", host.input, "--out", host.out)
    assert result.exit_code == 1
    assert "already plans" in result.stderr


def test_a_killed_night_is_made_up_once_and_a_killed_server_is_outlasted(users_server, join, webhook, tmp_path):
    source, out = write_two_depots(tmp_path / "input"), tmp_path / "out"
    (out / ".locks").mkdir(parents=True)
    day = FileLock(out / ".locks" / "2031-03-04")
    day.acquire()  # Runs wait for it, and so stay under way without using a core.
    schedule = ("--cron", "* * * * * */5", "--timezone", ZONE)  # A night every five seconds.
    serve = join(source, out, *schedule, *QUICKLY)
    assert ZONE in serve.output
    [killed] = wait_for(lambda: serve.runs("RUNNING"))
    assert killed["parameters"]["trigger"] == "schedule"
    # A night that passes while it starts is made up too, so the first run need not be the scheduler's.
    wait_for(lambda: any(run["auto_scheduled"] for run in serve.runs()))
    family = serve.family()
    assert all(process.environ()["DO_NOT_TRACK"] == "1" for process in family)
    serve.process.kill()
    wait_for(lambda: not any(map(is_alive, family)), seconds=20)

    restarted = datetime.now(UTC)
    serve = join(source, out, *schedule, *QUICKLY, "--webhook", webhook.url)
    assert "crashed" in str(webhook.messages) and killed["id"] in str(webhook.messages)
    assert [run["id"] for run in serve.runs("CRASHED")] == [killed["id"]]
    [made_up] = wait_for(lambda: serve.runs("RUNNING"))
    nights = [run for run in serve.runs() if run["parameters"]["trigger"] == "schedule" and run["id"] != killed["id"]]
    assert all(
        datetime.fromisoformat(run["expected_start_time"]) >= restarted for run in nights if run["auto_scheduled"]
    )
    assert [run["id"] for run in nights if not run["auto_scheduled"]] == [made_up["id"]]

    its_logs = {"logs": {"flow_run_id": {"any_": [made_up["id"]]}}}
    wait_for(lambda: "Waiting for another run" in str(post(serve.ui, "/logs/filter", its_logs)))
    users_server.kill()
    (source / "customers.csv").write_text("id,x,y,demand\n007,3,4,2\nB,107,0,3\n")
    wait_for(lambda: "Failed the last" in serve.output)  # Prefect's runner has stopped listening for a Cancel.
    users_server.start()
    back = datetime.now(UTC)
    assert [run["id"] for run in serve.runs("RUNNING")] == [made_up["id"]]
    post(serve.ui, f"/flow_runs/{made_up['id']}/set_state", {"state": {"type": "CANCELLING"}})
    wait_for(lambda: serve.runs("CANCELLED"))
    day.release()
    [planned, *_] = wait_for(lambda: serve.runs("COMPLETED", "FAILED"))
    assert (planned["state_type"], planned["parameters"]["trigger"]) == ("COMPLETED", "schedule")
    assert pandas.read_parquet(out / "routes")["leg_distance"].sum() == 10 + 14
    assert [run["id"] for run in serve.runs("CANCELLED")] == [made_up["id"]]
    assert made_up["id"] in str(webhook.messages)
    [fired] = wait_for(lambda: [run for run in serve.runs("PENDING", "RUNNING") if run["auto_scheduled"]])
    assert datetime.fromisoformat(fired["expected_start_time"]) > back
    assert not any(limit["active_slots"] for limit in post(serve.ui, "/v2/concurrency_limits/filter", {}))

    family = serve.family()
    serve.process.send_signal(signal.SIGINT)
    assert serve.process.wait(60) == 0
    wait_for(lambda: not any(map(is_alive, family)), seconds=5)
    assert not serve.runs("RUNNING", "PENDING")


def bring_the_night_forward(address, deployment):
    """Edits the cron line alone. Gives the run that the scheduler makes, unless that came too late."""
    [nightly] = deployment["schedules"]
    night = datetime.now(ZoneInfo(ZONE)).replace(microsecond=0) + timedelta(seconds=4)
    cron = f"{night.minute} {night.hour} {night.day} {night.month} * {night.second}"
    edited = {"schedule": nightly["schedule"] | {"cron": cron}, "parameters": nightly["parameters"]}
    post(address, f"/deployments/{deployment['id']}", {"schedules": [edited]}, method="PATCH")
    time.sleep(4)
    return due_runs(address, deployment["name"])


def test_a_process_worker_runs_the_deployment_file_on_its_schedule_and_on_an_event(host, joining, tmp_path):
    source, out = write_two_depots(tmp_path / "input"), tmp_path / "out"
    environment = os.environ | joining | {"CVRP_INPUT": str(source), "CVRP_OUT": str(out), "CVRP_TIMEZONE": ZONE}
    prefect = [sys.executable, "-m", "prefect"]
    start = ["worker", "start", "--pool", "cvrp", "--type", "process", "--limit", "1", "--install-policy", "never"]
    worker = psutil.Popen([*prefect, *start], env=environment | {"PREFECT_WORKER_QUERY_SECONDS": "1"}, cwd=tmp_path)
    try:
        wait_for(lambda: post(host.ui, "/work_pools/filter", {}))
        file = Path(__file__).parents[3] / "deployments" / "prefect.yaml"
        deploy = ["--no-prompt", "deploy", "--all", "--prefect-file", file]
        subprocess.run([*prefect, *deploy], env=environment, cwd=tmp_path, check=True)
        [deployment] = post(host.ui, "/deployments/filter", {"deployments": {"name": {"any_": ["nightly"]}}})
        [nightly] = deployment["schedules"]
        assert (nightly["schedule"]["timezone"], nightly["parameters"]) == (ZONE, {"trigger": "schedule"})
        [night] = wait_for(lambda: bring_the_night_forward(host.ui, deployment))
        assert (night["auto_scheduled"], night["parameters"]["trigger"]) == (True, "schedule")
        for _ in range(3):
            send_event(host.ui, "cvrp.input.nightly")
        wait_for(lambda: len(due_runs(host.ui, "nightly", *ENDED)) > 1)
        runs = [(run["parameters"]["trigger"], run["state_type"]) for run in due_runs(host.ui, "nightly")]
        assert runs == [("schedule", "COMPLETED"), ("data", "COMPLETED")]
        # From noon on, a run plans the next day.
        day = (
            datetime.fromisoformat(night["expected_start_time"]).astimezone(ZoneInfo(ZONE)) + timedelta(hours=12)
        ).date()
        routes = pandas.read_parquet(out / "routes" / f"plan_date={day}")
        assert routes["leg_distance"].sum() == 30
        summary = pandas.read_parquet(out / "runs" / routes["run_id"][0] / "summary.parquet")
        assert (summary["flow_run_id"][0], summary["trigger"][0]) == (night["id"], "schedule")
    finally:
        for process in [*worker.children(recursive=True), worker]:
            process.kill()
        worker.wait()


def test_neither_its_output_nor_a_lock_file_nor_the_neighbours_made_another_run(host):
    wait_for(lambda: host.runs("COMPLETED"))
    assert len(host.runs()) == 1
