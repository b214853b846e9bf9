"""Work in a process of its own, because Numba compiles only one thing at a time in each."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import NoReturn

from ..model.problem import Problem


@contextmanager
def working_elsewhere(function: str, argument: Problem | range | None) -> Iterator[None]:
    """Calls a function such as `bounds.loading.compile_bound`, whose module is imported only there.

    The process ends with the block, or with this process however that ends. Nobody hears of it if it fails.
    """
    command = [sys.executable, "-P", "-c", f"import {__name__} as helper; helper.work()"]
    same_source, nowhere = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, subprocess.DEVNULL
    process = None
    try:
        with suppress(OSError):
            process = subprocess.Popen(command, env=same_source, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)
            assert process.stdin
            pickle.dump((function, argument), process.stdin)
            process.stdin.flush()
        yield
    finally:
        if process:
            process.kill()
            process.communicate()


def work() -> NoReturn:
    gc.disable()  # Nearly all that importing and compiling make is there to stay.
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would import it, for algebra that no kernel uses.
    function, argument = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    module, _, name = function.rpartition(".")
    try:
        getattr(import_module(f"..{module}", __package__), name)(argument)
    finally:
        os._exit(0)


def _end_with_parent() -> NoReturn:
    sys.stdin.buffer.read()
    os._exit(0)
