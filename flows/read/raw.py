"""A file's cells as text, before they mean anything."""

import datetime
from collections.abc import Sequence, Set
from dataclasses import dataclass

from ..faults import Fault, InvalidInputError
from ..settings.options import Settings
from .units import Unit

# What Excel's serial dates count from, unless a workbook says otherwise.
DAY_ZERO = datetime.date(1899, 12, 30)
# Stands in a grid for a formula that was saved without its result.
UNCOMPUTED = "#FORMULA"


def unreadable(file: str, problem: str, remedy: str, row: int | None = None) -> InvalidInputError:
    """The error for a fault after which the rest of the file cannot be trusted."""
    return InvalidInputError([Fault(problem, remedy, file, row)])


@dataclass(frozen=True)
class Grid:
    """A file's cells as text, whatever its format. With `decimal_point`, the format speaks for 1.250 being 1.25."""

    file: str
    header: list[str]
    rows: Sequence[int]
    cells: Sequence[Sequence[str]]  # by column
    decimal_point: bool
    stored_numbers: Set[str] = frozenset()  # spelt from typed values, so beyond doubt
    day_zero: datetime.date = DAY_ZERO


@dataclass(frozen=True)
class Notation:
    """What a file, its header and the settings say of a cell that could mean two things."""

    grid: Grid
    settings: Settings
    unit: Unit | None = None
    brief: bool = False  # Its durations are those of a stop, not of a day
