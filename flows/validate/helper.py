"""A process that imports Great Expectations and runs the expectations, so that a command can load Prefect meanwhile."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn, TypeVar

T = TypeVar("T")

# Great Expectations imports these where they are installed, for sources of data that we never give it.
_UNUSED = ("sqlalchemy", "boto3", "botocore")
_helpers: list[subprocess.Popen[bytes]] = []


@contextmanager
def helping(prepare: Callable[[], object]) -> Iterator[None]:
    """The process calls `prepare` at once. It ends with the block, or once it finds that this process is gone."""
    command = [sys.executable, "-P", "-c", f"import {__name__} as helper; helper.answer()"]
    same_source, pipe = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, subprocess.PIPE
    try:
        with suppress(OSError):
            _helpers.append(
                subprocess.Popen(command, env=same_source, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            )
            _send(_helpers[-1].stdin, prepare)
        yield
    finally:
        dismiss()


def call(function: Callable[..., T], *arguments: object) -> T:
    """In the helper if there is one. Whatever fails there is done again here, where its error can be told."""
    for process in _helpers:
        assert process.stdout
        with suppress(OSError, EOFError, pickle.PickleError):
            _send(process.stdin, (function, arguments))
            result: T = pickle.load(process.stdout)
            return result
        dismiss()
    return function(*arguments)


def dismiss() -> None:
    while _helpers:
        process = _helpers.pop()
        process.kill()
        process.communicate()


def answer() -> NoReturn:
    gc.disable()  # Until it is prepared: nearly all that the imports make is there to stay.
    sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        pickle.load(sys.stdin.buffer)()
        gc.freeze()
        gc.enable()
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            _send(answers, function(*arguments))
    finally:
        os._exit(0)


def _send(stream: Any, message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()
