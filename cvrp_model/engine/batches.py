"""Where compiled kernels are kept, which are there, and who is compiling the others. It does without Numba's import.

What it knows is a hint. If that is wrong, kernels are compiled later than they could be, or twice.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_dir

_MODEL = Path(__file__).parent.parent
# A process that takes longer than this to compile a batch may be suspended, and is not waited for.
_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Batch:
    """Kernels of one package that are compiled in one go, by one process at a time."""

    package: str
    number: int

    @property
    def is_kept(self) -> bool:
        return os.access(self._file("kept"), os.F_OK)

    @property
    def awaits_compiling(self) -> bool:
        """Whether it is missing from a cache that could take it, and nobody is at work on it."""
        if not self.is_kept:
            with suppress(OSError), self._lock(seconds=0):
                return True
        return False

    @contextmanager
    def claimed(self, before_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Around loading or compiling it. Waits for another process that compiles it, or until that one dies."""
        if self.is_kept:
            yield
            return
        before_waiting()
        with ExitStack() as held:
            with suppress(OSError):  # Running out of patience is one too.
                held.enter_context(self._lock(_PATIENCE_SECONDS))
            yield
            with suppress(OSError):
                self._file("kept").touch()

    @contextmanager
    def _lock(self, seconds: float) -> Iterator[None]:
        from filelock import FileLock

        with FileLock(self._file("lock"), timeout=seconds):
            yield

    def _file(self, suffix: str) -> Path:
        package = _MODEL / self.package
        return cache_folder(package) / f"{self.package}-{self.number}-{sys.implementation.cache_tag}.{suffix}"


# One for each form of the search, as `search.instance.form_for` numbers them.
SEARCH_BATCHES = (Batch("search", 0), Batch("search", 1), Batch("search", 2))
# What a bound by labels needs, what a proof needs on top, and what thousands of stops need instead.
BOUND_BATCHES = (Batch("bounds", 0), Batch("bounds", 1), Batch("bounds", 2))
RELINKING_BATCH = Batch("relinking", 0)


def cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("cvrp"))


def cache_folder(package: Path) -> Path:
    return cache_root() / f"kernels-{_source_digest(package)}"


@cache
def _source_digest(package: Path) -> str:
    """Numba alone would miss a change in a kernel that an entry point calls. They call those of their own package."""
    digest = hashlib.sha256(version("numba").encode())
    for path in [*sorted(Path(__file__).parent.glob("*compil*.py")), *_kernel_files(package)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _kernel_files(package: Path) -> list[Path]:
    return [path for path in sorted(package.glob("*.py")) if b"compiled import" in path.read_bytes()]
