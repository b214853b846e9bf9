"""[sources] in plan.toml: the tables that come from a database or an object store.

They are no settings of a run, which are stored and shown, because a URL may hold a password. No fault quotes one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..faults import Fault, InvalidInputError
from ..remote.address import is_sqlite_file
from .overrides import SETTINGS_FILE

_POLL_SECONDS = 60.0
_URL = re.compile(r"[A-Za-z][\w+.-]*://.+|\$\{[\w.-]+\}")


@dataclass(frozen=True, repr=False)
class Source:
    table: str
    url: str
    query: str | None = None

    def refusal(self, problem: str, remedy: str) -> InvalidInputError:
        return InvalidInputError([Fault(f"[sources.{self.table}] {problem}", remedy, SETTINGS_FILE)])


@dataclass(frozen=True)
class Sources:
    """`folder` is that of plan.toml."""

    tables: dict[str, Source] = field(default_factory=dict)
    folder: Path = Path()
    poll_seconds: float = _POLL_SECONDS

    def is_sqlite_file(self, name: str) -> bool:
        return is_sqlite_file(name, (each.url for each in self.tables.values()))


def sources_in(section: Any, folder: Path, tables: Sequence[str]) -> Sources:
    if faults := [Fault(problem, remedy, SETTINGS_FILE) for problem, remedy in _faults(section, tables)]:
        raise InvalidInputError(faults)
    found = {
        name: Source(name, section[name]["url"].strip(), section[name].get("query"))
        for name in tables
        if name in section
    }
    return Sources(found, folder, section.get("poll_seconds", _POLL_SECONDS))


def _faults(section: Any, tables: Sequence[str]) -> Iterator[tuple[str, str]]:
    how = f"Write a section such as [sources.orders], with a url. The tables are {', '.join(tables)}."
    if not isinstance(section, dict):
        yield "sources is not a section.", how
        return
    for name, given in section.items():
        if name == "poll_seconds":
            if type(given) not in (int, float) or not given >= 1:
                yield "[sources] has a poll_seconds that is of no use.", "Give a number of 1 or more, such as 60."
        elif not isinstance(given, dict):
            yield f"[sources] has the key {name}, and takes only poll_seconds.", how
        elif name not in tables:
            close = get_close_matches(name.lower(), tables, n=1)
            yield f"[sources.{name}] does not name a table.", f"Did you mean {close[0]}?" if close else how
        else:
            yield from ((f"[sources.{name}] {problem}", remedy) for problem, remedy in _source_faults(given))


def _source_faults(given: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for key in sorted(given.keys() - {"url", "query"}):
        remedy = {
            "password": "Put it into a variable, and name that in the url: postgresql://user:${NAME}@host/database.",
            "poll_seconds": "Put it below [sources]: it holds for all sources.",
        }.get(key, "A source has a url and a query. Settings go above the first section.")
        yield f"has the unknown key {key}.", remedy
    if not (isinstance(url := given.get("url"), str) and _URL.fullmatch(url.strip())):
        yield "has no URL in url.", "Give one such as postgresql://user@host/name, sqlite:///FILE or s3://bucket/FILE."
    if not isinstance(given.get("query", ""), str):
        yield "has a query that is not text.", "Put it in quotation marks."
