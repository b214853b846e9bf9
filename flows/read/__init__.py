"""The read stage: from files and sources to typed tables."""

from dataclasses import replace
from pathlib import Path

from ..records.occasion import Occasion
from ..records.tables import Findings, RawInput
from ..settings.options import Settings
from ..settings.overrides import SHEET_SUFFIXES, WORKBOOK_SUFFIXES
from .benchmarks.solomon import is_solomon, read_solomon
from .benchmarks.vrplib import read_vrplib
from .files.decoding import read_text
from .folder import read_folder, read_lone_sheet, read_sheets
from .names import Names, names_for
from .own_suites import with_suites
from .raw import unreadable
from .sources import Fetched, fetch

__all__ = ["Names", "RawInput", "names_for", "read_input"]


def read_input(path: Path, settings: Settings, occasion: Occasion | None = None) -> RawInput:
    """Raises InvalidInputError for a faulty benchmark file. The faults of tables go on to validation."""

    def names_and_sources() -> tuple[Names, Fetched]:
        names = names_for(path)
        return names, fetch(names.sources, settings.date, occasion or Occasion())

    try:
        if path.is_dir():
            return with_suites(read_folder(path, *names_and_sources(), settings), path)
        if not path.exists():
            raise unreadable(
                str(path),
                "does not exist.",
                "Give a sheet, a workbook, a folder of tables, or a VRPLIB or Solomon file.",
            )
    except OSError as error:
        raise unreadable(str(path), f"cannot be read: {error.strerror}.", "Check its permissions.") from None
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return with_suites(read_sheets(path, *names_and_sources(), settings), path)
    if path.suffix.lower() in SHEET_SUFFIXES:
        return with_suites(read_lone_sheet(path, *names_and_sources(), settings), path)
    if path.suffix.lower() in (".xls", ".ods"):
        raise unreadable(path.name, "is in a format that cannot be read.", "Save it as .xlsx or .csv.")
    findings = Findings()
    text = read_text(path, findings, settings.encoding)
    raw = (read_solomon if is_solomon(text) else read_vrplib)(text, path.name)
    return replace(raw, warnings=tuple(findings.warnings))
