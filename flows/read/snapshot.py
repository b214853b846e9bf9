"""One consistent copy of an input that other programs may be writing to.

The copy is the one in memory: it counts only if every file was at rest before the read, and unchanged after it.
"""

import datetime
import hashlib
import json
import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..faults import InvalidInputError, ServiceError
from ..maps.file import map_of
from ..records.occasion import Occasion
from ..records.tables import RawInput
from ..settings.options import Settings
from ..settings.overrides import SETTINGS_FILE, Overrides, map_path_for, resolve_settings, settings_file
from . import Names, names_for, read_input
from .own_suites import is_suite_file, suite_files
from .sources import fetch

# No shorter than the coarsest file system clock (FAT's), so that any later write shows in the signature.
REST_SECONDS = 2.0
PATIENCE_SECONDS = 60.0
_LASTING = (PermissionError, FileNotFoundError)
_POLL_SECONDS = 0.2
_DRAFT_PREFIXES = (".", "~", "#")
_DRAFT_SUFFIXES = ("~", ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".bak", ".lock")


@dataclass(frozen=True, repr=False)
class Snapshot:
    """The input as it stood at `read_at`. `digest` is of its files' names and bytes, its sources and its map."""

    settings: Settings
    raw: RawInput
    digest: str
    read_at: datetime.datetime
    occasion: Occasion = field(default_factory=Occasion)

    def digest_now(self, input_path: Path, out: Path) -> str:
        """What `digest` would be if the input were read again. It asks the sources."""
        fetched = fetch(_names(input_path).sources, self.raw.queried_day or self.settings.date, self.occasion)
        return _joined(input_digest(input_path, out, self.settings), fetched.digest)


def is_input_file(path: Path, input_path: Path, out: Path) -> bool:
    """Whether a run would read this file. It goes by name, so it holds for a deleted file too."""
    if is_suite_file(path, input_path):
        return True
    root, path = input_path.resolve(), path.parent.resolve() / path.name
    if path in (root, input_path.parent.resolve() / input_path.name):
        return not root.is_dir()
    if path == settings_file(input_path).parent.resolve() / SETTINGS_FILE:
        return True
    if not path.is_relative_to(root):
        return False
    parts = path.relative_to(root).parts
    if any(part.startswith(_DRAFT_PREFIXES) or part.lower().endswith(_DRAFT_SUFFIXES) for part in parts):
        return False
    top = root / parts[0]
    if top == out.resolve() or (not top.suffix and (len(parts) > 1 or top.is_dir())):
        return False
    return _names(input_path).table_in(top.stem, top.suffix) is not None


def _names(input_path: Path) -> Names:
    """A faulty plan.toml is for the run to report."""
    try:
        return names_for(input_path)
    except (InvalidInputError, OSError):
        return Names()


def input_signature(input_path: Path, out: Path, options: Overrides | None = None) -> str:
    """Changes whenever an input file or the map is written, replaced, added or removed. Opens no table."""
    return _signature(_input_files(input_path, out, options))


def input_digest(input_path: Path, out: Path, settings: Settings | None = None) -> str:
    """plan.toml is left out: what counts of it is the settings and the names that it gives."""
    names = _names(input_path)
    said = [names.files, names.columns, *([names.units, names.ignored] if names.units or names.ignored else [])]
    digest = hashlib.sha256(json.dumps(said, sort_keys=True).encode())
    for path in _input_files(input_path, out):
        if path != settings_file(input_path):
            # The reader explains these. Any other fault may pass, and is no fault of the data.
            with suppress(*_LASTING), path.open("rb") as file:
                name = os.path.relpath(path, input_path)  # The suites of a sheet lie beside it.
                digest.update(os.fsencode(name) + hashlib.file_digest(file, "sha256").digest())
    with suppress(InvalidInputError):  # The stage that needs the map explains this.
        if settings and (map_file := map_of(settings)):
            digest.update(map_file.digest.encode())
    return digest.hexdigest()


def _joined(of_files: str, of_sources: str) -> str:
    return hashlib.sha256((of_files + of_sources).encode()).hexdigest() if of_sources else of_files


def take_snapshot(
    input_path: Path,
    out: Path,
    options: Overrides,
    say: Callable[[str], None] = lambda line: None,
    occasion: Occasion | None = None,
) -> Snapshot:
    deadline, occasion = time.monotonic() + PATIENCE_SECONDS, occasion or Occasion()
    while True:
        signature = _await_rest(input_path, out, options, deadline, say)
        read_at = datetime.datetime.now(datetime.UTC)
        try:
            settings = resolve_settings(input_path, options)
            digest = input_digest(input_path, out, settings)
            raw = read_input(input_path, settings, occasion)
            snapshot = Snapshot(settings, raw, _joined(digest, raw.sources_digest), read_at, occasion)
        except Exception:
            if input_signature(input_path, out, options) == signature:
                raise
        else:
            if input_signature(input_path, out, options) == signature:
                return snapshot


def _await_rest(input_path: Path, out: Path, options: Overrides, deadline: float, say: Callable[[str], None]) -> str:
    signature, began, said = None, time.monotonic(), False
    while True:
        files, now = _input_files(input_path, out, options), time.monotonic()
        if signature != (signature := _signature(files)):
            unchanged_since = now
        changed_at = {path: max(status.st_mtime, status.st_ctime) for path, status in files.items()}
        busy = _open_for_writing(files)
        # Watching settles it where a file's time lies in the future.
        if not busy and now - unchanged_since < REST_SECONDS:
            busy = [path for path, moment in changed_at.items() if time.time() - moment < REST_SECONDS]
        if not busy:
            return signature
        if now > deadline:
            raise ServiceError(f"{busy[0]} is still being written. Run again when its writer has finished.")
        if not said and now - began > 2 * REST_SECONDS:
            say(f"Waiting for {busy[0]}, which is still being written.")
            said = True
        time.sleep(_POLL_SECONDS)


def _input_files(input_path: Path, out: Path, options: Overrides | None = None) -> dict[Path, os.stat_result]:
    """With the run's `options`, the map file is one of them."""
    files = {}
    maps = [path] if options and (path := map_path_for(input_path, options)) else []
    with suppress(OSError):
        for path in [*sorted(_candidates(input_path, out)), *maps]:
            with suppress(OSError):
                if stat.S_ISREG((status := path.stat()).st_mode):
                    files[path] = status
    return files


def _candidates(input_path: Path, out: Path) -> Iterator[Path]:
    yield from suite_files(input_path)
    if not input_path.is_dir():
        yield from (input_path, settings_file(input_path))
        return
    for entry in input_path.iterdir():
        if is_input_file(entry, input_path, out):
            yield entry
            yield from (part for part in entry.rglob("*") if is_input_file(part, input_path, out))


def _signature(files: dict[Path, os.stat_result]) -> str:
    marks = [(path.name, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in files.items()]
    return hashlib.sha256(ascii(marks).encode()).hexdigest()


def _open_for_writing(files: dict[Path, os.stat_result]) -> list[Path]:
    """Finds a writer that pauses, as far as Linux shows other processes' files to this user.

    Only write-only handles count: an office program holds a file open for reading and writing while it is on screen.
    """
    by_target = {str(path.resolve()): path for path in files}
    busy = []
    for handles in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for handle in (handles / "fd").iterdir():
                with suppress(OSError):
                    if (path := by_target.get(str(handle.readlink()))) and not handle.lstat().st_mode & stat.S_IRUSR:
                        busy.append(path)
    return busy
