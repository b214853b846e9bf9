"""What is wrong with an input: where, what, and what to do."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

# How the reason begins for a customer who is unserved because of a faulty row.
SET_ASIDE = "Set aside: "
SET_ASIDE_HINT = "--allow-unserved plans without the faulty rows."
_FEWEST_IN_A_GROUP, _ROWS_NAMED = 3, 10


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


def by_cause(faults: Sequence[Fault]) -> Iterator[str]:
    """One message for the rows that are wrong in the same way."""
    groups: dict[object, list[Fault]] = {}
    for index, fault in enumerate(faults):
        wording = " ".join(
            word for word in re.sub(r"'.*'|\".*\"", "", fault.problem).split() if not re.search(r"\d", word)
        )
        groups.setdefault((fault.file, fault.column, wording) if fault.row else index, []).append(fault)
    grouped = {id(fault): group for group in groups.values() if len(group) >= _FEWEST_IN_A_GROUP for fault in group}
    for fault in faults:
        if (group := grouped.get(id(fault))) is None:
            yield str(fault)
        elif fault is group[0]:
            rows = [f"{each.row} ({each.id})" if each.id else str(each.row) for each in group[1 : 1 + _ROWS_NAMED]]
            rest = f" and {len(group) - 1 - len(rows):,} more" if len(group) - 1 > len(rows) else ""
            hint = f" {SET_ASIDE_HINT}" if group[-1].remedy.endswith(SET_ASIDE_HINT) else ""
            yield f"{fault} The same goes for the rows {', '.join(rows)}{rest}.{hint}"


@dataclass(frozen=True)
class Check:
    """The result of one expectation. `column` is None where it concerns the whole table.

    `suite` is the file of one that is the user's own. Only a `critical` one stops a run by failing.
    """

    table: str
    column: str | None
    expectation: str
    passed: bool
    failing_rows: int
    suite: str | None = None
    severity: str = "critical"
    description: str | None = None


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


class SetupError(ServiceError):
    """Trying again will not help until someone has done what the message says."""
