"""The process that runs a job, which it reads from its standard input. Its runs are in its process group.

It kills that group when its input closes, which happens however its parent ends. A run can be killed at any moment
without harm, so stopping and crashing are one case, and the next start mends both.
"""

import asyncio
import os
import signal
import sys
import threading
import traceback

READY = "Ready. Ctrl-C stops it."


def main() -> None:
    job = sys.stdin.readline()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        _work(job)
    except Exception as error:
        if os.environ.get("CVRP_DEBUG"):
            traceback.print_exc()
        while isinstance(error, ExceptionGroup):
            error = error.exceptions[0]
        _say(f"{type(error).__name__}: {error}")
    finally:
        _end()


def _work(job: str) -> None:
    from prefect import get_client

    from .job import Job
    from .service import Service

    with get_client(sync_client=True) as client:
        service = Service(client, Job.model_validate_json(job), _say)
        service.prepare()
        _say(READY)
        # `asyncio.run` would wait for the threads that never end.
        asyncio.new_event_loop().run_until_complete(service.run())


def _say(line: str) -> None:
    print(line, flush=True)


def _end_with_parent() -> None:
    sys.stdin.read()
    _end()


def _end() -> None:
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
