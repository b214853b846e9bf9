"""What a command that runs a flow needs around it: a server, Ctrl-C, and the run's records stored at the end."""

import importlib
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from cvrp_model import Options

from ..records.monitor import current_monitor
from ..validate import preload, preloading
from .console import Console
from .terminal import TerminalMonitor

if TYPE_CHECKING:
    from prefect import State

    from ..orchestration.ending import Ending


def run_on_server(
    console: Console,
    input_path: Path,
    call_flow: Callable[[], "State"],
    show: Callable[["Ending"], None],
    giving_way: bool = False,
) -> None:
    console.say("Loading Prefect.")

    def import_meanwhile() -> None:
        console.say("Starting a temporary Prefect server.")
        importlib.import_module("..orchestration.launch", __package__)
        preload(input_path)

    monitor = TerminalMonitor(console)
    with ExitStack() as stack:
        if Options().thread_count > 1:  # On one core, a second process only repeats imports.
            stack.enter_context(preloading(input_path))
        from ..orchestration.server import prefect_server

        stack.enter_context(monitor.handling_signals())
        stack.enter_context(prefect_server(import_meanwhile, giving_way))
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
