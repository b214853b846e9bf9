"""One run of HiGHS that ends on time."""

import math
import queue
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ..engine.clock import Clock, OutOfTimeError
from ..model.arrays import Floats

_POLL_SECONDS = 0.05
# HiGHS has phases in which it looks at neither clock nor callback. After this long we stop waiting for it.
_PATIENCE_SECONDS = 0.15


def new_highs() -> Any:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    return highs


def restarted(highs: Any) -> Any:
    """The same model and options in a new instance, because nothing else sets the run clock back.

    A MIP counts its time limit from its own start, but the LP that completes a given solution counts it over all runs.
    No one limit suits both, and when that LP is out of time, HiGHS drops the solution without a word.
    """
    fresh = highspy.Highs()
    fresh.passOptions(highs.getOptions())
    if fresh.passModel(highs.getLp()) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS rejected its own model.")
    return fresh


def run_lp(highs: Any, clock: Clock) -> None:
    # The simplex method counts its time limit over all runs of an instance.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
    _run(highs, clock, threading.Event(), lambda: None)


def run_mip(highs: Any, clock: Clock, on_solution: Callable[[Floats], None], on_bound: Callable[[float], None]) -> None:
    """Improving solutions and dual bounds are reported in the caller's thread. For an instance's first MIP."""
    solutions: queue.SimpleQueue[Floats] = queue.SimpleQueue()
    stop, bound = threading.Event(), -math.inf

    def improved(event: Any) -> None:
        solutions.put(np.array(event.data_out.mip_solution))

    def polled(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound
        event.interrupt(stop.is_set())

    def report() -> None:
        while not solutions.empty():
            on_solution(solutions.get())
        if math.isfinite(latest := bound):
            on_bound(latest)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(polled)
    highs.setOptionValue("time_limit", clock.remaining)
    _run(highs, clock, stop, report)


def _run(highs: Any, clock: Clock, stop: threading.Event, report: Callable[[], None]) -> None:
    """Raises `OutOfTimeError` if HiGHS is left to wind down on its own. The instance must then not be used again."""
    clock.check()
    # HiGHS keeps a scheduler for each thread, so a new thread cannot clash with other users of it in this process.
    # No daemon: the interpreter aborts if native code returns into it while it shuts down.
    worker = threading.Thread(target=highs.run, name="cvrp-highs", daemon=False)
    worker.start()
    try:
        while worker.is_alive() and not clock.over:
            worker.join(min(_POLL_SECONDS, clock.remaining))
            report()
    finally:
        if worker.is_alive():
            stop.set()
            highs.setOptionValue("time_limit", 0.0)  # Presolve calls no callback, but it does read this.
            worker.join(_PATIENCE_SECONDS)
    abandoned = worker.is_alive()
    report()
    if abandoned:
        raise OutOfTimeError
