"""A scoreboard for a changed problem, which is tried in the course of a solve."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..model.plan import Route
from ..model.problem import Problem
from .scoreboard import Scoreboard


class Trial(Scoreboard):
    """It has no time limit of its own, and ends when `is_over` says so. Compiling stops the clock of `host`."""

    def __init__(
        self, problem: Problem, host: Scoreboard, is_over: Callable[["Trial"], bool], start: Sequence[Route] = ()
    ) -> None:
        super().__init__(problem, math.inf, start=start)
        self._host, self.is_over = host, is_over

    def clock_stopped(self) -> Any:
        return self._host.clock_stopped()

    @property
    def finished(self) -> bool:
        return self.is_over(self)
