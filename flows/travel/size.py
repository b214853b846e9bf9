"""The limit on a depot's stops, checked before any matrix exists."""

from ..faults import InvalidInputError
from ..records.columns import MAX_STOPS
from ..records.valid import ValidInput
from ..settings.options import Settings
from .network import network_of
from .stops import stops_by_depot, stops_of


def refuse_too_many_stops(valid: ValidInput, settings: Settings) -> None:
    tables = valid.parsed
    # Which depot is nearest by road is only known in the travel stage, which then applies the limit.
    if len(tables["customers"]) <= MAX_STOPS or (settings.roads and len(tables["depots"]) > 1):
        return
    shares = stops_by_depot(stops_of(tables, valid.date), tables, network_of(tables, valid.matrix))
    remedy = "Split its customers over several depots or days."
    faults = [
        tables["depots"].fault(depot, None, f"it has {len(stops)} stops, and the limit is {MAX_STOPS}.", remedy)
        for depot, stops in enumerate(shares)
        if len(stops) > MAX_STOPS
    ]
    if faults:
        raise InvalidInputError([*valid.faults, *faults], valid.warnings, valid.checks)
