"""Locks of the operating system, which it frees however their holder ends. Their empty files mean nothing."""

import datetime
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from filelock import FileLock

from ..records.waiting import waiting_for


@contextmanager
def day_lock(out: Path, date: datetime.date, say: Callable[[str], None] = lambda line: None) -> Iterator[None]:
    """Held from the look at the day's plan in force until it is replaced."""
    with waiting_for(_lock(out, str(date)), f"planning {date}", say):
        yield


def day_lock_if_free(out: Path, date: datetime.date) -> AbstractContextManager[object]:
    """Raises `Timeout` where `day_lock` would wait."""
    return _lock(out, str(date)).acquire(blocking=False)


def write_lock(out: Path) -> FileLock:
    """Held for the moment of writing, so that tidying takes no live draft, nor a folder about to come into force."""
    return _lock(out, "write")


def store_lock(out: Path, date: datetime.date) -> FileLock:
    """Held while a day goes to an object store, which has no lock of its own."""
    return _lock(out, f"store-{date}")


def _lock(out: Path, name: str) -> FileLock:
    (out / ".locks").mkdir(parents=True, exist_ok=True)
    return FileLock(out / ".locks" / name)
