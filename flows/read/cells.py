"""From a grid of text to a typed table."""

import datetime
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..faults import Fault
from ..records.columns import ADDRESS_COLUMNS, Column, Kind, TableSchema
from ..records.tables import Findings, Reading, Table, Written
from ..settings.options import Settings
from .columns.headers import Meaning
from .columns.parts import normalise, parts_of
from .columns.placing import header_at, place_columns
from .raw import UNCOMPUTED, Grid, Notation
from .units import scaled
from .values.numbers import AmbiguousCellError, CellError, count_parser, number_parser, parse_degrees, readings
from .values.pairs import split_point, split_range
from .values.plain_numbers import doubt_about_durations, doubt_about_times, warning_about_hours
from .values.spans import plain_ends, spans_parser
from .values.text import plain_id, tidy
from .values.times import Dated, date_parser, time_parser
from .values.words import duration_parser, parse_flag, parse_list, rank_parser

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|WERT|BEZUG)!|#{2,})")
_FAILED_FORMULA = re.compile(f"{UNCOMPUTED}|{_SPREADSHEET_ERROR.pattern}")
_SHORTENED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")
_TOTALS = {"total", "totals", "grand_total", "sum"}
_DAY = 24 * 60

# A parser is made for each column, because the other cells can settle what an ambiguous one means.
_PARSERS: dict[Kind, Callable[[Collection[str], Notation], Callable[[str], Any]]] = {
    "text": lambda *_: str,
    "number": number_parser,
    "degrees": lambda *_: parse_degrees,
    "count": count_parser,
    "rank": rank_parser,
    "duration": duration_parser,
    "time": time_parser,
    "spans": spans_parser,
    "date": date_parser,
    "flag": lambda *_: parse_flag,
    "list": lambda *_: parse_list,
}
_SPLITTERS = {
    "point": (split_point, "is not a pair of coordinates.", "Write lat and lon, such as 45.75, 4.89."),
    "range": (split_range, "is not a span of time.", "Write one such as 8:00-9:00."),
}


class _Source(NamedTuple):
    """The cells of one column of the table. `errors` are those of cells that could not be split in two."""

    meaning: Meaning
    header: str
    cells: Sequence[str]
    errors: dict[str, CellError]


def parse_grid(grid: Grid, schema: TableSchema, findings: Findings, settings: Settings) -> Table:
    by_header = [(header_at(grid, position), cells) for position, cells in enumerate(grid.cells)]
    written = Written(grid.rows, by_header, grid.decimal_point, grid.stored_numbers)
    table, sources = Table(schema.name, grid.file, grid.rows, {}, written=written), list[_Source]()
    earlier = len(findings.readings)
    for position, meaning in sorted(place_columns(grid, schema, findings).items()):
        header, cells = header_at(grid, position), grid.cells[position]
        example = next(filter(str.strip, cells), "").strip()
        reading = Reading(grid.file, schema.name, header, meaning.column.name, example)
        reading.unit, reading.measure = meaning.unit and meaning.unit.name, meaning.measure
        findings.readings.append(reading)
        table.readings.update(dict.fromkeys(meaning.column.fills, reading))
        sources += _sources(_Source(meaning, header, cells, {}), schema)
    positions = {header_at(grid, position): position for position in range(len(grid.cells))}
    findings.readings[earlier:] = sorted(findings.readings[earlier:], key=lambda each: positions[each.header])
    plain: dict[str, list[float]] = {}
    # The label comes first, so that the faults of the other columns can name their row.
    for source in sorted(sources, key=lambda source: source.meaning.column.name not in (schema.label, "id")):
        column = source.meaning.column
        notation = Notation(grid, settings, source.meaning.unit, brief=not column.long)
        values = _parse_column(table, source, notation, findings)
        if column.kind in ("time", "duration") and not notation.unit:
            plain[column.name] = [value for cell, value in values.items() if readings(cell.strip())]
        elif column.kind == "spans" and not notation.unit:
            plain[column.name] = [end for cell, spans in values.items() for end in plain_ends(tidy(cell), spans)]
        elif column.measure == "per duration":
            _convert_price(table, source.meaning, findings)
    _question_plain_numbers(table, plain, schema, findings, settings)
    _count_from_each_rows_day(
        table, [each.meaning.column.name for each in sources if each.meaning.column.kind == "time"]
    )
    if len(table) > 1 and normalise(grid.cells[0][-1]) in _TOTALS:
        findings.faults.append(table.fault(-1, None, "this looks like a row of totals.", "Remove it, or rename it."))
    return table


def _sources(whole: _Source, schema: TableSchema) -> Iterator[_Source]:
    """A column whose cells hold two values is two columns."""
    column = whole.meaning.column
    if column.kind not in _SPLITTERS:
        yield whole
        return
    split, *words = _SPLITTERS[column.kind]
    halves = {cell: split(text) if (text := tidy(cell)) else ("", "") for cell in set(whole.cells)}
    errors = {cell: CellError(*words) for cell, pair in halves.items() if pair is None}
    axes = [word[:3] for word in parts_of(whole.header).words if word[:3] in ("lat", "lon", "lng")]
    for side, name in enumerate(column.fills[:: -1 if axes[:1] in (["lon"], ["lng"]) else 1]):
        cells = [pair[side] if (pair := halves[cell]) else cell for cell in whole.cells]
        part = schema.column(name)
        assert part
        yield _Source(Meaning(part, whole.meaning.rank), whole.header, cells, errors)


def _parse_column(table: Table, source: _Source, notation: Notation, findings: Findings) -> dict[str, Any]:
    """Each spelling is parsed once: a long column has few. Returns their values."""
    column, cells = source.meaning.column, source.cells
    texts = {cell: text for cell in set(cells) - source.errors.keys() if (text := tidy(cell))}
    parse = _parse_id if column.is_id else _PARSERS[column.kind](set(texts.values()), notation)
    if column.name in ADDRESS_COLUMNS:
        # Beside coordinates nothing depends on it, so a formula that failed is an empty cell and no fault.
        texts = {cell: text for cell, text in texts.items() if not _FAILED_FORMULA.fullmatch(text)}
        parse = plain_id
    values, errors = {}, dict(source.errors)
    for cell, text in texts.items():
        try:
            _check_computed(text)
            values[cell] = parse(text)
        except CellError as error:
            errors[cell] = error
    table.columns[column.name] = list(map(values.get, cells))
    reading = table.readings[column.name]
    name = reading.header if reading.measure else reading.taken_for
    # A cell that could not be split is one fault, which its first half has reported.
    said = source.errors if sum(table.readings[each] is reading for each in table.columns) > 1 else {}
    for index, cell in enumerate(cells if errors else ()):
        if (wrong := errors.get(cell)) and cell not in said:
            fault = table.fault(index, column.name, f"{name} {cell.strip()[:60]!r} {wrong.problem}", wrong.remedy)
            findings.faults.append(replace(fault, confined=not isinstance(wrong, AmbiguousCellError)))
    return values


def _convert_price(table: Table, meaning: Meaning, findings: Findings) -> None:
    """To the unit of time in the column's own name."""
    name, own = meaning.column.name, parts_of(meaning.column.name).units[0]
    reading = table.readings[name]
    if meaning.unit and meaning.unit != own:
        factor, reading.converted_to = own.size / meaning.unit.size, own.name
        table.columns[name] = [price and scaled(price, factor) for price in table.columns[name]]
    if name == "overtime_cost_per_hour" and {"rate", "wage", "pay"} & set(parts_of(reading.header).words):
        findings.warnings.append(
            f"{table.file}: {reading.header!r} is paid on top of cost_per_hour. If it is the whole rate or a "
            f"multiplier, give what an hour of overtime costs extra, under the header {name}."
        )


def _parse_id(text: str) -> str:
    if _SHORTENED_NUMBER.fullmatch(text):
        raise CellError("is a long number that a spreadsheet has cut short.", "Export the column as text.")
    return plain_id(text)


def _check_computed(text: str) -> None:
    if text == UNCOMPUTED:
        raise CellError("is a formula without its result.", "Open the workbook, recalculate it and save it.")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise CellError("is a spreadsheet's error.", "Mend the formula, or type the value.")


def _question_plain_numbers(
    table: Table, plain: dict[str, list[float]], schema: TableSchema, findings: Findings, settings: Settings
) -> None:
    columns: list[Column] = [column for column in schema.columns if column.name in plain]
    for column in (column for column in columns if column.kind == "duration"):
        reading = table.readings[column.name]
        reading.unit = "minutes"
        if doubt := doubt_about_durations(plain[column.name], column, reading.header, schema.name):
            findings.faults.append(Fault(*doubt, table.file, column=column.name, confined=False))
    times = [column for column in columns if column.kind in ("time", "spans") and plain[column.name]]
    for column in times:
        table.readings[column.name].unit = settings.times or "minutes"
    if not times or settings.times:
        return
    numbers = [number for column in times for number in plain[column.name]]
    if fault := doubt_about_times(numbers, Fault("", "", table.file, column=times[0].name), "lat" in table):
        findings.faults.append(fault)
        return
    for column in times:
        if (column.not_before or column.name == "ready_at") and (
            warning := warning_about_hours(plain[column.name], column.name)
        ):
            findings.warnings.append(f"{table.file}: {warning}")


def _count_from_each_rows_day(table: Table, names: list[str]) -> None:
    """Times with a date become minutes after the midnight of the row's day: its `date`, else its first time's."""
    dated = [name for name in names if any(type(value) is Dated for value in table.columns[name])]
    if not dated:
        return
    days: list[datetime.date | None] = table.values("date")
    for name in sorted(dated, key=lambda name: (name == "ready_at", name.endswith("_end"))):
        cells = table.columns[name]
        usual = _day_of_delivery(cells, days) if name == "ready_at" else None
        for index, value in enumerate(cells):
            if type(value) is Dated:
                days[index] = day = days[index] or usual or value.date
                minutes = (value.date - day).days * _DAY + value.minutes
                cells[index] = minutes if name.endswith("_end") else max(minutes, 0.0)
    table.days.extend(days)


def _day_of_delivery(ready_at: list[Any], days: list[datetime.date | None]) -> datetime.date | None:
    """Goods may be ready days before. They go on the day of the other rows, else on the day when the last are ready."""
    known = set(filter(None, days)) or {max(value.date for value in ready_at if type(value) is Dated)}
    return known.pop() if len(known) == 1 else None
