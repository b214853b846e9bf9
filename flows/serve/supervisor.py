"""Keeps a server and a runner alive for one job, and ends both."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from filelock import FileLock, Timeout
from prefect.client.orchestration import get_client
from prefect.settings import get_current_settings

from ..faults import ServiceError
from ..orchestration.server import full_server
from . import runner_process
from .job import INPUT_CHANGED, Job
from .runs import Runs

_RESTART_SECONDS = 10
Say = Callable[[str], None]


def supervise(job: Job, host: str | None, port: int | None, say: Say) -> NoReturn:
    """Ends by an exception alone, such as KeyboardInterrupt."""
    with _only_one(job), full_server(host, port, lambda: say("Starting the Prefect server.")) as server:
        say(f"Prefect UI: {server.ui_url}")
        say(f"Watching {job.input_path}. Other systems can send {INPUT_CHANGED} for {job.resource_id}")
        ready = threading.Event()
        try:
            while True:
                with _runner(job, ready, say) as runner:
                    while runner.poll() is None:
                        server.require_alive()
                        time.sleep(0.5)
                if not ready.is_set():
                    raise ServiceError("The deployment could not be set up. Set CVRP_DEBUG=1 to see more.")
                say(f"The runner has stopped, and starts again in {_RESTART_SECONDS} s.")
                time.sleep(_RESTART_SECONDS)
        finally:
            # Where the server is out of reach, the next start does this.
            with suppress(Exception), get_client(sync_client=True, httpx_settings={"timeout": 10}) as client:
                Runs(client, job).close_interrupted()


@contextmanager
def _only_one(job: Job) -> Iterator[None]:
    """A second one would take the runs of the first for interrupted."""
    file = job.own_file(".lock")
    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(file).acquire(timeout=1)
    except Timeout:
        raise ServiceError(f"Another cvrp serve already plans {job.input_path} into {job.out}. Stop it.") from None
    with held:
        yield


@contextmanager
def _runner(job: Job, ready: threading.Event, say: Say) -> Iterator[subprocess.Popen[str]]:
    settings = get_current_settings().to_environment_variables(exclude_unset=True)
    settings["PREFECT_RUNNER_CRASH_ON_CANCELLATION_FAILURE"] = "true"  # It only sets `Runner.stopping`, which we read.
    process = subprocess.Popen(
        [sys.executable, "-m", runner_process.__name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # The safe path keeps the working directory, which may be the input, out of every run's imports.
        env=os.environ | settings | {"PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8:backslashreplace"},
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    )
    assert process.stdin and process.stdout
    relay = threading.Thread(target=_relay, args=(process.stdout, ready, say), daemon=True)
    try:
        relay.start()
        print(job.model_dump_json(), file=process.stdin, flush=True)
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        relay.join(timeout=5)
        with suppress(BrokenPipeError):
            process.stdin.close()


def _relay(lines: Iterable[str], ready: threading.Event, say: Say) -> None:
    for line in map(str.rstrip, lines):
        if line == runner_process.READY:
            ready.set()
        say(line)
