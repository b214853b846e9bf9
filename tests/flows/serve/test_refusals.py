import socket
from pathlib import Path

import pytest
from cvrp_flows.orchestration import server
from cvrp_flows.serve.job import Job
from prefect.settings import PREFECT_API_URL, PREFECT_SERVER_API_AUTH_STRING, temporary_settings


@pytest.fixture
def serve(cvrp, two_depots, tmp_path):
    return lambda *arguments: cvrp("serve", two_depots, "--out", tmp_path / "out", *arguments)


@pytest.fixture
def no_server(monkeypatch):
    """Nothing can listen anywhere, even if a refusal is missing."""

    def refuse(*arguments):
        raise server.ServiceError("It would have started.")

    monkeypatch.setattr(server, "_started", refuse)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "planner.invalid"])
@pytest.mark.parametrize("password", [None, "", "admin:", "admin:secret"])
def test_beyond_loopback_only_with_a_password(serve, no_server, host, password):
    with temporary_settings({PREFECT_SERVER_API_AUTH_STRING: password}):
        result = serve("--host", host)
    code, words = (1, "would have started") if password == "admin:secret" else (2, "PREFECT_SERVER_API_AUTH_STRING")
    assert result.exit_code == code
    assert words in result.stderr


@pytest.mark.parametrize(
    "arguments", [("--cron", "nightly"), ("--cron", "0 0 30 2 *"), ("--timezone", "Berlin"), ("--time-limit", "-1")]
)
def test_a_bad_flag_is_named(serve, no_server, arguments):
    result = serve(*arguments)
    assert result.exit_code == 2
    assert f"{arguments[0]} is {arguments[1]!r}" in result.stderr


@pytest.mark.parametrize(
    ("cron", "meant"),
    [
        ("0 0 2 * * *", "0 2 * * *"),
        ("0 0 2 * * */1", "0 2 * * */1"),
        ("0 0 2 * * * *", "0 2 * * *"),
        ("* * * * * 0-59", None),
        ("0 30 22 ? * MON-FRI", "30 22 * * MON-FRI"),
    ],
)
def test_a_line_with_the_seconds_first_is_refused_with_the_five_fields(serve, no_server, cron, meant):
    result = serve("--cron", cron)
    assert result.exit_code == 2
    assert (f"You probably mean '{meant}'" if meant else "fires every second") in result.stderr


@pytest.mark.parametrize("cron", ["0 2 * * * 30", "* * * * * */2", "* * * * *", "@daily"])
def test_other_lines_are_taken(serve, no_server, cron):
    assert "would have started" in serve("--cron", cron).stderr


def test_a_port_is_not_ignored_when_joining(serve, no_server, prefect_url):
    with temporary_settings({PREFECT_API_URL: prefect_url}):
        result = serve("--port", "0")
    assert result.exit_code == 2
    assert "PREFECT_API_URL" in result.stderr


def test_a_port_in_use(serve):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = serve("--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "Choose another --port" in result.stderr


def test_the_name_that_other_systems_use_never_changes():
    job = Job(input_path=Path("/srv/cvrp/input"), out=Path("/srv/cvrp/out"), options={}, cron="", timezone="UTC")
    assert job.resource_id == "cvrp.input.input-967a66bc"
