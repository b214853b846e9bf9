"""What is wrong with an input: where, what, and what to do."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# How the reason begins for a customer who is unserved because of a faulty row.
SET_ASIDE = "Set aside: "


@dataclass(frozen=True)
class Fault:
    """`problem` and `remedy` are whole sentences. `row` is the number that the user's editor shows.

    A fault that is not `confined` leaves more than its row in doubt, so that row is never just set aside.
    """

    problem: str
    remedy: str
    file: str | None = None
    row: int | None = None
    id: str | None = None
    column: str | None = None
    confined: bool = True

    def __str__(self) -> str:
        parts = (self.file, self.row is not None and f"row {self.row}", self.id and f"({self.id})")
        where = " ".join(part for part in parts if part)
        message = f"{self.problem} {self.remedy}".strip()
        return f"{where}: {message}" if where else message


@dataclass(frozen=True)
class Check:
    """The result of one expectation. `column` is None where it concerns the whole table."""

    table: str
    column: str | None
    expectation: str
    passed: bool
    failing_rows: int


class InvalidInputError(Exception):
    """Every fault that was found, with the warnings and the checks made up to then."""

    def __init__(self, faults: Iterable[Fault], warnings: Iterable[str] = (), checks: Iterable[Check] = ()) -> None:
        self.faults = tuple(faults)
        self.warnings = tuple(warnings)
        self.checks = tuple(checks)
        super().__init__("\n".join(map(str, self.faults)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults, self.warnings, self.checks)


class ServiceError(Exception):
    """Something that a run relies on is not working. The message says what to do."""
