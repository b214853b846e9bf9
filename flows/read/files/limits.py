"""How large an input may be. Each limit is tested before the memory for it is taken."""

from pathlib import Path

from ..raw import unreadable

MAX_MEGABYTES = 500
MAX_ROWS = 5_000_000
MAX_CELLS = 25_000_000
_REMEDY = "Remove what the plan does not need, such as past orders, or split the input."


def check_size(path: Path) -> None:
    check_bytes(path.name, path.stat().st_size, "holds")


def check_bytes(file: str, size: int, verb: str = "unpacks to") -> None:
    if size > MAX_MEGABYTES * 10**6:
        raise unreadable(file, f"{verb} {size / 10**6:,.0f} MB, over the limit of {MAX_MEGABYTES} MB.", _REMEDY)


def check_extent(file: str, rows: int, cells: int, remedy: str = _REMEDY) -> None:
    for count, limit, unit in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise unreadable(file, f"spans {count:,} {unit}, over the limit of {limit:,}.", remedy)
