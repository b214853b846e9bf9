"""A run's connection to its Prefect server, which may be lost at any time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.context import SyncClientContext
from prefect.settings import (
    PREFECT_CLIENT_MAX_RETRIES,
    PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED,
    temporary_settings,
)

from ..faults import ServiceError

# Prefect repeats a request after about 2, 6, 14, 30 and 62 s, and goes through all that again for the next one.
_PATIENCE_SECONDS = 10
_REQUEST_SECONDS = 15
_PROBE_SECONDS = 3


class ServerLostError(ServiceError):
    def __init__(self) -> None:
        super().__init__("The Prefect server stopped answering, and nothing was written. Check it, and run again.")


@contextmanager
def giving_up_on_a_lost_server() -> Iterator[None]:
    """Once the server has been silent for a while, each request raises ServerLostError at once, until it is back."""
    silent_since: float | None = None

    def before(request: httpx.Request) -> None:
        nonlocal silent_since
        if silent_since is None:
            silent_since = time.monotonic()
        elif time.monotonic() > silent_since + _PATIENCE_SECONDS and not server_answers():
            raise ServerLostError

    def after(response: httpx.Response) -> None:
        nonlocal silent_since
        if not response.is_server_error:  # A proxy answers for a dead server with one.
            silent_since = None

    # Prefect shares a context's client only if it was made without settings, so we add ours afterwards.
    context = SyncClientContext()
    http = context.client._client
    http.event_hooks, http.timeout = {"request": [before], "response": [after]}, httpx.Timeout(_REQUEST_SECONDS)
    # The version is checked here. A Dask worker that checked it again would need the server to solve.
    with context, temporary_settings({PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False}):
        yield


@contextmanager
def impatient_client() -> Iterator[SyncPrefectClient]:
    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
        get_client(sync_client=True, httpx_settings={"timeout": _PROBE_SECONDS}) as client,
    ):
        yield client


def server_answers() -> bool:
    with impatient_client() as client:
        return client.api_healthcheck() is None
