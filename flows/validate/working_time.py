"""Rules of time and money that are given by halves, or in a way that would leave them without effect."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import replace

from cvrp_model import wording

from ..faults import Fault
from ..read.values.times import clock
from ..records.tables import Findings, RawInput, Table

_DAY = 24 * 60
# Above this, a speed_factor is more likely a speed or a percentage.
_FASTEST = 5
_A_BREAK = "Add break_minutes, the length of the break."
# A column, those of which it needs one, and what to do. A length or a price of 0 needs nothing.
_NEEDS = (
    (
        "break_minutes",
        ("break_after_minutes", "break_start", "break_end"),
        "Add break_after_minutes, such as 270, or break_start and break_end, between which the break starts.",
    ),
    ("break_after_minutes", ("break_minutes",), _A_BREAK),
    ("break_start", ("break_end",), "Add break_end, the latest time at which the break may start."),
    ("break_end", ("break_start",), "Add break_start, the earliest time at which the break may start."),
    (
        "break_start",
        ("break_minutes", "break_after_minutes"),
        f"{_A_BREAK} It starts between break_start and break_end.",
    ),
    (
        "overtime_cost_per_hour",
        ("overtime_after_minutes",),
        "Add overtime_after_minutes, the working time after which it is paid.",
    ),
    (
        "overtime_after_minutes",
        ("overtime_cost_per_hour",),
        "Add overtime_cost_per_hour, what an hour beyond it costs extra. For a strict limit, use max_minutes.",
    ),
)
_OFF_AT_ZERO = ("break_minutes", "overtime_cost_per_hour")


def check_working_time(raw: RawInput, date: datetime.date, findings: Findings) -> None:
    # A cell that could not be read looks empty, and its fault is enough.
    unread = {(fault.file, fault.row) for fault in raw.faults}
    faults = list(_half_given(vehicles)) if (vehicles := raw.tables.get("vehicles")) else []
    stops = [raw.tables[name] for name in ("customers", "orders") if name in raw.tables]
    for table in stops:
        faults += _two_kinds_of_window(table)
    if any("late_cost_per_minute" in table or "max_late_minutes" in table for table in stops):
        faults += _half_given_lateness(stops, date, findings.warnings)
    findings.faults += [fault for fault in faults if not {(fault.file, fault.row), (fault.file, None)} & unread]
    if vehicles:
        findings.warnings += [*_breaks_outside_shifts(vehicles), *_unlikely_speeds(vehicles)]


def _half_given(vehicles: Table) -> Iterator[Fault]:
    for column, partners, remedy in _NEEDS:
        rows = enumerate(zip(vehicles.values(column), *map(vehicles.values, partners), strict=True))
        for index, (value, *others) in rows:
            if value is not None and (value or column not in _OFF_AT_ZERO) and set(others) == {None}:
                lacking = "a time" if column == "break_minutes" else partners[0]
                yield vehicles.fault(index, column, f"{column} is given without {lacking}.", remedy)


def _two_kinds_of_window(table: Table) -> Iterator[Fault]:
    rows = zip(*map(table.values, ("windows", "window_start", "window_end")), strict=True)
    for index, (spans, *ends) in enumerate(rows if "windows" in table else ()):
        if spans and ends != [None, None]:
            problem = "windows is given together with window_start or window_end."
            yield table.fault(index, "windows", problem, "Put all its times into windows, and empty the other two.")


def _half_given_lateness(stops: list[Table], date: datetime.date, warnings: list[str]) -> Iterator[Fault]:
    """The halves may stand in different rows of a customer. Where others have windows, a price may be filled down."""
    today = rows_of_day(stops, date)
    priced, limited = first_given(today, "late_cost_per_minute"), first_given(today, "max_late_minutes")
    due = first_given(stops, "window_end") | first_given(stops, "windows")
    for table, index in (row for name, row in limited.items() if name not in priced):
        remedy = "Add late_cost_per_minute, which may be 0. For a strict window, empty both."
        yield table.fault(index, "max_late_minutes", "max_late_minutes is given without late_cost_per_minute.", remedy)
    if idle := [row for name, row in priced.items() if name not in due]:
        table, index = idle[0]
        problem = "late_cost_per_minute is given without a time to be late for" + and_more(len(idle))
        fault = table.fault(index, "late_cost_per_minute", problem, "Add window_end or windows, or empty the price.")
        if due:
            warnings.append(str(fault))
        else:
            yield replace(fault, confined=False)
    free = [
        (table, index)
        for name, (table, index) in priced.items()
        if table.columns["late_cost_per_minute"][index] == 0 and name in due and name not in limited
    ]
    for table, index in free[:1]:
        problem = "late_cost_per_minute 0 lets the service be as late as it likes" + and_more(len(free))
        warnings.append(str(table.fault(index, "late_cost_per_minute", problem, "For a strict window, empty it.")))


def rows_of_day(stops: list[Table], date: datetime.date) -> list[Table]:
    return [table.only([at for at, day in enumerate(table.values("date", date)) if day == date]) for table in stops]


def and_more(customers: int) -> str:
    return f", here and for {wording.counted(customers - 1, 'other customer')}." if customers > 1 else "."


def first_given(stops: list[Table], column: str) -> dict[str, tuple[Table, int]]:
    """For each customer who has a value, the first row with one."""
    first: dict[str, tuple[Table, int]] = {}
    for table in stops:
        owners = table.values("id" if table.name == "customers" else "customer_id")
        for index, (name, value) in enumerate(zip(owners, table.values(column), strict=True)):
            if value is not None:
                first.setdefault(name, (table, index))
    return first


def _breaks_outside_shifts(vehicles: Table) -> Iterator[str]:
    shifts = zip(vehicles.values("shift_start", 0), vehicles.values("shift_end", math.inf), strict=True)
    breaks = zip(*map(vehicles.values, ("break_minutes", "break_start", "break_end")), strict=True)
    for index, ((starts, ends), (minutes, first, last)) in enumerate(zip(shifts, breaks, strict=True)):
        if minutes and None not in (first, last) and first <= last and (last < starts or first > ends):
            problem = f"the break window {clock(first)}-{clock(last)} lies outside the shift, so no break fits into it."
            remedy = "Move it into the shift."
            if starts <= first + _DAY <= ends < math.inf:
                remedy = f"For the next day, write {clock(first + _DAY)} and {clock(last + _DAY)}."
            yield str(vehicles.fault(index, "break_start", problem, remedy))


def _unlikely_speeds(vehicles: Table) -> Iterator[str]:
    for index, factor in enumerate(vehicles.values("speed_factor", 1)):
        if factor > _FASTEST:
            problem = f"speed_factor {factor:g} drives {factor:g} times as fast as usual."
            yield str(vehicles.fault(index, "speed_factor", problem, "For half the usual speed, write 0.5."))
