"""Vehicle ids as names that Excel allows for a sheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, count

_LONGEST = 31
_FORBIDDEN = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_RESERVED = "History"


def sheet_names(ids: Iterable[str], taken: Iterable[str]) -> list[str]:
    """One for each id, different from each other and from `taken` even without regard to case."""
    used, names = {_key(name) for name in (_RESERVED, *taken)}, []
    # Long ids may all begin alike, so each goes on from the number that the last such one got.
    suffixes: dict[str, Iterator[str]] = defaultdict(lambda: chain([""], (f" ({number})" for number in count(2))))
    for wanted in ids:
        untried = suffixes[_key(_shortened(wanted, _LONGEST))]
        candidates = (_shortened(wanted, _LONGEST - len(suffix)) + suffix for suffix in untried)
        names.append(next(name for name in candidates if _key(name) not in used))
        used.add(_key(names[-1]))
    return names


def _shortened(text: str, length: int) -> str:
    """Excel counts UTF-16 units, and refuses an apostrophe at either end."""
    units = _FORBIDDEN.sub("_", text).encode("utf-16-le")[: 2 * length]
    return units.decode("utf-16-le", errors="ignore").strip("' ") or "vehicle"


def _key(name: str) -> str:
    return name.upper().casefold()
