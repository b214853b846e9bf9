"""The validate stage: every fault at once, or an input that the later stages can trust."""

from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from ..faults import SET_ASIDE_HINT, Check, Fault, InvalidInputError
from ..read.own_suites import suite_files
from ..records.history import Ordered
from ..records.occasion import Occasion
from ..records.tables import Findings, RawInput, Table
from ..records.valid import ValidInput
from ..settings.options import Settings
from ..settings.overrides import SHEET_SUFFIXES
from . import engine, helper
from .combining import combined, contradictions
from .fleet import fleet_warnings
from .geography import check_geography
from .goods import check_goods_and_places
from .own import run_own_suites
from .request import other_days_times, rounding_warnings, settings_faults, warn_of_empty_day
from .salvage import confined_to_rows, salvage
from .structure import check_structure, has_distances
from .suites import suite_for
from .working_time import check_working_time

__all__ = ["Check", "ValidInput", "preload", "preloading", "validate_input"]


def preloading(path: Path) -> AbstractContextManager[None]:
    """Another process imports Great Expectations for the block's first validation, if that can be done there."""
    with suppress(OSError):  # A path that cannot be read is for the run to report.
        if (path.is_dir() or path.suffix.lower() in SHEET_SUFFIXES) and not suite_files(path):
            return engine.loading_elsewhere()
    return nullcontext()


def preload(path: Path) -> None:
    """The user's own suites need Great Expectations in this process. A caller can overlap that with a wait."""
    if suite_files(path):
        engine.load()


def validate_input(raw: RawInput, settings: Settings, occasion: Occasion | None = None) -> ValidInput:
    """A benchmark file's values were checked as it was read, which spares it the import of Great Expectations."""
    findings = Findings([*raw.faults, *settings_faults(raw, settings)], list(raw.warnings))
    checks: list[Check] = []
    findings.warnings += rounding_warnings(raw, settings)
    if raw.kind == "tables":
        check_structure(raw, findings)
        check_geography(raw.tables, findings)
        findings.warnings += fleet_warnings(raw.tables)
        for table in raw.tables.values():
            checks += _run_suite(table, raw, findings)
        helper.dismiss()  # The solver has a better use for its memory.
        checks += run_own_suites(raw, settings, findings)
    occasion = occasion or Occasion()
    date = occasion.planned_day(raw.tables.get("orders"), settings.date or raw.queried_day)
    occasion.check_freshness(raw.tables.get("orders"), date, findings)
    check_working_time(raw, date, findings)
    if raw.kind == "tables":
        check_goods_and_places(raw, date, findings)
    findings.faults += [*contradictions(raw.tables, date), *other_days_times(raw.tables, date)]
    if not findings.faults:
        warn_of_empty_day(raw.tables, date, findings)
    valid = ValidInput(
        raw.kind,
        date,
        raw.tables,
        raw.matrix,
        tuple(findings.warnings),
        tuple(checks),
        readings=raw.readings,
        rounding=raw.rounding,
        located=raw.located,
    )
    if findings.faults:
        in_order = sorted(findings.faults, key=lambda fault: (fault.file or "", fault.row or 0))
        valid = _without_faulty_rows(valid, in_order, settings.allow_unserved)
    return replace(valid, parsed=combined(valid.parsed, date), ordered=Ordered.on(date, raw.tables))


def _without_faulty_rows(whole: ValidInput, faults: list[Fault], allowed: bool) -> ValidInput:
    """Raises `InvalidInputError` unless that is allowed, and leaves something to plan."""
    if whole.kind != "tables" or not confined_to_rows(faults, whole.parsed):
        raise InvalidInputError(faults, whole.warnings, whole.checks)
    try:
        rest = salvage(whole.parsed, faults, whole.date)
    except InvalidInputError as error:
        raise InvalidInputError([*faults, *(error.faults if allowed else ())], whole.warnings, whole.checks) from None
    if not allowed:
        hinted = replace(faults[-1], remedy=f"{faults[-1].remedy} {SET_ASIDE_HINT}")
        raise InvalidInputError([*faults[:-1], hinted], whole.warnings, whole.checks)
    findings = Findings(warnings=list(whole.warnings))
    findings.warnings += [left.warning for left in rest.set_aside]
    findings.warnings += [
        f"{fault} It is ignored: no stop of {whole.date} is known to need it." for fault in rest.elsewhere
    ]
    warn_of_empty_day(rest.tables, whole.date, findings)
    return replace(
        whole, parsed=rest.tables, warnings=tuple(findings.warnings), set_aside=rest.set_aside, faults=rest.faults
    )


def _run_suite(table: Table, raw: RawInput, findings: Findings) -> list[Check]:
    # An id may be in a row that could not be read, and each reference to it would then be a false fault.
    torn = {fault.file for fault in raw.faults if fault.column is None}
    complete = {name for name, other in raw.tables.items() if "id" in other and len(other) and other.file not in torn}
    if "places" not in raw.broken and not raw.tables.get("places"):
        complete.add("places")
    # A cell may hold two columns, so it is known by its header.
    header = {name: reading.header for name, reading in table.readings.items()}
    unparsed = {(fault.row, header.get(fault.column or "")) for fault in raw.faults if fault.file == table.file}
    # A row whose address was not found has its fault already.
    unplaced = {each.row for each in raw.located if each.file == table.file and each.found.is_lacking}
    unparsed |= {(row, header.get(axis, axis)) for row in unplaced for axis in ("lat", "lon")}
    rules = list(suite_for(table, raw.tables, _needed_columns(table, raw), complete))
    checks = []
    for rule, indices in zip(rules, engine.failing_rows(table, rules), strict=True):
        checks.append(Check(table.name, rule.column, rule.expectation, not indices, len(indices)))
        findings.faults.extend(
            table.fault(index, rule.column, *words)
            for index in indices
            if (table.rows[index], header.get(rule.column, rule.column)) not in unparsed
            and (words := rule.explain(index))
        )
    return checks


def _needed_columns(table: Table, raw: RawInput) -> set[str]:
    """The columns that this input, as a whole, needs in every row of the table."""
    needed = {column.name for column in table.declared if column.filled}
    if not has_distances(raw):
        needed.update(*table.coordinate_pairs)
    if table.name == "vehicles" and len(raw.tables.get("depots", ())) > 1:
        needed.add("depot_id")
    if table.name == "customers" and "orders" in {*raw.tables, *raw.broken}:
        needed.discard("demand")
    return needed
