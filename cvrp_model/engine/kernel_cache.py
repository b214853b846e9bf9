"""Keeps compiled kernels between runs. A cache that is damaged or cannot be written costs time, and never a solve.

This file has no bearing on the machine code, so it is no part of the cache folder's digest.
"""

import hashlib
import inspect
import os
import pickle
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from platformdirs import user_cache_dir


def with_cache(dispatcher: Any) -> Any:
    dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


def awaits_compiling(package: Path) -> bool:
    """Whether this package's kernels are missing from a cache that could take them."""
    folder = _cache_folder(package)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK) and not any(folder.rglob("*.nbi"))


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Our folder, writable or not. Numba would go on to `__pycache__`, where kernels of another version may lie."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(_cache_folder(Path(self._py_file).parent) / self.get_suitable_cache_subpath(self._py_file))


class _Compiled(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Files(caching.IndexDataCacheFile):  # type: ignore[misc]
    """What cannot be read counts as missing, so it is compiled and written again.

    An index that is begun anew may point to the file of another signature, so each file holds its own key.
    """

    def save(self, key: object, data: object) -> None:
        Path(self._cache_path).mkdir(parents=True, exist_ok=True)
        content = serialize.dumps((key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: object) -> object:
        with suppress(Exception):  # A damaged pickle can raise anything.
            checksum, content = super().load(key)
            if checksum == zlib.crc32(content):
                own_key, data = pickle.loads(content)
                return data if own_key == key else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Compiled

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        place = _Locator(function, inspect.getfile(function))
        self._cache_file = _Files(place.get_cache_path(), self._impl.filename_base, place.get_source_stamp())

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            _warn_once(
                f"The compiled solver cannot be kept in {_cache_root()} ({error.strerror}), so the next run compiles "
                "it again. Make room there, or set NUMBA_CACHE_DIR to a folder that can be written."
            )


@cache
def _warn_once(message: str) -> None:
    """Not through `warnings`: a filter could end the solve, and Great Expectations diverts them into a hidden log."""
    with suppress(OSError):  # It may lead to the same full disk.
        print(f"Warning: {message}", file=sys.stderr, flush=True)


def _cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("cvrp"))


@cache
def _cache_folder(package: Path) -> Path:
    """A folder for this exact source: Numba alone would miss a change in a kernel that an entry point calls.

    Kernels call only those of their own package.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.glob("*compil*.py")):
        digest.update(path.read_bytes())
    for path in sorted(package.glob("*.py")):
        if b"compiled import" in (source := path.read_bytes()):
            digest.update(source)
    return _cache_root() / f"kernels-{digest.hexdigest()[:16]}"
