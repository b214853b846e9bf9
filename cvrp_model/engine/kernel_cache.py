"""Keeps compiled kernels between runs. A cache that is damaged or cannot be written costs time, and never a solve.

This file has no bearing on the machine code, so it is no part of the cache folder's digest.
"""

import inspect
import pickle
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

from .batches import cache_folder, cache_root


def with_cache(dispatcher: Any) -> Any:
    dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Our folder, writable or not. Numba would go on to `__pycache__`, where kernels of another version may lie.

    Every installation of the same source shares it.
    """

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder(Path(self._py_file).parent))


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
                f"The compiled solver cannot be kept in {cache_root()} ({error.strerror}), so the next run compiles "
                "it again. Make room there, or set NUMBA_CACHE_DIR to a folder that can be written."
            )


@cache
def _warn_once(message: str) -> None:
    """Not through `warnings`: a filter could end the solve, and Great Expectations diverts them into a hidden log."""
    with suppress(OSError):  # It may lead to the same full disk.
        print(f"Warning: {message}", file=sys.stderr, flush=True)
