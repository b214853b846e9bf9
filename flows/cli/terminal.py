"""A solve as the person at the terminal sees it: a progress bar, and Ctrl-C."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from cvrp_model import Progress

from ..monitor import Listener, Monitor, ProgressLines, standing
from ..report import printable
from .console import Console

_BAR_AFTER_SECONDS = 1.0
# A wrapper such as make may pass one Ctrl-C on a second time, so only a later one counts as another.
_SECOND_INTERRUPT_AFTER_SECONDS = 2.0


class TerminalMonitor(Monitor):
    """From the first solve on, Ctrl-C means "that is good enough". Before it, Ctrl-C and SIGTERM abandon the run."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._began = self._solving = self._abandoned = False
        self._stopped_at = math.inf

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        before = {number: signal.signal(number, self._on_signal) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def solving(self, label: str, time_limit: float) -> Iterator[Listener]:
        self._began = self._solving = True
        try:
            if self._console.stderr.isatty():
                yield from self._bar(printable(label), time_limit)
            else:
                yield ProgressLines(label, self._console.say)
        finally:
            self._solving = False
        if self._abandoned:
            raise KeyboardInterrupt

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        self._stopped_at = min(self._stopped_at, now)
        self.stop.set()
        if number != signal.SIGINT or not self._began or now > self._stopped_at + _SECOND_INTERRUPT_AFTER_SECONDS:
            self._abandoned = True
            if not self._solving:  # A solve would swallow it, so `solving` raises it afterwards.
                raise KeyboardInterrupt

    def _bar(self, label: str, time_limit: float) -> Iterator[Listener]:
        from rich import console, progress

        screen = console.Console(file=self._console.stderr, markup=False, highlight=False, emoji=False)
        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=20),
            progress.TextColumn("{task.completed:.0f} s, {task.fields[standing]}", markup=False),
            progress.TextColumn("Ctrl-C takes the best so far", style="dim"),
            console=screen,
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = bar.add_task(label, total=time_limit if time_limit < math.inf else None, standing="")
        notes = ProgressLines(label, screen.print, every=math.inf)

        def show(state: Progress) -> None:
            notes(state)
            if state.seconds >= _BAR_AFTER_SECONDS:
                bar.update(task, completed=state.seconds, standing=standing(state))
                bar.start()
                bar.refresh()

        try:
            yield show
        finally:
            if bar.live.is_started:
                bar.stop()
