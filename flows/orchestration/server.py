"""The Prefect server that a command talks to: the configured one, else one of its own."""

import ipaddress
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, get_current_settings, temporary_settings

from ..faults import Fault, InvalidInputError, ServiceError

# Creating Prefect's database takes half a minute on a busy machine.
_START_SECONDS = 180
_STOP_SECONDS = 60
_NICENESS = 3  # About half a share. With much less, it would not start in time on a busy machine.
_TEMPORARY_SETTINGS = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    # The database may be that of a running `cvrp serve`, whose triggers are not ours to act on.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    # We use no blocks. Without the second setting, a later full server would take them for registered.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}
_FULL_DEFAULTS = {
    "PREFECT_UI_API_URL": "/api",  # Right under whichever name the browser knows the machine.
    "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "none",  # By default, any web page may call the API.
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
_LOOPBACK_FOR_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Server:
    """`process` is None where the server is not ours."""

    api_url: str
    ui_url: str
    process: subprocess.Popen[bytes] | None = None

    def require_alive(self) -> None:
        if self.process and (code := self.process.poll()) is not None:
            raise ServiceError(f"The Prefect server ended with code {code}. Start cvrp serve again: it catches up.")


@contextmanager
def prefect_server(meanwhile: Callable[[], object] = lambda: None, giving_way: bool = False) -> Iterator[None]:
    """`meanwhile` is called while a temporary server starts. One that is `giving_way` lets other work go first."""
    if url := get_current_settings().api.url:
        _require_answer(url)
        yield
        return
    with temporary_server(meanwhile, giving_way) as url, _talking_to(url):
        yield


@contextmanager
def temporary_server(meanwhile: Callable[[], object] = lambda: None, giving_way: bool = False) -> Iterator[str]:
    """Yields the API's address. The records go to Prefect's usual database, where a later server shows them."""
    arguments, environment = [str(_NICENESS if giving_way else 0)], os.environ | _TEMPORARY_SETTINGS
    with _started("temporary Prefect server", "127.0.0.1", arguments, environment, meanwhile) as server:
        yield server.api_url


@contextmanager
def full_server(host: str | None, port: int | None, meanwhile: Callable[[], object]) -> Iterator[Server]:
    """A server with UI, scheduler and triggers. `meanwhile` is called while one of our own starts."""
    settings = get_current_settings()
    if url := settings.api.url:
        if host is not None or port is not None:
            problem = "--host and --port are for a server of cvrp's own, and PREFECT_API_URL names another."
            raise InvalidInputError([Fault(problem, "Leave them out, or unset PREFECT_API_URL.")])
        _require_answer(url)
        yield Server(url, str(httpx.URL(settings.ui_url or url).copy_with(userinfo=b"")))
        return
    host = host or "127.0.0.1"
    if not _is_loopback(host) and not _password().rpartition(":")[2].strip():
        problem = f"--host {host} would let anyone on the network run code here, and no password is set."
        raise InvalidInputError([Fault(problem, "Set PREFECT_SERVER_API_AUTH_STRING to USER:PASSWORD.")])
    arguments = [host, str(4200 if port is None else port), str(settings.home / "cvrp-server.lock")]
    # Prefect unpacks its UI into its installation, which a service cannot write to.
    environment = _FULL_DEFAULTS | {"PREFECT_UI_STATIC_DIRECTORY": str(settings.home / "ui")} | os.environ
    reached_at = _LOOPBACK_FOR_WILDCARD.get(host, host)
    with _started("Prefect server", reached_at, arguments, environment, meanwhile) as own, _talking_to(own.api_url):
        yield own


@contextmanager
def _started(
    label: str, host: str, arguments: Sequence[str], environment: Mapping[str, str], meanwhile: Callable[[], object]
) -> Iterator[Server]:
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env={**environment, "PREFECT_SERVER_ANALYTICS_ENABLED": "false"},
            # Out of the reach of Ctrl-C: the run still has records to store. In a new session, Linux ignores niceness.
            process_group=0,
        )

        def last_words() -> str:
            log.seek(0)
            return " ".join(log.read().decode(errors="replace").strip().splitlines()[-3:])

        try:
            assert process.stdout
            if not (port := process.stdout.readline().strip()):
                process.wait()
                raise ServiceError(f"The {label} did not start: {last_words()}")
            address = str(httpx.URL(scheme="http", host=host, port=int(port)))
            meanwhile()
            try:
                # The port is open already, so this waits until the server is ready or gone.
                httpx.get(f"{address}/api/health", timeout=_START_SECONDS, trust_env=False).raise_for_status()
            except httpx.HTTPError as error:
                raise ServiceError(
                    f"The {label} did not start: {last_words() or error} Check Prefect's database in "
                    f"{get_current_settings().home}, or set PREFECT_HOME to a new folder."
                ) from error
            yield Server(f"{address}/api", address, process)
        finally:
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def _talking_to(url: str) -> Iterator[None]:
    _keep_off_proxies(httpx.URL(url).host)
    updates: dict[Any, str] = {PREFECT_API_URL: url}
    if password := _password():
        updates[PREFECT_API_AUTH_STRING] = password
    with temporary_settings(updates):
        yield


def _password() -> str:
    secret = get_current_settings().server.api.auth_string
    return secret.get_secret_value() if secret else ""


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True, httpx_settings={"timeout": 10}) as client:
            client.read_flows(limit=1)  # Unlike the health check, this needs the password.
    except Exception as error:
        address = httpx.URL(url).copy_with(userinfo=b"")
        cause = f"HTTP {error.response.status_code}" if isinstance(error, httpx.HTTPStatusError) else error
        raise ServiceError(
            f"The Prefect server at {address} cannot be used: {cause}. Start it and check its password or key, "
            "or unset PREFECT_API_URL to use a temporary server."
        ) from error


def _keep_off_proxies(host: str) -> None:
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if exempt != "*":
        os.environ["no_proxy"] = ",".join(filter(None, [exempt, host]))
