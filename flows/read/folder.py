"""A folder with a file for each table."""

from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path

from ..faults import Fault, InvalidInputError
from .cells import parse_grid
from .delimited import read_delimited
from .headers import normalise
from .parquet import read_parquet
from .raw import Findings, Grid, RawInput, Table, unreadable
from .schema import SCHEMAS, TableSchema

READERS: dict[str, Callable[[Path, TableSchema, Findings], Grid]] = {
    ".csv": read_delimited,
    ".tsv": read_delimited,
    ".txt": read_delimited,
    ".parquet": read_parquet,
}
_SETTINGS_FILE = "plan.toml"
_HIDDEN_PREFIXES = (".", "~$")


def read_folder(folder: Path) -> RawInput:
    findings = Findings()
    files = _files_by_table(folder, findings)
    tables = {}
    for name, schema in SCHEMAS.items():
        if name in files:
            try:
                tables[name] = _read_table(files[name], schema, findings)
            except InvalidInputError as error:
                findings.faults.extend(error.faults)
        elif schema.required:
            findings.faults.append(Fault(f"there is no {name} table.", f"Add {name}.csv to the folder.", str(folder)))
    broken = frozenset(files.keys() - tables.keys())
    return RawInput("tables", tables, tuple(findings.faults), tuple(findings.warnings), broken)


def table_named_by(path: Path) -> str | None:
    name = normalise(path.stem).removesuffix("s") + "s"
    return name if name in SCHEMAS else None


def _files_by_table(folder: Path, findings: Findings) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        if path.name.startswith(_HIDDEN_PREFIXES) or path.name == _SETTINGS_FILE or (path.is_dir() and not path.suffix):
            continue
        if name := table_named_by(path):
            files.setdefault(name, []).append(path)
        else:
            near = get_close_matches(normalise(path.stem), SCHEMAS, n=1)
            hint = (
                f" Name it {near[0]}{path.suffix} if it is that table."
                if near and path.suffix.lower() in READERS
                else ""
            )
            findings.warnings.append(f"The file {path.name} is ignored.{hint}")
    return files


def _read_table(paths: list[Path], schema: TableSchema, findings: Findings) -> Table:
    readable = [path for path in paths if path.suffix.lower() in READERS]
    if not readable:
        raise unreadable(paths[0].name, "is in a format that cannot be read.", f"Save it as {schema.name}.csv.")
    path, *rivals = readable
    if rivals:
        raise unreadable(path.name, f"{rivals[0].name} holds the {schema.name} too.", "Keep only one of them.")
    findings.warnings.extend(f"The file {other.name} is ignored." for other in paths if other != path)
    return parse_grid(READERS[path.suffix.lower()](path, schema, findings), schema, findings)
