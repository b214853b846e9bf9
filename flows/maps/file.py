"""A map file, known by its content, so that a new map never gets what was made from the old one."""

import hashlib
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from ..records.cache import cache_folder
from ..settings.options import Settings


@dataclass(frozen=True)
class MapFile:
    path: Path
    digest: str

    def product(self, name: str, make: Callable[[Path], None], say: Callable[[str], None]) -> Path:
        """The folder that `make` fills, once for each content and `name`. It is there whole, or not at all."""
        folder = cache_folder() / "maps" / self.digest / name
        if folder.exists():
            return folder
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock, draft = FileLock(folder.with_name(f"{name}.lock")), folder.with_name(f"{name}.draft")
        try:
            held = lock.acquire(blocking=False)
        except Timeout:
            say(f"Waiting for another run that is preparing {self.path.name}.")
            held = lock.acquire()
        with held:
            if not folder.exists():
                shutil.rmtree(draft, ignore_errors=True)
                draft.mkdir()
                make(draft)
                draft.rename(folder)
        return folder


def map_of(settings: Settings) -> MapFile | None:
    """None where the day is not on roads, or on those of a server."""
    if not settings.roads or "://" in settings.roads:
        return None
    path = Path(settings.roads)
    with path.open("rb") as file:
        return MapFile(path, hashlib.file_digest(file, "sha256").hexdigest()[:24])
