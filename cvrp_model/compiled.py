"""How kernels are compiled and cached.

Kernels allocate nothing. That lets them run without Numba's reference counting, which would otherwise cost more
than the work itself whenever a named tuple of arrays is passed on.
"""

import hashlib
import inspect
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray
from platformdirs import user_cache_dir

from .quick_compiling import InlineOnlyCompiler, with_one_integer_type, without_collecting
from .scoreboard import Scoreboard

Records = NDArray[Any]  # An array of structs. Only compiled code can read a field as an attribute.

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def records(**fields: type | tuple[type, int]) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def kernel(function: _Function) -> _Function:
    """Compile a function that only other compiled functions call, and inline it there."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": InlineOnlyCompiler, **_OPTIONS}
    return cast(_Function, with_one_integer_type(numba.njit(**options)(function)))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the machine code for later runs."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    users_folder, numba.config.CACHE_DIR = (
        numba.config.CACHE_DIR,
        str(_cache_folder(Path(inspect.getfile(function)).parent)),
    )
    with suppress(RuntimeError):  # With nowhere to write, every process compiles for itself.
        dispatcher.enable_caching()
    numba.config.CACHE_DIR = users_folder
    return cast(_Function, dispatcher)


def prepare(board: Scoreboard, function: Any, *arguments: object) -> None:
    """Load an entry point for arguments like these, or compile it, announced and off the clock."""
    signature = tuple(numba.typeof(argument) for argument in arguments)
    if signature not in function.signatures:
        with loading(board):
            function.compile(signature)


@contextmanager
def loading(board: Scoreboard) -> Iterator[None]:
    with (
        board.clock_stopped() as announce,
        _compiling,
        event.install_listener("numba:compile", _Announcer(announce)),
        without_collecting(),
    ):
        yield


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it of real compiling only, and not of loading from the cache."""

    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce = announce

    def on_start(self, _: object) -> None:
        self._announce("Compiling the solver, once. This takes under a minute, outside the time limit.")

    def on_end(self, _: object) -> None:
        pass


def awaits_compiling(package: Path) -> bool:
    """Whether this package's kernels are missing from a cache that could take them."""
    folder = _cache_folder(package)
    return os.access(folder, os.W_OK) and not any(folder.rglob("*.nbi"))


@cache
def _cache_folder(package: Path) -> Path:
    """A folder for this exact source: Numba alone would miss a change in a kernel that an entry point calls.

    Kernels call only those of their own package.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.glob("*compil*.py")):
        digest.update(path.read_bytes())
    for path in sorted(package.glob("*.py")):
        if b"compiled import" in (source := path.read_bytes()):
            digest.update(source)
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("cvrp")) / f"kernels-{digest.hexdigest()[:16]}"
