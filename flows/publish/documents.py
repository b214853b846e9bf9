"""The exports and the report. None of them is worth the plan, so trouble here is a warning."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import pyarrow as pa

from ..export.addresses import addresses_csv
from ..export.delimited import routes_csv
from ..export.geojson import routes_geojson
from ..export.gpx import gpx_files, trip_gpx
from ..export.tables import PlanTables
from ..export.workbook import routes_xlsx
from ..faults import Check, Fault
from ..records.addresses import LocatedRow
from ..records.history import DayFigures
from ..records.outcome import Outcome
from ..records.plan import DayPlan
from ..records.tables import RawInput
from ..records.valid import ValidInput
from ..report import page

REPORT = "report.html"
EXPORTS: dict[str, Callable[[PlanTables], bytes]] = {
    "routes.xlsx": routes_xlsx,
    "routes.csv": routes_csv,
}


def get_ready_to_publish() -> None:
    """Does now what a process's first plan would wait for. Any trouble comes up again then, and is told."""
    with suppress(Exception):
        page.compile_templates()
        pa.array([])  # Its first array makes it import pandas.


class Documents:
    """The `files` that could be made, and the `outcome` with a warning for each that could not."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.files: dict[str, bytes] = {}

    def add_exports(self, tables: PlanTables, plan: DayPlan) -> None:
        for name, export in EXPORTS.items():
            self._add(name, partial(export, tables))
        self._add("routes.geojson", partial(routes_geojson, tables, plan.day.streets_of))
        for name, trip in gpx_files(plan).items():
            self._add(name, partial(trip_gpx, trip, plan.day))

    def add_addresses(self, located: Sequence[LocatedRow]) -> None:
        if located:
            self._add("addresses.csv", partial(addresses_csv, located))

    def add_report(
        self,
        plan: DayPlan | None,
        checks: Sequence[Check],
        faults: Sequence[Fault],
        valid: ValidInput | None,
        raw: RawInput | None,
        history: Sequence[DayFigures] = (),
    ) -> None:
        def render() -> bytes:
            return page.render_report(
                self.outcome,
                plan=plan,
                checks=checks,
                faults=faults,
                valid=valid,
                raw=raw,
                beside=self.files,
                history=history,
            )

        self._add(REPORT, render)

    def _add(self, name: str, make: Callable[[], bytes]) -> None:
        try:
            self.files[name] = make()
        except Exception as error:
            warning = f"{name} was not written ({type(error).__name__}: {error}). Please report this as a bug."
            self.outcome = self.outcome.with_warnings(warning)
