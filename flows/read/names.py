"""Which table a file or a sheet holds, and the user's own names for tables and columns in plan.toml."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..faults import Fault, InvalidInputError
from ..records.columns import SCHEMAS, TableSchema
from ..settings.overrides import SETTINGS_FILE, settings_file, stored_values
from .headers import squeeze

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
# fleet.pdf is no table, whereas vehicles.pdf was meant as one.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Names:
    """`files` maps a table to its file or sheet, `columns` a table's columns to their headers."""

    files: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)

    def table_in(self, stem: str, suffix: str = "") -> str | None:
        """A sheet has no suffix. A table that is mapped is looked for nowhere else."""
        for table, given in self.files.items():
            if squeeze(given) in (squeeze(stem), squeeze(stem + suffix)):
                return table
        singular = squeeze(stem).removesuffix("s")
        usual = _SYNONYMS.get(singular) if suffix.lower() in ("", *_TABLE_SUFFIXES) else None
        found = f"{singular}s" if f"{singular}s" in SCHEMAS else usual
        return None if found in self.files else found

    def schema(self, table: str) -> TableSchema:
        return replace(SCHEMAS[table], headers=tuple(self.columns.get(table, {}).items()))


def names_for(input_path: Path) -> Names:
    stored = stored_values(settings_file(input_path))
    files, columns = stored.get("files", {}), stored.get("columns", {})
    faults = list(_section_faults("files", files, None))
    if isinstance(columns, dict) and columns.keys() <= SCHEMAS.keys():
        for table, section in columns.items():
            faults += _section_faults(f"columns.{table}", section, SCHEMAS[table])
    else:
        remedy = f"Write a section such as [columns.orders]. The tables are {', '.join(SCHEMAS)}."
        faults.append(Fault("[columns] does not name a table.", remedy, SETTINGS_FILE))
    if faults:
        raise InvalidInputError(faults)
    return Names(files, columns)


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
    if len(set(map(squeeze, section.values()))) < len(section):
        yield Fault(f"[{title}] gives one name two meanings.", "Keep one.", SETTINGS_FILE)
