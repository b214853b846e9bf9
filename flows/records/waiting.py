"""Taking a lock that another run may hold."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from filelock import FileLock, Timeout


def waiting_for(lock: FileLock, others_work: str, say: Callable[[str], None]) -> AbstractContextManager[object]:
    try:
        return lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another run that is {others_work}.")
        return lock.acquire()
