"""The layout of a VRPLIB file: keys, sections, and the matrix formats of TSPLIB."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np

from ...records.arrays import Floats, read_only
from ...records.columns import LARGEST_NUMBER
from .benchmark import BenchmarkFile, Line

_ENTRY = re.compile(r"([A-Za-z]\w*)\s*:?\s*(.*)")

# The columns that a row of the matrix lists. A triangle by columns is the opposite triangle by rows.
_SPANS: dict[str, Callable[[int, int], tuple[int, int]]] = {
    "FULL_MATRIX": lambda row, size: (0, size),
    "LOWER_ROW": lambda row, size: (0, row),
    "LOWER_DIAG_ROW": lambda row, size: (0, row + 1),
    "UPPER_ROW": lambda row, size: (row + 1, size),
    "UPPER_DIAG_ROW": lambda row, size: (row, size),
}
_SPANS |= {
    f"{side}{diagonal}_COL": _SPANS[f"{opposite}{diagonal}_ROW"]
    for side, opposite in (("LOWER", "UPPER"), ("UPPER", "LOWER"))
    for diagonal in ("", "_DIAG")
}


@dataclass
class Entry:
    """A key with its `value`, or a section with its lines, which stay whole because a matrix has millions of words."""

    row: int
    value: str
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def words(self) -> list[Line]:
        return [(row, line.split()) for row, line in self.lines]


Entries = dict[str, Entry]


def split_entries(text: str, file: BenchmarkFile) -> Entries:
    entries: Entries = {}
    section = None
    for row, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#") or line.upper() == "EOF":
            continue
        match = _ENTRY.match(line)
        name = match[1].upper() if match else ""
        if match and (section is None or ":" in line or name.endswith("_SECTION")):
            if name in entries and name != "COMMENT":
                file.fault(f"{name} is given twice.", "Keep one.", row)
            entries[name] = Entry(row, match[2])
            section = entries[name] if name.endswith("_SECTION") else None
            if section and match[2]:
                section.lines.append((row, match[2]))
        elif section:
            section.lines.append((row, line))
        else:
            file.fault("this line belongs to no section.", "Put the section's name above it.", row)
            section = Entry(row, "")
    return entries


def read_section(
    entries: Entries, name: str, columns: tuple[str, ...], size: int, file: BenchmarkFile
) -> dict[int, dict[str, float]]:
    found = file.numbered(entries[name].words, columns)
    check_numbering(entries, name, found, size, file)
    return found


def check_numbering(entries: Entries, name: str, found: Collection[int], size: int, file: BenchmarkFile) -> None:
    if len(found) != size or min(found) != 1 or max(found) != size:
        wrong = [number for number in found if not 1 <= number <= size]
        missing = next((number for number in range(1, size + 1) if number not in found), None)
        problem = f"{name} has a line for number {wrong[0]}." if wrong else f"{name} has no line for number {missing}."
        file.fault(problem, f"Give one line for each number from 1 to {size}.", entries[name].row)


def read_matrix(section: Entry, form: str, size: int, file: BenchmarkFile) -> Floats | None:
    if form not in _SPANS:
        file.fault(f"EDGE_WEIGHT_FORMAT is {form or 'missing'}.", f"Give one of {', '.join(_SPANS)}.", section.row)
        return None
    weights = np.concatenate([np.empty(0), *(_weights(line, row, file) for row, line in section.lines)])
    spans = [_SPANS[form](row, size) for row in range(size)]
    if len(weights) != (needed := sum(stop - start for start, stop in spans)):
        problem = f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but a {form} of {size} nodes has {needed}."
        file.fault(problem, "Check DIMENSION and EDGE_WEIGHT_FORMAT, and that the file is whole.", section.row)
        return None
    matrix, used = np.zeros((size, size)), 0
    for row, (start, stop) in enumerate(spans):
        matrix[row, start:stop] = weights[used : used + stop - start]
        if form != "FULL_MATRIX":
            matrix[start:stop, row] = matrix[row, start:stop]
        used += stop - start
    np.fill_diagonal(matrix, 0)
    return read_only(matrix)


def _weights(line: str, row: int, file: BenchmarkFile) -> Floats:
    try:
        weights = np.array(line.split(), dtype=np.float64)
        if weights.min() >= 0 and weights.max() <= LARGEST_NUMBER:
            return weights
    except ValueError:
        pass  # the slow way below names the value
    return np.array([file.number(word, "distance", row) for word in line.split()])
