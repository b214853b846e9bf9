"""A server's answers, kept between runs. SQLite makes that safe for runs that overlap or are killed.

Each answer is stored whole, at 8 bytes a pair, and any of its pairs serves any later question.
"""

import hashlib
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from ...records.cache import cache_folder
from .address import public_address
from .block import Block, Keys

FRESH_SECONDS = 30 * 24 * 3600
_LOCK_SECONDS = 10.0
_FORMAT = 2  # In format 1, where a point lay depended on the other points of its request.
# A power cut may damage a file that is not synced, which costs no more than asking again.
_SETUP = """
PRAGMA synchronous = OFF;
CREATE TABLE IF NOT EXISTS blocks (
    id INTEGER PRIMARY KEY, asked_at REAL, origins BLOB, ends BLOB, checksum INTEGER, offsets BLOB, legs BLOB
);
"""


def cache_file(url: str) -> Path:
    """The query counts, as it may hold options such as exclude=toll."""
    server = hashlib.sha256(f"{public_address(url)}?{urlsplit(url).query}".encode()).hexdigest()[:16]
    return cache_folder() / "roads" / f"{server}-{_FORMAT}.sqlite"


class Cache:
    """Never raises: trouble becomes a warning, and the run goes on without what is affected."""

    def __init__(self, url: str, folder: Path | None = None) -> None:
        """A prepared map has its answers in a `folder` of its own, so that they go when it does."""
        self.warnings: list[str] = []
        self._file = folder / f"table-{_FORMAT}.sqlite" if folder else cache_file(url)
        self._database: sqlite3.Connection | None = None
        self._writable = True
        self._open()
        if self._database is None and self._writable:  # A damaged file has just been removed.
            self._open()

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def blocks(self, wanted: Callable[[Keys, Keys], bool]) -> Iterator[Block]:
        """The fresh answers whose origins and ends are `wanted`, oldest first."""
        if not (database := self._database):
            return
        with self._guarded():
            listing = "SELECT id, origins, ends FROM blocks WHERE asked_at BETWEEN ? AND ? ORDER BY id"
            for number, *sides in database.execute(listing, _fresh_period()).fetchall():
                origins, ends = (np.frombuffer(side, np.int64) for side in sides)
                if not wanted(origins, ends):
                    continue
                stored = database.execute("SELECT checksum, offsets, legs FROM blocks WHERE id = ?", [number])
                for checksum, offsets, legs in stored.fetchall():
                    if checksum == _checksum(*sides, offsets, legs):
                        matrices = np.frombuffer(legs, np.int32).reshape(2, len(origins), len(ends))
                        yield Block(origins, ends, np.frombuffer(offsets, np.int32), matrices)

    def add(self, block: Block) -> None:
        origins, ends, offsets, legs = parts = [array.tobytes() for array in block]
        values = time.time(), origins, ends, _checksum(*parts), offsets, legs
        self._write("INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?, ?)", values)

    def clear(self) -> None:
        """What cannot be deleted is at least not read again."""
        self._write("DELETE FROM blocks", ())
        if not self._writable:
            self.close()

    def _open(self) -> None:
        with self._guarded():
            # Customers' coordinates are nobody else's business.
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._file, timeout=_LOCK_SECONDS, isolation_level=None)
            self._database.executescript(_SETUP)
        with suppress(OSError):
            self._file.with_name(self._file.name.replace(f"-{_FORMAT}.", "-1.")).unlink()
        self._write("DELETE FROM blocks WHERE asked_at < ?", _fresh_period()[:1])

    def _write(self, statement: str, values: tuple[object, ...]) -> None:
        if self._database and self._writable:
            with self._guarded():
                self._database.execute(statement, values)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            if self._writable:
                remedy = "Set CVRP_CACHE_DIR to a folder that can be written."
                self.warnings.append(f"Roads are not being cached in {self._file} ({error}). {remedy}")
            self._writable = False
        except (sqlite3.Error, TypeError, ValueError):
            self.close()
            with suppress(OSError):
                self._file.unlink()
            self.warnings.append(f"The road cache {self._file} was damaged, so the server was asked again.")


def _fresh_period() -> tuple[float, float]:
    """An answer from the future was stamped by a wrong clock, and could be of any age."""
    now = time.time()
    return now - FRESH_SECONDS, now + 3600


def _checksum(*parts: bytes) -> int:
    return zlib.crc32(b"".join(parts))
