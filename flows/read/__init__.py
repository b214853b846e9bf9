"""The read stage: from files to typed tables."""

from dataclasses import replace
from pathlib import Path

from ..settings import Settings
from .decoding import read_text
from .folder import read_folder, table_named_by
from .raw import Findings, RawInput, unreadable
from .solomon import is_solomon, read_solomon
from .vrplib import read_vrplib

__all__ = ["RawInput", "read_input", "table_named_by"]


def read_input(path: Path, settings: Settings) -> RawInput:
    """Raises InvalidInputError for a faulty benchmark file. A folder's faults go on to validation, which adds its own.

    No setting changes how a file is read so far.
    """
    try:
        if path.is_dir():
            return read_folder(path)
        if not path.exists():
            raise unreadable(str(path), "does not exist.", "Give a folder of tables, or a VRPLIB or Solomon file.")
    except OSError as error:
        raise unreadable(str(path), f"cannot be read: {error.strerror}.", "Check its permissions.") from None
    if path.suffix.lower() in (".csv", ".tsv", ".parquet", ".xlsx", ".xls"):
        raise unreadable(path.name, "is not a whole input.", "Give a folder with a CSV or Parquet file for each table.")
    findings = Findings()
    text = read_text(path, findings)
    raw = (read_solomon if is_solomon(text) else read_vrplib)(text, path.name)
    return replace(raw, warnings=tuple(findings.warnings))
