"""A comparison as a table."""

from collections.abc import Sequence

from .comparison import Entry

_HEADER = ["Formulation", "Variables", "Constraints", "Root bound", "Cost", "Final bound", "Status", "Seconds"]
_BAR_WIDTH = 16


def label(entry: Entry) -> str:
    return f"{entry.formulation} (textbook)" if entry.textbook else entry.formulation


def text_table(entries: Sequence[Entry]) -> list[str]:
    """For a terminal, with a bar for the time and the notes below."""
    rows = [_HEADER, *map(_cells, entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    slowest = max(entry.solve_seconds or 0 for entry in entries) or 1
    bars = ["", *("#" * round(_BAR_WIDTH * (entry.solve_seconds or 0) / slowest) for entry in entries)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:]), bar]).rstrip()
        for row, bar in zip(rows, bars, strict=True)
    ]
    return [*lines, *(f"{label(entry)}: {entry.note}" for entry in entries if entry.note)]


def markdown_table(entries: Sequence[Entry]) -> str:
    """Without the notes, which can hold users' text."""
    rows = [_HEADER, ["---"] + ["--:"] * (len(_HEADER) - 1), *map(_cells, entries)]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _cells(entry: Entry) -> list[str]:
    def figure(value: float | None, decimals: int) -> str:
        return "-" if value is None else f"{value:,.{decimals}f}"

    return [
        label(entry),
        *(figure(count, 0) for count in (entry.variables, entry.constraints)),
        *(figure(amount, 2) for amount in (entry.root_bound, entry.cost, entry.lower_bound)),
        entry.shown_status,
        figure(entry.solve_seconds, 2),
    ]
