"""Whether an input can go on roads, and is within the limit on stops."""

from ..faults import Fault, InvalidInputError
from ..maps.file import map_of
from ..records.columns import BASES
from ..records.day import InputKind
from ..records.tables import Table
from ..records.valid import ValidInput
from ..settings.options import Settings
from .division import divide
from .fleet import fleet_of
from .limits import size_faults
from .network import Network, network_of
from .profiles import profile_faults
from .sites import Sites
from .stops import Stop, further_loads, stops_by_depot, stops_of


def sites_on_map(valid: ValidInput, stops: list[Stop], settings: Settings) -> Sites:
    """Raises InvalidInputError for all that shows without OSRM."""
    if fault := _obstacle(valid):
        raise InvalidInputError([fault], valid.warnings, valid.checks)
    sites = Sites(valid.parsed, stops, map_of(settings), lenient=settings.allow_unserved)
    if faults := [*profile_faults(valid.parsed["vehicles"], settings), *sites.findings.faults]:
        raise InvalidInputError(faults, valid.warnings, valid.checks)
    return sites


def _obstacle(valid: ValidInput) -> Fault | None:
    customers = valid.parsed["customers"]
    if valid.kind != "tables":
        return Fault("--roads needs lat and lon, which a benchmark file lacks.", "Leave it out.", customers.file)
    if (table := valid.parsed.get("distances")) is not None:
        return Fault("this table and --roads both give the distances.", "Leave one of them out.", table.file)
    for table in (valid.parsed[name] for name in ("customers", *BASES) if name in valid.parsed):
        if table.coordinate_pairs[:1] != [("lat", "lon")]:
            return Fault("--roads needs lat and lon, not x and y.", "Give those, or leave --roads out.", table.file)
    return None


def require_travel_possible(valid: ValidInput, settings: Settings) -> None:
    """All that this stage would refuse, as far as that shows without a matrix or a road server."""
    tables = valid.parsed
    if settings.roads:
        sites_on_map(valid, stops_of(tables, valid.date), settings)
    shared_by_road = settings.roads and len(tables["depots"]) > 1 and not are_one_problem(valid.kind, tables, settings)
    may_be_too_large = any(size_faults([len(tables["customers"])], True, valid, settings))
    if (may_be_too_large or settings.split_orders) and not shared_by_road:
        shares_of(stops_of(tables, valid.date), valid, network_of(tables, valid.matrix), settings)


def are_one_problem(kind: InputKind, tables: dict[str, Table], settings: Settings) -> bool:
    """Whether there are several depots, of which any may serve a customer. A benchmark file means that."""
    return len(tables["depots"]) > 1 and (settings.assign == "best" if settings.assign else kind != "tables")


def shares_of(stops: list[Stop], valid: ValidInput, network: Network, settings: Settings) -> list[list[Stop]]:
    """The stops of each problem. Raises InvalidInputError if one has too many."""
    if together := are_one_problem(valid.kind, valid.parsed, settings):
        shares = [_visits(stops, None, valid, settings)]
    else:
        by_depot = zip(valid.parsed["depots"].values("id"), stops_by_depot(stops, valid.parsed, network), strict=True)
        shares = [_visits(own, depot_id, valid, settings) for depot_id, own in by_depot]
    if faults := list(size_faults(list(map(len, shares)), together, valid, settings)):
        raise InvalidInputError(faults, valid.warnings, valid.checks)
    return shares


def _visits(stops: list[Stop], depot_id: str | None, valid: ValidInput, settings: Settings) -> list[Stop]:
    if not settings.split_orders:
        return stops
    tables, benchmark = valid.parsed, valid.kind != "tables"
    fleet = fleet_of(tables["vehicles"], depot_id, further_loads(tables), benchmark=benchmark, size=settings.vehicles)
    visits, faults = divide(stops, [vehicle for vehicle, _ in fleet], tables)
    if faults:
        raise InvalidInputError(faults, valid.warnings, valid.checks)
    return visits
