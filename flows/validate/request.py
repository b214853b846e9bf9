"""Whether the settings fit the input, and whether the day has anything to deliver."""

import datetime
from collections.abc import Iterator

from ..faults import Fault
from ..records.tables import Findings, RawInput, Table
from ..settings.options import Settings


def settings_faults(raw: RawInput, settings: Settings) -> Iterator[Fault]:
    if raw.kind == "tables":
        if settings.vehicles is not None:
            yield Fault("--vehicles is for benchmark files only.", "Set count in the vehicles table instead.")
        return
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
