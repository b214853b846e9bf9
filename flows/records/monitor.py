"""Whoever watches a run: told of its progress, and able to end its solves early."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cvrp_model import Plan, Progress, wording

Listener = Callable[[Progress], None]

LAST_CALL_SECONDS = 0.8
_SECONDS_BETWEEN_LINES = 10.0


class Monitor:
    """This one shows nothing. Setting `stop` ends the solves with the best plan so far."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._last_call = threading.Event()

    def say(self, line: str) -> None:
        """For the progress of a stage other than the solve."""

    def last_call(self) -> threading.Event:
        """For the depots that begin after a stop: an event that ends them all shortly after the first has asked."""
        timer = threading.Timer(LAST_CALL_SECONDS, self._last_call.set)
        timer.daemon = True
        timer.start()
        return self._last_call

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Around the whole solve stage. If that is abandoned, the depots under way must not run on."""
        try:
            yield
        except BaseException:
            self.stop.set()
            raise

    @contextmanager
    def watching(self, label: str, time_limit: float) -> Iterator[Listener]:
        """Around one depot's solve, in that depot's thread."""
        yield lambda progress: None


# A flow's parameters are stored as JSON, so the command line hands the flow its monitor through this.
current_monitor: ContextVar[Monitor | None] = ContextVar("current_monitor", default=None)


def tell_watcher(line: str) -> None:
    if monitor := current_monitor.get():
        monitor.say(line)


class ProgressLines:
    """Progress for a log: each note once, and the state now and then."""

    def __init__(self, label: str, write: Callable[[str], None], every: float = _SECONDS_BETWEEN_LINES) -> None:
        self._label, self._write, self._every = label, write, every
        self._note, self._next_line_at = "", every

    def __call__(self, progress: Progress) -> None:
        if progress.note and progress.note != self._note:
            self._write(progress.note)
        self._note = progress.note
        if progress.seconds >= self._next_line_at:
            self._write(f"{self._label}: {progress.seconds:.0f} s, {standing(progress)}")
            self._next_line_at = progress.seconds + self._every


def standing(progress: Progress | Plan) -> str:
    cost = "no plan yet" if progress.cost is None else f"cost {progress.cost:,.2f}"
    if not progress.lower_bound:
        return cost
    gap = "" if progress.gap is None else f", gap {wording.percent_at_most(progress.gap)}"
    return f"{cost}, bound {progress.lower_bound:,.2f}{gap}"
