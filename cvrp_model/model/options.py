"""How to solve, as opposed to what."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from .errors import InvalidProblemError

Formulation = Literal["auto", "explicit-dfj", "implicit-dfj", "mtz", "time-windows"]
DfjForm = Literal["crossing", "inside"]

DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """`time_limit` is 60 seconds unless `iterations` ends the search by count. `threads` defaults to every core.

    The solve ends early once it is proven that no plan saves more than `gap`, a fraction of the cost. With `balance`,
    at most that fraction of the best cost is given up to make the longest working time as short as it can be.
    """

    formulation: Formulation = "auto"
    textbook: bool = False
    dfj_form: DfjForm = "crossing"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    bound: bool = True
    gap: float = 0.0
    balance: float | None = None

    def __post_init__(self) -> None:
        if faults := list(self._faults()):
            raise InvalidProblemError(*faults)

    @property
    def seconds(self) -> float:
        """The time limit in force."""
        if self.time_limit is not None:
            return self.time_limit
        return math.inf if self.iterations is not None and self.formulation == "auto" else DEFAULT_TIME_LIMIT

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

    def _faults(self) -> Iterator[str]:
        for name, choices in (("formulation", get_args(Formulation)), ("dfj_form", get_args(DfjForm))):
            if getattr(self, name) not in choices:
                yield f"{name} is {getattr(self, name)!r}. Choose one of {', '.join(choices)}."
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            yield f"time_limit is {self.time_limit}. Give a number above 0."
        for name, least in (("iterations", 1), ("threads", 1), ("seed", 0)):
            if (value := getattr(self, name)) is not None and not (value >= least and isinstance(value, Integral)):
                yield f"{name} is {value}. Give a whole number of {least} or more."
        if not 0 <= self.gap < 1:
            yield f"gap is {self.gap}. Give a fraction of 0 or more and below 1, such as 0.01 for 1%."
        elif self.gap and not self.bound and self.formulation == "auto":
            yield "gap cannot be proven with the bound turned off. Leave out one of the two."
        if self.balance is not None and not 0 <= self.balance < math.inf:
            yield f"balance is {self.balance}. Give a fraction of 0 or more, such as 0.03 for 3%."
        if self.textbook and self.formulation == "auto":
            yield "textbook does not apply to auto. Select explicit-dfj, implicit-dfj, mtz or time-windows with it."
