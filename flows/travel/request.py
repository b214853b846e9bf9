"""Whether an input can go on a server's roads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..faults import Fault, InvalidInputError
from ..settings.options import Settings

if TYPE_CHECKING:
    from ..validate import ValidInput


def require_roads_possible(valid: ValidInput, settings: Settings) -> None:
    if settings.roads and (fault := _obstacle(valid)):
        raise InvalidInputError([fault], valid.warnings, valid.checks)


def _obstacle(valid: ValidInput) -> Fault | None:
    customers = valid.parsed["customers"]
    if valid.kind != "tables":
        return Fault("--roads needs lat and lon, which a benchmark file lacks.", "Leave it out.", customers.file)
    if (table := valid.parsed.get("distances")) is not None:
        return Fault("this table and --roads both give the distances.", "Leave one of them out.", table.file)
    for table in (customers, valid.parsed["depots"]):
        if table.coordinate_pairs[:1] != [("lat", "lon")]:
            return Fault("--roads needs lat and lon, not x and y.", "Give those, or leave --roads out.", table.file)
    return None
