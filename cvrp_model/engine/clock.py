"""A share of a solve's time."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from .scoreboard import Scoreboard

_Item = TypeVar("_Item")
_ITEMS_BETWEEN_CHECKS = 256


class OutOfTimeError(Exception):
    """Abandons a model that is half built. It never leaves this package."""


class Clock:
    """Runs out after `seconds`, or as soon as the solve is finished."""

    def __init__(self, board: Scoreboard, seconds: float = math.inf) -> None:
        self.board = board
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, min(self._deadline - time.monotonic(), self.board.remaining))

    @property
    def over(self) -> bool:
        return self.board.finished or not self.remaining

    def share(self, fraction: float) -> "Clock":
        return Clock(self.board, fraction * self.remaining)

    def check(self) -> None:
        if self.over:
            raise OutOfTimeError

    def watch(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items, for a long loop that must not outlast the clock."""
        for count, item in enumerate(items, 1):
            if not count % _ITEMS_BETWEEN_CHECKS:
                self.check()
            yield item
