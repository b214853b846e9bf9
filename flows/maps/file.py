"""A map file, known by its content, so that a new map never gets what was made from the old one."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from ..faults import Fault, InvalidInputError, ServiceError
from ..records.cache import cache_folder
from ..records.waiting import waiting_for
from ..settings.options import Settings
from .pbf import Area, area_of
from .refusals import require_usable

UNUSED_SECONDS = 30 * 24 * 3600
# A file's times show a later write only once the coarsest file system clock has moved on.
_SETTLED_SECONDS = 2.0
_DIGITS = 24


@dataclass(frozen=True)
class MapFile:
    """`mark` is how the file stood when it had this digest."""

    path: Path
    digest: str
    mark: str = field(default="", compare=False)

    @property
    def area(self) -> Area | None:
        return area_of(self.path) if self.path.suffix == ".pbf" else None

    def product(self, name: str, make: Callable[[Path], None], say: Callable[[str], None]) -> Path:
        """The folder that `make` fills, once for each content and `name`. It is there whole, or not at all."""
        folder = _store() / f"{self.digest}-{name}"
        try:
            if not folder.exists():
                self._make(folder, make, say)
        except OSError as error:
            raise ServiceError(
                f"What is prepared from {self.path.name} cannot be kept in {_store()} ({error.strerror or error}). "
                "Set CVRP_CACHE_DIR to a folder that can be written and has room."
            ) from error
        with suppress(OSError):
            os.utime(folder)
        return folder

    def _make(self, folder: Path, make: Callable[[Path], None], say: Callable[[str], None]) -> None:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with waiting_for(FileLock(f"{folder}.lock"), f"preparing {self.path.name}", say):
            if folder.exists():
                return
            _prune(folder)
            # A name of its own, as the programs of a killed run may write for a moment longer.
            draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}.draft-", dir=folder.parent))
            try:
                make(draft)
                if self.mark and _mark(self.path) != self.mark:
                    raise ServiceError(f"{self.path} changed while it was being prepared. Run again.")
                _flush(draft)
                draft.chmod(folder.parent.stat().st_mode)
                draft.rename(folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)


def map_of(settings: Settings) -> MapFile | None:
    """None where the day is not on roads, or on those of a server. Raises InvalidInputError if the file is no use."""
    if not (path := settings.map_path):
        return None
    try:
        mark = _mark(path)
        return MapFile(path, _digest(path, mark), mark)
    except OSError as error:
        fault = Fault(f"it cannot be read ({error.strerror}).", "Check the path in --roads.", str(path))
        raise InvalidInputError([fault]) from None


def _store() -> Path:
    return cache_folder().absolute() / "maps"


def _mark(path: Path) -> str:
    status = path.stat()
    facts = path.suffix, status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:_DIGITS]


def _digest(path: Path, mark: str) -> str:
    """A country takes seconds to read, so the digest is noted for as long as the file stands as it is."""
    note = _store() / f"{mark}.digest"
    with suppress(OSError, ValueError):
        if len(digest := bytes.fromhex(note.read_text()).hex()) == _DIGITS:
            return digest
    require_usable(path)
    settled = time.time() - path.stat().st_ctime > _SETTLED_SECONDS
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]
    if settled:
        with suppress(OSError):
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(digest)
    return digest


def _flush(folder: Path) -> None:
    """After a power cut, a folder under its final name must not hold empty files."""
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("rb") as file:
            os.fsync(file.fileno())


def _prune(wanted: Path) -> None:
    """Removes the drafts that killed runs have left, and whatever no run has used for a month."""
    for entry in wanted.parent.iterdir():
        owner, is_draft, _ = entry.name.partition(".draft-")
        with suppress(OSError):  # A lock's Timeout is one.
            unused = time.time() - entry.stat().st_mtime > UNUSED_SECONDS
            if not re.match(f"[0-9a-f]{{{_DIGITS}}}[-.]", entry.name):
                continue
            if owner == wanted.name:
                shutil.rmtree(entry)
            elif entry.is_dir() and (is_draft or unused):
                with FileLock(entry.with_name(f"{owner}.lock"), blocking=False):
                    # Under its own name, a half-removed product would pass for a whole one.
                    shutil.rmtree(entry if is_draft else entry.rename(f"{entry}.draft-old"))
            elif unused and entry.suffix == ".digest":
                entry.unlink()
