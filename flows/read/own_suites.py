"""The user's own Great Expectations suites: `expectations/TABLE.json`, where plan.toml would lie."""

import json
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..records.columns import SCHEMAS
from ..records.tables import OwnSuite, RawInput
from ..settings.overrides import settings_file
from .names import HIDDEN_PREFIXES
from .raw import unreadable

SUITES_FOLDER = "expectations"
_SAVE_IT = "Save the suite as Great Expectations 1 does, with json.dump(suite.to_json_dict(), file)."


def is_suite_file(path: Path, input_path: Path) -> bool:
    """By its name alone."""
    return (
        path.suffix.lower() == ".json"
        and not path.name.startswith(HIDDEN_PREFIXES)
        and path.parent.name.lower() == SUITES_FOLDER
        and path.parent.parent.resolve() == settings_file(input_path).parent.resolve()
    )


def suite_files(input_path: Path) -> list[Path]:
    """A folder that cannot be listed is for the run to report."""
    try:
        return [path for path in _entries(input_path) if is_suite_file(path, input_path)]
    except OSError:
        return []


def with_suites(raw: RawInput, input_path: Path) -> RawInput:
    """Without a suite, nobody needs the cells as they were written."""
    suites, faults, warnings = list[OwnSuite](), list(raw.faults), list(raw.warnings)
    try:
        entries = list(_entries(input_path))
    except OSError as error:
        raise unreadable(SUITES_FOLDER, f"cannot be read: {error.strerror}.", "Check its permissions.") from None
    for path in entries:
        file, table = f"{path.parent.name}/{path.name}", path.stem.lower()
        if not is_suite_file(path, input_path):
            warnings.append(f"{file} is ignored: a suite is a file such as {SUITES_FOLDER}/orders.json.")
        elif table in raw.tables:
            try:
                suites.append(_read_suite(path, file, table))
            except InvalidInputError as error:
                faults += error.faults
        elif not (raw.broken and table in SCHEMAS):  # One table that cannot be read may have held others.
            close = get_close_matches(table, raw.tables, n=1)
            remedy = f"Name it {close[0]}.json." if close else f"Name it after one of {', '.join(raw.tables)}."
            faults.append(Fault("names no table of this input.", remedy, file))
    tables = raw.tables if suites else {name: replace(table, written=None) for name, table in raw.tables.items()}
    return replace(raw, tables=tables, suites=tuple(suites), faults=tuple(faults), warnings=tuple(warnings))


def _entries(input_path: Path) -> Iterator[Path]:
    for folder in sorted(settings_file(input_path).parent.glob("".join(f"[{c}{c.upper()}]" for c in SUITES_FOLDER))):
        if folder.is_dir():
            yield from sorted(path for path in folder.iterdir() if not path.name.startswith(HIDDEN_PREFIXES))


def _read_suite(path: Path, file: str, table: str) -> OwnSuite:
    try:
        saved = json.loads(path.read_bytes())
    except OSError as error:
        raise unreadable(file, f"cannot be read: {error.strerror}.", "Check the file and its permissions.") from None
    except (ValueError, RecursionError) as error:
        raise unreadable(file, f"is not valid JSON: {error}.", _SAVE_IT) from None
    expectations = saved.get("expectations") if isinstance(saved, dict) else None
    if not isinstance(expectations, list) or not all(isinstance(each, dict) for each in expectations):
        raise unreadable(file, "has no list of expectations.", _SAVE_IT)
    parameters = saved.get("suite_parameters")
    return OwnSuite(file, table, expectations, parameters if isinstance(parameters, dict) else {})
