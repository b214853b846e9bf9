"""Which columns a header may mean, and which row of a file is its header."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...faults import InvalidInputError
from ...records.columns import SCHEMAS, Column, TableSchema
from ..raw import unreadable
from ..units import LOAD_MEASURES, Unit
from ..values.numbers import readings
from ..values.text import plain_id
from .parts import Parts, fits_phrase, normalise, parts_of, squeeze

HEADER_WITHIN_ROWS = 30
_WIDEST_HEADER = 500
# How sure a meaning is. Phrases follow, in the order of their declaration.
MAPPED, OWN_NAME, SYNONYM, PHRASE = range(4)


class Meaning(NamedTuple):
    """`measure` says what kind of load a column of loads holds, if its header does."""

    column: Column
    rank: int
    unit: Unit | None = None
    measure: str | None = None


def meanings(header: str, schema: TableSchema) -> Iterator[Meaning]:
    """The surest first."""
    squeezed, parts = squeeze(header), parts_of(header)
    for name, given in schema.headers:
        if squeeze(given) == squeezed and (column := schema.column(name)):
            yield _meaning(column, MAPPED, parts)
            return
    if column := schema.spellings.get(squeezed) or schema.column(normalise(header)):
        yield _meaning(column, OWN_NAME if squeeze(column.name) == squeezed else SYNONYM, parts)
    for column in schema.columns:
        unit = unit_for(column, parts.units)
        fitting = (at for at, phrase in enumerate(column.phrases) if fits_phrase(parts, phrase, schema.subject, unit))
        if (unit or not parts.units) and (at := next(fitting, None)) is not None:
            yield _of_its_kind(_meaning(column, PHRASE + at, parts), schema)
    # `Pallets`, `No. of pallets` or `kg` is what is delivered, but `Pallet no.` is not.
    only_a_unit = parts.ideas <= {"id", "count", "order", *schema.subject.split()}
    if (
        only_a_unit
        and (demand := schema.column("demand"))
        and unit_for(demand, parts.units)
        and "id" not in parts_of(parts.words[-1]).ideas
    ):
        yield _of_its_kind(_meaning(demand, PHRASE, parts), schema)


def unit_for(column: Column, units: Sequence[Unit]) -> Unit | None:
    measures = LOAD_MEASURES if column.measure == "load" else [(column.measure or "").removeprefix("per ")]
    return next((unit for unit in units if unit.measure in measures), None)


def _meaning(column: Column, rank: int, parts: Parts) -> Meaning:
    unit = unit_for(column, parts.units)
    if column.measure != "load":
        return Meaning(column, rank, unit)
    named = parts.ideas | parts_of(column.name).ideas
    return Meaning(column, rank, unit, unit.measure if unit else next(filter(named.__contains__, LOAD_MEASURES), None))


def _of_its_kind(meaning: Meaning, schema: TableSchema) -> Meaning:
    """`Weight` and `Volume` are two columns, until each has met its capacity."""
    own = meaning.measure and schema.column(f"{meaning.column.name}_{meaning.measure}")
    return meaning._replace(column=own) if own else meaning


def column_for(header: str, schema: TableSchema) -> Column | None:
    return next((meaning.column for meaning in meanings(header, schema)), None)


def _count_known(cells: Sequence[str], schema: TableSchema, least_sure: float) -> int:
    surest = (next(meanings(cell, schema), None) for cell in cells[:_WIDEST_HEADER])
    return len({meaning.column for meaning in surest if meaning and meaning.rank <= least_sure})


def _count_places(cells: Sequence[str], schema: TableSchema) -> int:
    """The ids that follow a matrix's corner cell."""
    if not schema.places or not cells or plain_id(cells[0]) in schema.places:
        return 0
    return len(schema.places.intersection(map(plain_id, cells[1:])))


def is_matrix_header(cells: Sequence[str], schema: TableSchema) -> bool:
    return _count_known(cells, schema, SYNONYM) < 2 and _count_places(cells, schema) > 0


def header_score(cells: Sequence[str], schema: TableSchema) -> float:
    """How much a row looks like the table's header.

    A matrix's ids rank between one known column and two. Words that we do not know rank below one, the more the higher.
    """
    if is_matrix_header(cells, schema):
        return 2 - 1 / (1 + _count_places(cells, schema))
    filled = [cell.strip() for cell in cells[:_WIDEST_HEADER] if cell.strip()]
    if len(filled) < 2 or any(map(readings, filled)):
        return _count_known(cells, schema, SYNONYM)
    return _count_known(cells, schema, float("inf")) + (1 - 1 / len(filled)) / 10


def no_header(file: str, schema: TableSchema, empty: bool) -> InvalidInputError:
    required = ", ".join(column.name for column in schema.columns if column.required) or "lat, lon"
    remedy = f"Start with a row that names the columns, among them {required}."
    if schema.name in SCHEMAS and not empty:
        remedy += f" Other names go under [columns.{schema.name}] in plan.toml."
    return unreadable(file, "is empty." if empty else "has no header row.", remedy)
