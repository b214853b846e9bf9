"""From the arguments to the exit code, with no traceback on the way."""

import gc
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import NoReturn, TextIO

import click

from ..orchestration import quieten_prefect
from .commands import cvrp
from .console import Console

# At Python's usual 700, the collector spends over a second on what the imports make, nearly all of which stays.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run(arguments: Sequence[str], stdout: TextIO, stderr: TextIO) -> int:
    quieten_prefect()
    # Read here and not by click, so that a usage error is JSON too.
    console = Console(stdout, stderr, as_json="--json" in arguments)
    try:
        with redirect_stdout(stdout if {"-h", "--help", "--version"} & set(arguments) else stderr):
            cvrp.main(list(arguments), prog_name="cvrp", obj=console, standalone_mode=False)
    except click.UsageError as error:
        console.refuse_usage(error)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("CVRP_DEBUG"):
            traceback.print_exc(file=stderr)
        console.fail(KeyboardInterrupt() if isinstance(error, click.Abort) else error)
    return console.exit_code


def main() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # We keep streams of our own. Native code may print, and Pyomo redirects the shared ones while a solver runs.
    stdout, stderr = _private_copy(sys.stdout), _private_copy(sys.stderr)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    exit_code = run(sys.argv[1:], stdout, stderr)
    for stream in (stdout, stderr):
        with suppress(BrokenPipeError):
            stream.close()
    if threading.active_count() > 1:
        # A solver may still be in native code, where an orderly shutdown of the interpreter would hang or crash.
        os._exit(exit_code)
    sys.exit(exit_code)


def _private_copy(stream: TextIO) -> TextIO:
    return os.fdopen(os.dup(stream.fileno()), "w", buffering=1, encoding=stream.encoding, errors="backslashreplace")
