"""What a command that runs a flow needs around it: a server, Ctrl-C, and the run's records stored at the end."""

import importlib
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..orchestration.blocks import read_secret_block
from ..records.monitor import current_monitor
from ..validate import preload
from .console import Console
from .terminal import TerminalMonitor

if TYPE_CHECKING:
    from prefect import State

    from ..orchestration.ending import Ending


def quieten_prefect() -> None:
    """Before Prefect is imported. Its log, tracebacks and all, goes to its server, and what cannot is dropped."""
    if not os.environ.get("CVRP_DEBUG"):
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
        logging.raiseExceptions = False


def read_block_quietly(name: str) -> str:
    """For a command that otherwise needs no Prefect."""
    quieten_prefect()
    return read_secret_block(name)


def run_on_server(
    console: Console,
    input_path: Path,
    call_flow: Callable[[], "State"],
    show: Callable[["Ending"], None],
    giving_way: bool = False,
) -> None:
    quieten_prefect()
    console.say("Loading Prefect.")
    from ..orchestration.server import prefect_server

    def import_meanwhile() -> None:
        console.say("Starting a temporary Prefect server.")
        importlib.import_module("..orchestration.launch", __package__)
        preload(input_path)

    monitor = TerminalMonitor(console)
    with monitor.handling_signals(), prefect_server(import_meanwhile, giving_way):
        from ..orchestration.ending import run_to_the_end
        from ..orchestration.records import wait_for_records

        state, token = None, current_monitor.set(monitor)
        try:
            ending = run_to_the_end(call_flow)
            state = ending.state
            show(ending)
        finally:
            current_monitor.reset(token)
            wait_for_records(state)
