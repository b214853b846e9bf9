"""A table's file in an object store."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ...remote import Address, RefusedError, store
from ...settings.sources import Source
from ..files import READABLE_SUFFIXES
from ..files.limits import check_bytes


class StoredFile(NamedTuple):
    name: str
    content: bytes

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="cvrp-") as folder:
            (path := Path(folder, self.name)).write_bytes(self.content)
            yield path


def download(source: Source, address: Address) -> StoredFile:
    name = f"sources.{source.table}{PurePosixPath(address.place).suffix}"
    with _found(source, address) as (files, path, details):
        check_bytes(name, details["size"] or 0, "holds")
        return StoredFile(name, files.cat_file(path))


def version_of(source: Source, address: Address) -> str:
    with _found(source, address) as (_, _, details):
        return repr(sorted(details.items()))


@contextmanager
def _found(source: Source, address: Address) -> Iterator[tuple[Any, str, dict[str, Any]]]:
    remedy = f"Name one file that ends in one of {', '.join(READABLE_SUFFIXES)}."
    if PurePosixPath(address.place).suffix.lower() not in READABLE_SUFFIXES:
        raise source.refusal(f"names {address}, whose format is not known.", remedy)
    try:
        with store(address) as (files, path):
            if (details := files.info(path))["type"] == "directory":
                raise source.refusal(f"names {address}, which is a folder.", remedy)
            yield files, path, details
    except RefusedError:
        raise source.refusal(f"names {address}, which is not there.", "Check the url and the export.") from None
