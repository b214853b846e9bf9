"""The tables of an input: one sheet, a folder with a file for each, or a workbook with a sheet for each."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..records.columns import LOCATED, SCHEMAS, TableSchema
from ..records.tables import Findings, RawInput, Table
from ..remote.address import is_sqlite_file
from ..settings.options import Settings
from ..settings.overrides import SETTINGS_FILE, WORKBOOK_SUFFIXES
from .cells import parse_grid
from .columns.headers import column_for
from .columns.parts import normalise
from .files import READABLE_SUFFIXES
from .files.delimited import read_delimited
from .files.parquet import read_parquet
from .files.workbook import Workbook, read_workbook
from .names import HIDDEN_PREFIXES, Names
from .raw import Grid, unreadable
from .shapes.assembly import assemble
from .shapes.distances import as_pairs, settle_directions
from .shapes.lengths import convert_lengths
from .sources import Fetched, StoredFile


def read_grid(path: Path, schema: TableSchema, findings: Findings, settings: Settings) -> Grid:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_workbook(path, schema, findings)
    if path.suffix.lower() == ".parquet":
        return read_parquet(path)
    return read_delimited(path, schema, findings, settings.encoding)


def read_folder(folder: Path, names: Names, fetched: Fetched, settings: Settings) -> RawInput:
    findings = Findings()
    files: dict[str, list[str]] = {}
    for path in sorted(folder.iterdir()):
        if path.name.startswith(HIDDEN_PREFIXES) or path.name == SETTINGS_FILE or (path.is_dir() and not path.suffix):
            continue
        if names.sources.is_sqlite_file(path.name) or is_sqlite_file(path.name, settings.publish_to):
            continue
        if table := names.table_in(path.stem, path.suffix):
            files.setdefault(table, []).append(path.name)
        elif path.resolve() not in [named.resolve() for named in (settings.baseline, settings.map_path) if named]:
            hint = _hint(path.stem, path.suffix) if path.suffix.lower() in READABLE_SUFFIXES else ""
            findings.warnings.append(f"The file {path.name} is ignored.{hint}")

    def grid_of(schema: TableSchema) -> Grid:
        found = files[schema.name]
        readable = [file for file in found if Path(file).suffix.lower() in READABLE_SUFFIXES]
        if not readable:
            raise unreadable(found[0], "is in a format that cannot be read.", f"Save it as {schema.name}.csv.")
        file = _only(readable, schema)
        findings.warnings.extend(f"The file {other} is ignored." for other in found if other != file)
        return read_grid(folder / file, schema, findings, settings)

    findings.faults.extend(_missing(files, names, str(folder), "Add {}.csv to the folder"))
    return _read_tables(files, grid_of, fetched, names, settings, findings)


def read_lone_sheet(path: Path, names: Names, fetched: Fetched, settings: Settings) -> RawInput:
    findings = Findings()

    def grid_of(schema: TableSchema) -> Grid:
        return read_grid(path, schema, findings, settings)

    return _read_tables({"orders": [path.name]}, grid_of, fetched, names, settings, findings)


def read_sheets(path: Path, names: Names, fetched: Fetched, settings: Settings) -> RawInput:
    findings, book = Findings(), Workbook(path)
    names = _with_lone_sheet(names, book)
    sheets: dict[str, list[str]] = {}
    for sheet in book.sheets:
        if table := names.table_in(sheet):
            sheets.setdefault(table, []).append(sheet)
        elif not book.is_empty(sheet):
            findings.warnings.append(f"The sheet {sheet} is ignored.{_hint(sheet)}")

    def grid_of(schema: TableSchema) -> Grid:
        sheet = _only(sheets[schema.name], schema)
        return book.grid(sheet, f"{path.name}[{sheet}]", schema, findings)

    findings.faults.extend(_missing(sheets, names, path.name, "Add a sheet named {}"))
    return _read_tables(sheets, grid_of, fetched, names, settings, findings)


def _with_lone_sheet(names: Names, book: Workbook) -> Names:
    """Without customers and orders, the orders are on the only other sheet, or on the only one with places."""
    others = [sheet for sheet in book.sheets if not names.table_in(sheet) and not book.is_empty(sheet)]
    names = names.with_loose_names(set(map(names.table_in, book.sheets)), others)
    if {"customers", "orders"} & {*map(names.table_in, book.sheets), *names.given}:
        return names
    schema = names.schema("orders", alone=True)

    def has_places(sheet: str, telling: tuple[str, ...] = ("lat", "x")) -> bool:
        with suppress(InvalidInputError):
            columns = (column_for(header, schema) for header in book.grid(sheet, sheet, schema, Findings()).header)
            return any(column and column.fills[0] in telling for column in columns)
        return False

    others = [sheet for sheet in others if not names.table_in(sheet)]
    if not any(map(has_places, others)):  # A sheet named places then holds the stops.
        others = [sheet for sheet in book.sheets if names.table_in(sheet) == "places"] or others
    by_address = [sheet for sheet in others if has_places(sheet, ("address", "street"))]
    others = others if len(others) == 1 else list(filter(has_places, others)) or by_address
    return replace(names, files=names.files | {"orders": others[0]}) if len(others) == 1 else names


def _hint(stem: str, suffix: str = "") -> str:
    if near := get_close_matches(normalise(stem), SCHEMAS, n=1, cutoff=0.7):
        return f" Name it {near[0]}{suffix} if it is that table."
    return " If it has a sheet for each table, give it as the input." if suffix.lower() in WORKBOOK_SUFFIXES else ""


def _only(sources: list[str], schema: TableSchema) -> str:
    if len(sources) > 1:
        remedy = f"Keep only one of them, or name it under [files] in {SETTINGS_FILE}."
        raise unreadable(sources[0], f"{sources[1]} holds the {schema.name} too.", remedy)
    return sources[0]


def _missing(found: dict[str, list[str]], names: Names, where: str, advice: str) -> list[Fault]:
    faults = []
    for table in names.files.keys() - found.keys():
        problem = f"[files] names {names.files[table]!r} for the {table}, and it is not in {where}."
        faults.append(Fault(problem, "Correct the name, or remove the line.", SETTINGS_FILE))
    if not {"customers", "orders"} & {*found, *names.given}:
        remedy = f'{advice.format("orders")}, or name yours under [files] in {SETTINGS_FILE}, as in orders = "NAME".'
        faults.append(Fault("there is no customers table, and no orders table.", remedy, where))
    return sorted(faults, key=str)


def _may_name_places(tables: dict[str, Table], found: dict[str, list[str]]) -> bool:
    return "distances" in found or any(end in tables.get("vehicles", ()) for end in ("start_id", "end_id"))


def _read_tables(
    found: dict[str, list[str]],
    grid_in_input: Callable[[TableSchema], Grid],
    fetched: Fetched,
    names: Names,
    settings: Settings,
    findings: Findings,
) -> RawInput:
    tables: dict[str, Table] = {}
    broken: set[str] = set()
    for name in sorted(found.keys() & fetched.tables.keys()):
        problem = f"[sources.{name}] gives the {name}, and {found[name][0]} holds them too."
        findings.faults.append(Fault(problem, "Keep only one of them.", SETTINGS_FILE))
    found = found | {name: [f"[sources.{name}]"] for name in fetched.tables}

    def grid_of(schema: TableSchema) -> Grid:
        if not isinstance(source := fetched.tables.get(schema.name), StoredFile):
            return source or grid_in_input(schema)
        with source.on_disk() as path:
            return read_grid(path, schema, findings, settings)

    @contextmanager
    def reading(name: str) -> Iterator[None]:
        try:
            yield
        except InvalidInputError as error:
            findings.faults.extend(error.faults)
            broken.add(name)

    alone = len(found.keys() & {"customers", "orders"}) == 1
    for name in (name for name in SCHEMAS if name in found and name != "distances"):
        if name == "places" and not _may_name_places(tables, found):
            findings.warnings.append(f"{found[name][0]} is ignored, because no vehicle has a start_id or an end_id.")
            continue
        schema = names.schema(name, alone=alone and name in ("customers", "orders"))
        with reading(name):
            tables[name] = parse_grid(grid_of(schema), schema, findings, settings)
    assemble(tables, frozenset(broken), settings, findings, has_distances="distances" in found)
    if "distances" in found:
        ids = (tables[places].values("id") for places in LOCATED if places in tables)
        schema = replace(names.schema("distances"), places=frozenset().union(*ids) - {None})
        with reading("distances"):
            table = parse_grid(as_pairs(grid_of(schema), schema), schema, findings, settings)
            tables["distances"] = settle_directions(table, schema.places, settings, findings)
    convert_lengths(tables, findings)
    in_order = {name: tables[name] for name in SCHEMAS if name in tables}
    return RawInput(
        "tables",
        in_order,
        tuple(findings.faults),
        tuple(findings.warnings),
        frozenset(broken),
        readings=tuple(findings.readings),
        sources_digest=fetched.digest,
        queried_day=fetched.day,
    )
