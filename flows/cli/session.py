"""What a command that runs a flow needs around it: a server, Ctrl-C, and the run's records stored at the end."""

import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..monitor import current_monitor
from ..validate import preload
from .console import Console
from .terminal import TerminalMonitor

if TYPE_CHECKING:
    from prefect import State


def run_on_server(console: Console, input_path: Path, run: Callable[[], "State"]) -> None:
    """`run` calls the flow and shows its result."""
    if not os.environ.get("CVRP_DEBUG"):
        # Prefect's log, tracebacks and all, goes to its server. The terminal gets the summary.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from ..orchestration.server import prefect_server

    def import_meanwhile() -> None:
        console.say("Starting a temporary Prefect server.")
        importlib.import_module("..orchestration.launch", __package__)
        preload(input_path)

    monitor = TerminalMonitor(console)
    with monitor.handling_signals(), prefect_server(import_meanwhile):
        from ..orchestration.launch import wait_for_records

        state, token = None, current_monitor.set(monitor)
        try:
            state = run()
        finally:
            current_monitor.reset(token)
            wait_for_records(state)
