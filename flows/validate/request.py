"""Whether the settings fit the input, and whether the day has anything to deliver."""

import datetime
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cvrp_model import geometry

from ..faults import Fault
from ..records.tables import Findings, RawInput, Table
from ..settings.options import Settings

_PLACES_MEASURED, _SHORT_LEG, _SHARE_NOTICED = 100, 10, 0.02


def settings_faults(raw: RawInput, settings: Settings) -> Iterator[Fault]:
    if raw.kind == "tables":
        return
    for name in ("capacity", "depot"):
        if getattr(settings, name):
            yield Fault(f"--{name} is for a sheet, and a benchmark file gives its own.", "Leave the option out.")
    fleet = raw.tables["vehicles"]
    if settings.vehicles is not None and len(fleet) > 1:
        yield Fault(f"--vehicles cannot resize a fleet of {len(fleet)} kinds.", "Leave the option out.", fleet.file)
    if settings.fleet == "exact" and settings.vehicles is None and None in fleet.values("count"):
        yield Fault("--fleet exact needs a number of vehicles, and the file has none.", "Add --vehicles N.", fleet.file)


def warn_of_empty_day(tables: dict[str, Table], date: datetime.date, findings: Findings) -> None:
    source = tables.get("orders", tables["customers"])
    dates = sorted(set(source.values("date", date)))
    if not dates:
        findings.warnings.append(f"{source.file} has no {source.name}, so there is nothing to deliver.")
    elif date not in dates:
        findings.warnings.append(
            f"{source.file} has no order for {date}. Its dates run from {dates[0]} to {dates[-1]}: choose with --date."
        )


def other_days_times(tables: dict[str, Table], date: datetime.date) -> Iterator[Fault]:
    """Only an order can be for another day."""
    for table in tables.values():
        if (index := next((at for at, day in enumerate(table.days) if day not in (None, date)), None)) is not None:
            problem = f"its times are for {table.days[index]}, and the planned day is {date}."
            fault = table.fault(index, None, problem, "Choose the day with --date, or write the times without a date.")
            yield replace(fault, confined=False)


def rounding_warnings(raw: RawInput, settings: Settings) -> Iterator[str]:
    """VRPLIB rounds each leg to a whole number, which suits whole coordinates far apart."""
    if raw.rounding != "nearest" or settings.rounding:
        return
    points = np.array([raw.tables["depots"].values(axis) + raw.tables["customers"].values(axis) for axis in "xy"]).T
    apart = geometry.euclidean(points[:: 1 + len(points) // _PLACES_MEASURED], points)
    if not apart.any():
        return
    # Between whole coordinates, short legs among long ones are as the file's makers meant them.
    usual = np.median(np.where(apart > 0, apart, np.inf).min(axis=1) if (points % 1).any() else apart[apart > 0])
    if usual < _SHORT_LEG and np.abs(apart - apart.round()).max() > _SHARE_NOTICED * usual:
        yield (
            f"{raw.tables['customers'].file}: each leg is rounded to a whole number, as VRPLIB has it, but places lie "
            f"only about {usual:.2g} apart. Give --rounding none for the true distances."
        )
