"""How much a proof may still do.

Its decisions rest on work counted and never on the clock, so that a run by iterations repeats.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ..engine.clock import Clock, OutOfTimeError

SECOND = 300_000_000  # About this much work takes a second.
COUNTED_NODES = 1_000  # Of a branch and bound in HiGHS, where work is counted and no clock may end it
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Limits:
    """Running into one of these weakens a bound, and never makes it wrong."""

    work: float = math.inf
    pricing_work: int = 6 * SECOND
    labels: int = 5_000_000
    paths: int = 2_000_000
    partitioned_routes: int = 500


class Effort:
    def __init__(self, clock: Clock, limits: Limits) -> None:
        self.clock, self.limits = clock, limits
        self.spent = 0.0
        self.halt = np.zeros(1, np.bool_)  # Kernels read it.

    def spend(self, work: float) -> None:
        """Raises `OutOfTimeError` once the work or the time is used up."""
        self.spent += work
        if self.spent > self.limits.work or self.halt[0] or self.clock.over:
            raise OutOfTimeError

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Halt the kernels when the clock runs out."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_POLL_SECONDS):
                self.halt[0] |= self.clock.over

        threading.Thread(target=watch, name="cvrp-bound-clock", daemon=True).start()
        try:
            yield
        finally:
            done.set()
