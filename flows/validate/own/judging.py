"""Runs each expectation of the user's suites, and words what it found."""

import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from ...faults import Check, Fault, by_cause
from ...records.tables import Findings, OwnSuite, RawInput, Table
from ...settings.options import Settings
from .. import engine
from .conditions import rows_where
from .frame import View, shown, view_of
from .loading import (
    MissingColumnError,
    UnusableError,
    columns_of,
    frame_for,
    in_words,
    load_expectation,
    require_columns,
)

_LONGEST_QUOTE = 300


def run_own_suites(raw: RawInput, settings: Settings, findings: Findings) -> Iterator[Check]:
    for suite in raw.suites:
        table = raw.tables[suite.table]
        view = view_of(table, raw, settings)
        if not suite.expectations:
            findings.warnings.append(f"{suite.file} has no expectations, so it checks nothing.")
        for number, saved in enumerate(suite.expectations, start=1):
            try:
                with warnings.catch_warnings(action="ignore"):  # Such as of a condition that is written as text
                    check = _judge(saved, suite, raw, view, findings)
            except Exception as error:  # Whatever its severity: a check that did not run has shown nothing.
                problem, remedy = _why_not_run(error, columns_of(saved), table, view)
                kind = str(saved.get("type") or saved.get("expectation_type") or "without a type")
                findings.faults.append(Fault(f"expectation {number} ({kind}) {problem}", remedy, suite.file))
                check = Check(table.name, ", ".join(columns_of(saved)) or None, kind, False, 0, suite.file)
            yield check


def _judge(saved: dict[str, Any], suite: OwnSuite, raw: RawInput, view: View, findings: Findings) -> Check:
    expectation, columns, table = load_expectation(saved, suite), columns_of(saved), raw.tables[suite.table]
    if saved["type"] != "expect_column_to_exist":
        require_columns(columns, view.frame)
    rows = frame = frame_for(expectation, columns, view)
    if condition := getattr(expectation, "row_condition", None):
        rows, expectation = frame[rows_where(condition, view)], expectation.copy(update={"row_condition": None})
    passed, indices, observed = engine.verdict_on(rows, expectation)
    description, severity = expectation.description or in_words(saved, suite), expectation.severity.value
    if not passed:
        fails = f"fails a check of {suite.file}: {description.rstrip('.')}."
        remedy = _notes(expectation) or "Correct the data, or change the check."
        if indices:
            faults = list(_faults_of_rows(indices, columns, fails, remedy, table, raw, frame))
        else:
            found = "" if observed is None else f" It found {_brief(observed)}."
            subject = ", ".join(columns) or "the table"
            faults = [Fault(f"{subject} {fails}{found}", remedy, table.file, column=next(iter(columns), None))]
        if severity == "critical":
            findings.faults += faults
        else:
            findings.warnings += by_cause(faults)
    column = ", ".join(columns) or None
    return Check(table.name, column, saved["type"], passed, len(indices), suite.file, severity, description)


def _faults_of_rows(
    indices: list[int], columns: list[str], fails: str, remedy: str, table: Table, raw: RawInput, frame: Any
) -> Iterator[Fault]:
    # A cell that could not be read is empty here, and has its fault already.
    unread = {fault.row for fault in raw.faults if fault.file == table.file and fault.column in columns}
    cells, orders = {name: frame[name].tolist() for name in columns}, raw.tables.get("orders")
    # On one sheet a stop is set aside through its orders, and its first row may be another day's.
    later_rows: dict[str, list[int]] = {}
    of_the_place = columns[0] in table.columns.keys() - {"id"}
    if table.name == "customers" and orders and orders.file == table.file and not of_the_place:
        for at, owner in enumerate(orders.values("customer_id")):
            later_rows.setdefault(owner, []).append(at)
    for index in (index for index in indices if table.rows[index] not in unread):
        values = " and ".join(f"{name} is {shown(cells[name][index], table, name)}" for name in columns)
        words = (columns[0], f"{values}, which {fails}", remedy)
        yield table.fault(index, *words)
        if orders and later_rows:
            yield from (orders.fault(at, *words) for at in later_rows.get(table.columns["id"][index], ())[1:])


def _why_not_run(error: Exception, columns: list[str], table: Table, view: View) -> tuple[str, str]:
    frame = view.frame
    if isinstance(error, UnusableError):
        return error.problem, error.remedy
    if isinstance(error, MissingColumnError):
        [name] = error.args
        ours = [own for own, reading in table.readings.items() if reading.header == name and own in frame.columns]
        close = ours or get_close_matches(name, frame.columns, n=1)
        hint = f"{'It goes by' if ours else 'Did you mean'} {close[0]}{' here.' if ours else '?'} " if close else ""
        return (
            f"names the column {name!r}, which the {table.name} lack.",
            f"{hint}The columns are {', '.join(frame.columns)}.",
        )
    texts = [name for name in columns if name in view.texts and frame[name].dtype == "object"]
    hint = f" {texts[0]} is text: a column is one of numbers only if every cell is a number." if texts else ""
    return f"could not be run: {_brief(error).rstrip('.')}.", f"Correct it in that file.{hint}"


def _notes(expectation: Any) -> str:
    notes = expectation.notes or ""
    return _brief(notes if isinstance(notes, str) else " ".join(notes))


def _brief(value: object) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
