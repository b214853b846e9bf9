"""Which table a file or a sheet holds, and the user's own names for tables and columns in plan.toml."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..faults import Fault, InvalidInputError
from ..records.columns import SCHEMAS, STANDING_ALONE, TableSchema
from ..settings.overrides import SETTINGS_FILE, SHEET_SUFFIXES, settings_file, stored_values
from ..settings.sources import Sources, sources_in
from .columns.parts import squeeze

_SYNONYMS = {
    synonym: table
    for table, synonyms in {
        "customers": ("client", "customerlist"),
        "orders": ("demand", "delivery", "deliverie", "shipment", "orderlist"),
        "vehicles": ("fleet", "truck", "van", "vehiclelist"),
        "depots": ("warehouse", "hub"),
        "distances": ("distancematrix", "matrix"),
    }.items()
    for synonym in synonyms
}
# A name with one of these in it is taken for a table that is otherwise lacking.
_LOOSE_NAMES = {
    "vehicles": ("vehicle", "fleet", "truck", "fahrzeug", "fuhrpark", "véhicule", "vehículo"),
    "customers": ("customer", "location", "kunden"),
}
HIDDEN_PREFIXES = (".", "~$")
# fleet.pdf is no table, whereas vehicles.pdf was meant as one.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Names:
    """`files` maps a table to its file or sheet. The others go by table: its headers, its units, and what to ignore."""

    files: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    ignored: dict[str, list[str]] = field(default_factory=dict)
    sources: Sources = field(default_factory=Sources)

    @property
    def given(self) -> set[str]:
        """The tables of which plan.toml says where they are."""
        return {*self.files, *self.sources.tables}

    def table_in(self, stem: str, suffix: str = "") -> str | None:
        """A sheet has no suffix. A table that is mapped is looked for nowhere else."""
        if suffix and self.sources.is_sqlite_file(stem + suffix):
            return None
        for table, given in self.files.items():
            if squeeze(given) in (squeeze(stem), squeeze(stem + suffix)):
                return table
        singular = squeeze(stem).removesuffix("s")
        usual = _SYNONYMS.get(singular) if suffix.lower() in ("", *_TABLE_SUFFIXES) else None
        found = f"{singular}s" if f"{singular}s" in SCHEMAS else usual
        return None if found in self.files else found

    def with_loose_names(self, found: set[str | None], others: Sequence[str]) -> "Names":
        """`others` are the files or sheets that are none of the tables `found`. One must be left for the stops."""
        files, left, found = dict(self.files), list(others), found | self.given
        for table, stems in _LOOSE_NAMES.items():
            alike = [name for name in left if any(stem in name.casefold() for stem in stems)]
            has_stops = len(left) > 1 or {"customers", "orders"} & {*found, *files}
            wanted = has_stops if table == "vehicles" else "orders" in {*found, *files}
            if len(alike) == 1 and table not in {*found, *files} and wanted:
                files[table] = left.pop(left.index(alike[0]))
        return replace(self, files=files)

    def schema(self, table: str, *, alone: bool = False) -> TableSchema:
        """Orders that stand `alone` are the customers too, so what plan.toml says of those holds for them."""
        headers, units, ignored = self.columns.get(table, {}), self.units.get(table, {}), self.ignored.get(table, [])
        if alone and table == "orders":
            theirs = self.columns.get("customers", {})
            headers = {"customer_id" if name == "id" else name: header for name, header in theirs.items()} | headers
            units, ignored = self.units.get("customers", {}) | units, [*self.ignored.get("customers", []), *ignored]
        declared = (STANDING_ALONE if alone else SCHEMAS)[table]
        return replace(declared, headers=tuple(headers.items()), units=tuple(units.items()), ignored=tuple(ignored))


def names_for(input_path: Path) -> Names:
    stored = stored_values(settings_file(input_path))
    files, ignored = stored.get("files", {}), {}
    faults = list(_section_faults("files", files, None))
    for title in ("columns", "units"):
        sections = stored.get(title, {})
        if not (isinstance(sections, dict) and sections.keys() <= SCHEMAS.keys()):
            remedy = f"Write a section such as [{title}.orders]. The tables are {', '.join(SCHEMAS)}."
            faults.append(Fault(f"[{title}] does not name a table.", remedy, SETTINGS_FILE))
            continue
        for table, section in sections.items():
            if title == "columns" and isinstance(section, dict) and (headers := section.pop("ignore", None)):
                ignored[table] = list(map(str, headers)) if isinstance(headers, list) else [str(headers)]
            faults += _section_faults(f"{title}.{table}", section, STANDING_ALONE.get(table, SCHEMAS[table]))
    if faults:
        raise InvalidInputError(faults)
    sources = sources_in(stored.get("sources", {}), settings_file(input_path).parent, list(SCHEMAS))
    names = Names(files, stored.get("columns", {}), stored.get("units", {}), ignored, sources)
    return _with_lone_sheet(names, input_path) if input_path.is_dir() else names


def _with_lone_sheet(names: Names, folder: Path) -> Names:
    """In a folder without customers and orders, the one table of another name holds the orders."""
    files = [path for path in folder.iterdir() if not path.name.startswith(HIDDEN_PREFIXES)]
    tables = {path: names.table_in(path.stem, path.suffix) for path in files}
    others = [path for path, table in tables.items() if not table and path.suffix.lower() in SHEET_SUFFIXES]
    names = names.with_loose_names(set(tables.values()), [path.name for path in others])
    others = [path for path in others if path.name not in names.files.values()]
    others = others or [path for path, table in tables.items() if table == "places" and table not in names.files]
    if len(others) != 1 or {"customers", "orders"} & {*tables.values(), *names.given}:
        return names
    return replace(names, files=names.files | {"orders": others[0].name})


def _section_faults(title: str, section: Any, schema: TableSchema | None) -> Iterator[Fault]:
    known = [column.name for column in schema.columns] if schema else list(SCHEMAS)
    if not isinstance(section, dict) or not all(isinstance(name, str) and squeeze(name) for name in section.values()):
        remedy = f'Below [{title}], write lines such as {known[0]} = "your name for it".'
        yield Fault(f"{title} is not a section of names.", remedy, SETTINGS_FILE)
        return
    for key in section:
        if not (schema.column(key) if schema else key in known):
            close = get_close_matches(key.lower(), known, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"Left of the = stands one of {', '.join(known)}."
            yield Fault(f"[{title}] has the unknown key {key}.", remedy, SETTINGS_FILE)
    if not title.startswith("units") and len(set(map(squeeze, section.values()))) < len(section):
        yield Fault(f"[{title}] gives one name two meanings.", "Keep one.", SETTINGS_FILE)
