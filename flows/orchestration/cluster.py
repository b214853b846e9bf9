"""Solving depots on a Dask cluster. If a worker dies, Dask gives its depot to another."""

import asyncio
import logging
import signal
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import distributed
from prefect import Task, unmapped
from prefect_dask.task_runners import DaskTaskRunner

from cvrp_model import Plan

from ..faults import ServiceError
from ..records.day import Day
from ..records.monitor import Monitor
from ..settings.options import Settings
from ..solve.depots import depot_jobs, share_cores
from .connection import server_answers
from .records import send_records

LOCAL = "local"
CONNECT_SECONDS = 15.0
SECONDS_WITHOUT_WORKERS = 120.0
_POLL_SECONDS = 0.2


def solve_on_cluster(solve: Task[..., Plan], day: Day, settings: Settings, monitor: Monitor) -> list[Plan]:
    if settings.dask == LOCAL:
        jobs, at_once = share_cores(day, settings)
        connection = _local_cluster(at_once)
    else:
        # Dask runs a task for each of a worker's cores.
        jobs = depot_jobs(day, settings, threads=settings.threads or 1)
        connection = _connect(str(settings.dask))
    with connection as runner, monitor.solving():
        stop = distributed.Event(f"cvrp-stop-{uuid.uuid4().hex}", runner.client)
        futures: Any = runner.map(solve, {"job": jobs, "stop_event": unmapped(stop.name)})
        try:
            _wait(runner.client, [future.wrapped_future for future in futures], monitor, stop)
            return [future.result() for future in futures]
        except distributed.KilledWorker as error:
            raise ServiceError(
                "One depot has ended several Dask workers in a row. Give the workers more memory, and read their logs."
            ) from error
        except distributed.client.FutureCancelledError as error:
            raise ServiceError("The Dask scheduler went away during the solve. Start it and run again.") from error
        finally:
            if runner.client.status == "running" and not all(future.wrapped_future.done() for future in futures):
                stop.set()


@contextmanager
def remote_monitor(stop_event: str) -> Iterator[Monitor]:
    """On a worker: a monitor that stops when the flow's does."""
    monitor, done, stop = Monitor(), threading.Event(), distributed.Event(stop_event, distributed.get_client())

    def relay() -> None:
        with suppress(OSError):  # Without a scheduler there is nobody left to solve for.
            while not stop.is_set():
                if done.wait(_POLL_SECONDS):
                    return
        monitor.stop.set()

    if stop.is_set():
        monitor.stop.set()
    threading.Thread(target=relay, daemon=True).start()
    try:
        yield monitor
    finally:
        done.set()


def _wait(client: Any, futures: list[Any], monitor: Monitor, stop: Any) -> None:
    """Dask itself would wait for ever on a cluster that has no workers."""
    last_worker_seen = time.monotonic()
    while not all(future.done() for future in futures):
        time.sleep(_POLL_SECONDS)
        with suppress(OSError):
            if monitor.stop.is_set():
                stop.set()
            if client.scheduler and client.nthreads():
                last_worker_seen = time.monotonic()
        if time.monotonic() > last_worker_seen + SECONDS_WITHOUT_WORKERS:
            raise ServiceError(f"The Dask cluster has had no worker for {SECONDS_WITHOUT_WORKERS:.0f} s. Start some.")


@contextmanager
def _connect(address: str) -> Iterator[DaskTaskRunner]:
    with DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_SECONDS}) as runner:
        try:
            runner.client.scheduler_info()
        except (OSError, ValueError) as error:
            raise ServiceError(
                f"The Dask scheduler at {address} cannot be used: {error}. Start it, or set dask to {LOCAL}."
            ) from error
        yield runner


@contextmanager
def _local_cluster(workers: int) -> Iterator[DaskTaskRunner]:
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=True,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
        )
        runner = stack.enter_context(DaskTaskRunner(cluster=cluster))
        runner.client.run(_leave_the_terminal_to_the_flow, logging.raiseExceptions)
        yield runner
        if server_answers():
            runner.client.run(_send_last_records, on_error="ignore")


def _leave_the_terminal_to_the_flow(show_logging_errors: bool) -> None:
    # Ctrl-C reaches the whole process group, and the workers still have their best plans to hand in.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.raiseExceptions = show_logging_errors


async def _send_last_records() -> None:
    await asyncio.to_thread(send_records)
