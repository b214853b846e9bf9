"""Which column of a grid is which column of the schema."""

from collections.abc import Iterator, Sequence

from ...faults import Fault
from ...records.columns import ADDRESS_COLUMNS, TableSchema
from ...records.tables import Findings
from ..raw import Grid
from ..values.looks import is_plain_date, looks_like, mostly, sample_of
from ..values.pairs import has_several_spans
from ..values.text import tidy
from ..values.words import is_depot_type, is_pickup_type
from .headers import MAPPED, OWN_NAME, PHRASE, Meaning, meanings, unit_for
from .hints import hints_of, words
from .house_numbers import with_house_numbers
from .parts import parts_of, squeeze
from .strangers import quoted, report_strangers
from .suspects import Stranger, is_bystander

_NO_AMOUNTS = words("id stop lat lon x y date time duration window start end service cost")


def header_at(grid: Grid, position: int) -> str:
    return grid.header[position].strip() or f"number {position + 1}"


def place_columns(grid: Grid, schema: TableSchema, findings: Findings) -> dict[int, Meaning]:
    """The meaning of each position that has one. The others are reported, and are faults if they look like rules."""
    mapped = dict(schema.headers)
    ignored = set(map(squeeze, schema.ignored)) - set(map(squeeze, mapped.values()))
    samples = dict(enumerate(map(sample_of, grid.cells)))
    wanted = [at for at in samples if squeeze(header_at(grid, at)) not in ignored]
    options = {at: list(_likely(header_at(grid, at), grid.cells[at], samples[at], schema)) for at in wanted}
    options = with_house_numbers(options, grid.header, samples, schema)
    placed: dict[int, Meaning] = {}
    rivalries: dict[str, Fault] = {}
    taken: dict[str, int] = {}
    excused = set(samples) - set(wanted)
    for at in sorted(filter(options.__getitem__, wanted), key=lambda at: options[at][0].rank):
        free = (each for each in options[at] if not taken.keys() & each.column.fills)
        if meaning := next(
            (each for each in free if each.rank == MAPPED or not mapped.keys() & each.column.fills), None
        ):
            placed[at] = _with_stated_unit(meaning, schema, grid.file, findings)
            taken |= dict.fromkeys(meaning.column.fills, at)
            continue
        excused.add(at)
        surest = options[at][0]
        rival = next((taken[name] for name in surest.column.fills if name in taken), None)
        if rival is None or placed[rival].rank == MAPPED:
            continue
        if surest.column.name in ADDRESS_COLUMNS:
            rivalries[header_at(grid, at)] = _two_for_one(grid, schema, surest.column.name, rival, at)
        elif _must_choose(surest, placed[rival], samples[at]):
            findings.faults.append(_two_for_one(grid, schema, surest.column.name, rival, at))
    for name, given in schema.headers:
        if not any(at in placed and squeeze(header_at(grid, at)) == squeeze(given) for at in samples):
            problem = f"has no column {given!r}, which [columns.{schema.name}] in plan.toml names for {name}."
            findings.faults.append(Fault(problem, "Correct the name, or remove the line.", grid.file, column=name))
    if not {"address", "street"} & taken.keys():  # A town or a postcode alone is no address.
        placed = {at: meaning for at, meaning in placed.items() if meaning.column.name not in ADDRESS_COLUMNS}
        excused |= {at for name, at in taken.items() if name in ADDRESS_COLUMNS}
    left = [
        Stranger(header_at(grid, at), samples[at], at in excused) for at in samples if at not in placed and samples[at]
    ]
    report_strangers(left, set(taken), grid.file, schema, findings)
    for reading in findings.readings[len(findings.readings) - len(left) :]:
        reading.rivalry = rivalries.get(reading.header)
    return placed


def _likely(header: str, cells: Sequence[str], sample: Sequence[str], schema: TableSchema) -> Iterator[Meaning]:
    """A name of ours holds whatever the cells are. A header that is understood by its parts needs cells to match."""
    for meaning in meanings(header, schema):
        column = meaning.column
        if column.name == "window" and (several := schema.column("windows")) and _has_several_spans(cells):
            yield meaning._replace(column=several)
            continue
        if column.name.startswith("pickup") and meaning.rank > MAPPED and not _is_amount(header, column.name, sample):
            continue
        if column.name == "depot_id" and meaning.rank > OWN_NAME and _marks_rows(sample, schema):
            continue
        if (
            column.name == "type"
            and meaning.rank > MAPPED
            and not any(is_depot_type(text.strip()) or is_pickup_type(text) for text in set(cells))
        ):
            continue
        if (meaning.rank < PHRASE and (not column.halves or meaning.rank == MAPPED)) or (
            (sample or not cells)
            and looks_like(column.kind, sample)
            and (column.kind != "date" or "end" not in parts_of(header).ideas or mostly(is_plain_date, sample))
        ):
            yield meaning


def _is_amount(header: str, name: str, sample: Sequence[str]) -> bool:
    """`Pickup time` and `Pickup address` are no kinds of load, and neither is a `Pickup` of yes and no."""
    if name == "pickup":
        return looks_like("number", sample) or not looks_like("flag", sample)
    other = hints_of(header) & _NO_AMOUNTS or is_bystander(Stranger(header, sample, False))
    return not other and looks_like("number", sample)


def _has_several_spans(cells: Sequence[str]) -> bool:
    return any(has_several_spans(tidy(cell)) for cell in set(cells))


def _marks_rows(sample: Sequence[str], schema: TableSchema) -> bool:
    """A column Depot of yes and no."""
    in_words = not all(map(str.isdecimal, sample)) or (schema.stands_alone and set(sample) == {"0", "1"})
    return in_words and schema.column("is_depot") is not None and all(looks_like("flag", [text]) for text in sample)


def _must_choose(meaning: Meaning, rival: Meaning, sample: Sequence[str]) -> bool:
    """A second name or id is a bystander, and so is a second date or place beside one under a name of ours."""
    if meaning.rank < PHRASE:
        return True
    column = meaning.column
    return bool(sample) and column.kind != "text" and bool(column.rule or column.measure or rival.rank >= PHRASE)


def _two_for_one(grid: Grid, schema: TableSchema, name: str, first: int, second: int) -> Fault:
    one, other = header_at(grid, first), header_at(grid, second)
    line = f"{name} = {quoted(one)} or {name} = {quoted(other)}"
    remedy = f"Remove one, or name the right one under [columns.{schema.name}] in plan.toml, as in {line}."
    return Fault(f"the columns {one!r} and {other!r} both mean {name}.", remedy, grid.file, column=name)


def _with_stated_unit(meaning: Meaning, schema: TableSchema, file: str, findings: Findings) -> Meaning:
    """That of [units] in plan.toml, for a header that names none."""
    column = meaning.column
    word = dict(schema.units).get(column.name)
    if word is None:
        return meaning
    if not (unit := unit_for(column, parts_of(f"in {word}").units)):
        problem = f"[units.{schema.name}] in plan.toml gives {word!r} for {column.name}, which is no unit of it."
        findings.faults.append(Fault(problem, "Name one such as kg, m3, km, miles, minutes or hours.", file))
        return meaning
    return meaning._replace(unit=unit, measure=unit.measure if column.measure == "load" else None)
