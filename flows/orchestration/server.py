"""The Prefect server that a command talks to: the configured one, else a temporary one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from ..outcome import ServiceError

# Creating Prefect's database takes half a minute on a busy machine.
_START_SECONDS = 180
_STOP_SECONDS = 60
_SERVER_SETTINGS = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    # We use no blocks. Without the second setting, a later full server would take them for registered.
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


@contextmanager
def prefect_server(meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """`meanwhile` is called while a temporary server starts."""
    if url := get_current_settings().api.url:
        _require_answer(url)
        yield
        return
    _keep_loopback_off_proxies()
    with temporary_server(meanwhile) as url, temporary_settings({PREFECT_API_URL: url}):
        yield


@contextmanager
def temporary_server(meanwhile: Callable[[], object] = lambda: None) -> Iterator[str]:
    """Yields the API's address. The records go to Prefect's usual database, where a later server shows them."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("server_process.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | _SERVER_SETTINGS,
            start_new_session=True,  # Out of the reach of Ctrl-C: the run still has records to store.
        )
        try:
            assert process.stdout
            url = f"http://127.0.0.1:{process.stdout.readline().decode().strip()}/api"
            meanwhile()
            try:
                # The port is open already, so this waits until the server is ready or gone.
                httpx.get(f"{url}/health", timeout=_START_SECONDS, trust_env=False).raise_for_status()
            except httpx.HTTPError as error:
                log.seek(0)
                last_words = " ".join(log.read().decode(errors="replace").strip().splitlines()[-3:]) or error
                raise ServiceError(
                    f"The temporary Prefect server did not start: {last_words} Check Prefect's database in "
                    f"{get_current_settings().home}, or set PREFECT_HOME to a new folder."
                ) from error
            yield url
        finally:
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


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


def _keep_loopback_off_proxies() -> None:
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if exempt != "*":
        os.environ["no_proxy"] = ",".join(filter(None, [exempt, "127.0.0.1"]))
