"""Locks of the operating system, which it frees however their holder ends. Their empty files mean nothing."""

import datetime
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout


@contextmanager
def day_lock(out: Path, date: datetime.date, say: Callable[[str], None] = lambda line: None) -> Iterator[None]:
    """Held from the look at the day's plan in force until it is replaced."""
    lock = _lock(out, str(date))
    try:
        held = lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another run that is planning {date}.")
        held = lock.acquire()
    with held:
        yield


def day_lock_if_free(out: Path, date: datetime.date) -> AbstractContextManager[object]:
    """Raises `Timeout` where `day_lock` would wait."""
    return _lock(out, str(date)).acquire(blocking=False)


def write_lock(out: Path) -> FileLock:
    """Held for the moment of writing, so that tidying takes no live draft, nor a folder about to come into force."""
    return _lock(out, "write")


def _lock(out: Path, name: str) -> FileLock:
    (out / ".locks").mkdir(parents=True, exist_ok=True)
    return FileLock(out / ".locks" / name)
