"""Solomon's files: a fleet, then a line for each node, the depot first."""

import re

from ...faults import InvalidInputError
from ...records.tables import RawInput
from ..raw import unreadable
from .benchmark import BenchmarkFile, Line

_COLUMNS = ("x", "y", "demand", "window_start", "window_end", "service_minutes")
_HEADING = re.compile(r"VEHICLE|NUMBER CAPACITY|CUSTOMER|CUST NO\..*|EOF", re.IGNORECASE)


def is_solomon(text: str) -> bool:
    return re.search(r"^[ \t]*NUMBER\s+CAPACITY\s*$", text[:5000], re.MULTILINE | re.IGNORECASE) is not None


def read_solomon(text: str, name: str) -> RawInput:
    file = BenchmarkFile(name)
    lines: list[Line] = [(row, line.split()) for row, line in enumerate(text.split("\n"), 1) if line.strip()]
    headings = {row for row, words in lines if _HEADING.fullmatch(" ".join(words))}
    title_ends = min(headings, default=0)
    data = [(row, words) for row, words in lines if row > title_ends and row not in headings]
    if len(data) < 2 or len(data[0][1]) != 2:
        raise unreadable(name, "lacks its fleet or its nodes.", "Give NUMBER and CAPACITY, then a line for each node.")
    (row, (count, capacity)), *nodes = data
    fleet = {"count": file.whole_number(count, "NUMBER", row), "capacity": file.number(capacity, "CAPACITY", row)}
    file.nodes = file.numbered(nodes, _COLUMNS)
    if file.nodes:
        file.check_depot(min(file.nodes))
    if file.faults:
        raise InvalidInputError(file.faults)
    return RawInput("solomon", file.tables([min(file.nodes)], [{"id": "vehicle", **fleet}]), rounding="dimacs")
