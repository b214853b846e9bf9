"""How kernels are compiled.

Kernels allocate nothing. That lets them run without Numba's reference counting, which would otherwise cost more
than the work itself whenever a named tuple of arrays is passed on.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from .batches import Batch
from .kernel_cache import with_cache
from .quick_compiling import ENTRY_POINT, INLINE_ONLY, SUBROUTINE, with_one_integer_type, without_collecting
from .scoreboard import Scoreboard

Records = NDArray[Any]  # An array of structs. Only compiled code can read a field as an attribute.

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def records(**fields: type | tuple[type, int]) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def kernel(function: _Function) -> _Function:
    """Compile a function that only other compiled functions call, and inline it there."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": INLINE_ONLY}
    return cast(_Function, with_one_integer_type(numba.njit(**options)(function)))


def subroutine(function: _Function) -> _Function:
    """Like `kernel`, for a long one with many callers. A call passes on every array, but is compiled only once."""
    options = _OPTIONS | {"forceinline": False, "no_cpython_wrapper": True, "pipeline_class": SUBROUTINE}
    return cast(_Function, with_one_integer_type(numba.njit(**options)(function)))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the machine code for later runs."""
    return cast(_Function, with_cache(numba.njit(pipeline_class=ENTRY_POINT, **_OPTIONS)(function)))


def prepare(board: Scoreboard, batch: Batch, *calls: tuple[Any, ...]) -> None:
    """Load or compile entry points. Each call is one of them, followed by arguments like those that it will get."""
    wanted = [(function, tuple(map(numba.typeof, arguments))) for function, *arguments in calls]
    if any(signature not in function.signatures for function, signature in wanted):
        with loading(board, batch):
            for function, signature in wanted:
                function.compile(signature)


@contextmanager
def loading(board: Scoreboard, batch: Batch) -> Iterator[None]:
    """Off the clock, and announced if it takes compiling, here or in another process."""
    with board.clock_stopped() as show, _compiling:
        announce = partial(show, "Compiling the solver, once. This takes under a minute, outside the time limit.")
        listening = event.install_listener("numba:compile", _Announcer(announce))
        with batch.claimed(announce), listening, without_collecting():
            yield


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it of real compiling only, and not of loading from the cache."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: object) -> None:
        self._announce()

    def on_end(self, _: object) -> None:
        pass
