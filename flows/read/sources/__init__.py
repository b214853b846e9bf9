"""Tables that come from a database or an object store, as they stand at one moment."""

import datetime
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...records.occasion import Occasion
from ...remote import Address
from ...settings.sources import Source, Sources
from ..raw import Grid
from .queries import Query, digest_of, run_queries
from .stored_files import StoredFile, download, version_of

__all__ = ["Fetched", "StoredFile", "fetch", "sources_signature"]


@dataclass(frozen=True, repr=False)
class Fetched:
    """`day` is the one that a query took for :date. Without sources, `digest` is empty."""

    tables: dict[str, Grid | StoredFile] = field(default_factory=dict)
    digest: str = ""
    day: datetime.date | None = None


def fetch(sources: Sources, asked: datetime.date | None, occasion: Occasion) -> Fetched:
    """`asked` is the setting date."""
    grids, day = _query_all(sources, asked, occasion)
    files = {source.table: download(source, address) for source, address in _stored(sources)}
    marks = {table: digest_of(grid) for table, grid in grids.items()}
    marks |= {table: hashlib.sha256(file.content).hexdigest() for table, file in files.items()}
    return Fetched({**grids, **files}, _as_one(marks), day)


def sources_signature(
    sources: Sources, asked: datetime.date | None, occasion: Occasion
) -> tuple[str, datetime.date | None]:
    """Changes with any row, and whenever a stored file is written. It downloads no file. With it comes the :date."""
    grids, day = _query_all(sources, asked, occasion)
    marks = {table: digest_of(grid) for table, grid in grids.items()}
    return _as_one(marks | {source.table: version_of(source, address) for source, address in _stored(sources)}), day


def _query_all(
    sources: Sources, asked: datetime.date | None, occasion: Occasion
) -> tuple[dict[str, Grid], datetime.date | None]:
    databases: dict[str, tuple[Address, list[Query]]] = {}
    for source in sources.tables.values():
        if source.query is not None:
            query, address = Query.of(source), Address.of(source.url, sources.folder)
            if not address.is_database:
                remedy = "Remove the query if the url names a file. Otherwise name the driver, as in mysql+pymysql://."
                raise source.refusal(f"has a query, and {address} is not a database.", remedy)
            databases.setdefault(address.public, (address, []))[1].append(query)
    day, grids = asked or occasion.next_day, dict[str, Grid]()
    for address, queries in databases.values():
        grids |= run_queries(address, queries, day, occasion.time.tzinfo)
    return grids, day if any(query.is_dated for _, queries in databases.values() for query in queries) else None


def _stored(sources: Sources) -> Iterator[tuple[Source, Address]]:
    for source in sources.tables.values():
        if source.query is None:
            if (address := Address.of(source.url, sources.folder)).is_database:
                raise source.refusal("has no query.", f'Add one, such as query = "select * from {source.table}".')
            yield source, address


def _as_one(marks: dict[str, str]) -> str:
    return hashlib.sha256(repr(sorted(marks.items())).encode()).hexdigest() if marks else ""
