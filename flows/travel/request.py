"""Whether an input can go on a server's roads, and is within the limit on stops."""

from ..faults import Fault, InvalidInputError
from ..records.columns import MAX_STOPS
from ..records.valid import ValidInput
from ..settings.options import Settings
from .network import network_of
from .stops import Stop, stops_by_depot, stops_of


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


def require_travel_possible(valid: ValidInput, settings: Settings) -> None:
    """All that this stage would refuse, as far as that shows without a matrix or a road server."""
    require_roads_possible(valid, settings)
    tables = valid.parsed
    if len(tables["customers"]) > MAX_STOPS and not (settings.roads and len(tables["depots"]) > 1):
        refuse_too_many(stops_by_depot(stops_of(tables, valid.date), tables, network_of(tables, valid.matrix)), valid)


def refuse_too_many(shares: list[list[Stop]], valid: ValidInput) -> None:
    remedy = "Split its customers over several depots or days."
    faults = [
        valid.parsed["depots"].fault(depot, None, f"it has {len(stops)} stops, and the limit is {MAX_STOPS}.", remedy)
        for depot, stops in enumerate(shares)
        if len(stops) > MAX_STOPS
    ]
    if faults:
        raise InvalidInputError(faults, valid.warnings, valid.checks)
