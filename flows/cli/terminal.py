"""A solve as the person at the terminal sees it: a progress bar, and Ctrl-C."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, TextIO

from cvrp_model import Progress

from ..records.monitor import Listener, Monitor, ProgressLines, standing
from ..report import printable
from .console import Console

if TYPE_CHECKING:
    import rich.progress

_BAR_AFTER_SECONDS = 1.0
# A wrapper such as make may pass one Ctrl-C on a second time, so only a later one counts as another.
_SECOND_INTERRUPT_AFTER_SECONDS = 2.0


class TerminalMonitor(Monitor):
    """From the first solve on, Ctrl-C means "that is good enough". Before it, Ctrl-C and SIGTERM abandon the run."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._bars = _progress_bars(console.stderr) if console.stderr.isatty() else None
        self._began = False
        self._stopped_at = math.inf

    def say(self, line: str) -> None:
        self._console.say(line)

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        before = {number: signal.signal(number, self._on_signal) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def solving(self) -> Iterator[None]:
        self._began = True
        try:
            with super().solving():
                yield
        finally:
            if self._bars and self._bars.live.is_started:
                self._bars.stop()

    @contextmanager
    def watching(self, label: str, time_limit: float) -> Iterator[Listener]:
        if not (bars := self._bars):
            yield ProgressLines(label, self._console.say)
            return
        total = time_limit if time_limit < math.inf else None
        bar = bars.add_task(printable(label), total=total, standing="", visible=False)
        notes = ProgressLines(label, bars.console.print, every=math.inf)

        def show(state: Progress) -> None:
            notes(state)
            if state.seconds >= _BAR_AFTER_SECONDS:
                bars.update(bar, completed=state.seconds, standing=standing(state), visible=True)
                bars.start()
                bars.refresh()

        try:
            yield show
        finally:
            bars.remove_task(bar)

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        self._stopped_at = min(self._stopped_at, now)
        self.stop.set()
        if number != signal.SIGINT or not self._began or now > self._stopped_at + _SECOND_INTERRUPT_AFTER_SECONDS:
            raise KeyboardInterrupt


def _progress_bars(terminal: TextIO) -> "rich.progress.Progress":
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.completed:.0f} s, {task.fields[standing]}", markup=False),
        progress.TextColumn("Ctrl-C takes the best so far", style="dim"),
        console=console.Console(file=terminal, markup=False, highlight=False, emoji=False),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
