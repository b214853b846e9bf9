"""An object store as a target. It gets the run's folder, and then the day's file, which puts the plan in force."""

import datetime
import errno
import hashlib
import mimetypes
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..publish.locks import store_lock
from ..publish.stored import DAMAGE, read_table, routes_file, run_id_of
from ..remote import Address, store
from ..remote.stores import S3_SCHEMES
from .target import Held, Parcel, Result, read_at_of

# In these an object appears whole or not at all, which is not so for every file system of fsspec.
SCHEMES = (*S3_SCHEMES, "gs", "gcs", "az", "abfs", "abfss")


@dataclass(frozen=True)
class StoreTarget:
    address: Address
    out: Path

    def catch_up(self, days: list[datetime.date]) -> Iterator[tuple[datetime.date, Result]]:
        with store(self.address) as (files, root):
            listed = files.find(f"{root}/routes", detail=True)
            for day in days:
                # The listing settles it where an object's ETag is its MD5, as it mostly is.
                file = routes_file(self.out, day)
                if str(listed.get(self._key(root, file), {}).get("ETag")).strip('"') != _md5(file):
                    with store_lock(self.out, day):
                        result = self._deliver(files, root, day)
                    yield day, result

    def _deliver(self, files: Any, root: str, day: datetime.date) -> Result:
        key = self._key(root, routes_file(self.out, day))
        try:
            unchanged, content = {"IfMatch": files.info(key).get("ETag")}, files.cat_file(key)
        except FileNotFoundError:
            unchanged, content = {"IfNoneMatch": "*"}, b""
        if not (parcel := Parcel.of(self.out, day)):
            return Result.DAMAGED
        if content == parcel.content:
            return Result.SAME
        if parcel.is_older_than(_held(files, root, content)):
            return Result.NEWER
        try:
            run_files = {file: file.read_bytes() for file in parcel.run_folder.rglob("*") if file.is_file()}
        except OSError:
            return Result.DAMAGED
        for file, own in sorted(run_files.items()):
            self._put(files, self._key(root, file), own)
        try:
            # This fails if another machine has delivered meanwhile. The next try then weighs that plan.
            self._put(files, key, parcel.content, **unchanged)
        except OSError as error:
            if error.errno != errno.ENOSYS:
                raise
            self._put(files, key, parcel.content)  # This store knows no conditions.
        return Result.DELIVERED

    def _key(self, root: str, file: Path) -> str:
        return f"{root}/{file.relative_to(self.out).as_posix()}"

    def _put(self, files: Any, key: str, content: bytes, **conditions: str) -> None:
        """With its type, a browser shows the report."""
        headers = {"ContentType": mimetypes.guess_type(key)[0] or "application/octet-stream", **conditions}
        files.pipe_file(key, content, **(headers if self.address.scheme in S3_SCHEMES else {}))


def _held(files: Any, root: str, content: bytes) -> Held | None:
    """A day's file that cannot be read is no plan."""
    try:
        run_id = run_id_of(read_table(content, []))
    except DAMAGE:
        return None
    summary = b""
    with suppress(FileNotFoundError):
        summary = files.cat_file(f"{root}/runs/{run_id}/summary.parquet")
    try:
        return Held(run_id, read_at_of(read_table(summary)))
    except DAMAGE:
        return Held(run_id, None)


def _md5(file: Path) -> str:
    """Empty for a file that cannot be read."""
    try:
        return hashlib.md5(file.read_bytes(), usedforsecurity=False).hexdigest()
    except OSError:
        return ""
