"""The stored formats. Columns may be added; any other change needs a new `FORMAT_VERSION`.

No schema depends on the input, so the files of all days and runs read as one data set. A column that
`ROUTES` gains goes at its end, and needs a value for older plans in `upgrade`.
"""

import pyarrow as pa

from cvrp_model import CostParts

FORMAT_VERSION = 2

_TEXT, _NUMBER, _COUNT = pa.string(), pa.float64(), pa.int32()
_LOCAL_TIME = pa.timestamp("ms")


def _required(name: str, kind: pa.DataType) -> pa.Field:
    return pa.field(name, kind, nullable=False)


def _list_of(kind: pa.DataType) -> pa.DataType:
    return pa.list_(pa.field("element", kind))


def _by_load_kind(*amounts: str) -> pa.DataType:
    return _list_of(pa.struct([("name", _TEXT), *((amount, _NUMBER) for amount in amounts)]))


_RUN = _required("run_id", _TEXT)
_VEHICLE = [_RUN, *(_required(name, _TEXT) for name in ("depot_id", "vehicle_id", "vehicle_type"))]
_PLACE = [("name", _TEXT), ("order_ids", _list_of(_TEXT)), *((axis, _NUMBER) for axis in ("lat", "lon", "x", "y"))]

# The day is not a column: readers take plan_date from the folder's name, and some refuse to find it twice.
ROUTES = pa.schema(
    [
        *_VEHICLE,
        _required("sequence", _COUNT),
        _required("stop_type", _TEXT),
        ("customer_id", _TEXT),
        *_PLACE,
        _required("demand", _NUMBER),
        _required("load", _NUMBER),
        ("loads", _by_load_kind("demand", "load")),
        _required("leg_distance", _NUMBER),
        ("arrival", _LOCAL_TIME),
        ("service_start", _LOCAL_TIME),
        ("departure", _LOCAL_TIME),
        _required("trip", _COUNT),
        _required("pickup", _NUMBER),
        ("pickups", _by_load_kind("pickup")),
        _required("late_minutes", _NUMBER),
    ]
)

VEHICLES = pa.schema(
    [
        *_VEHICLE,
        _required("customers", _COUNT),
        _required("distance", _NUMBER),
        _required("cost", _NUMBER),
        _required("load", _NUMBER),
        ("capacity", _NUMBER),
        ("loads", _by_load_kind("load", "capacity")),
        ("departure", _LOCAL_TIME),
        ("finish", _LOCAL_TIME),
    ]
)

UNSERVED = pa.schema(
    [
        _RUN,
        ("depot_id", _TEXT),
        _required("customer_id", _TEXT),
        *_PLACE,
        ("demand", _NUMBER),
        ("loads", _by_load_kind("demand")),
        _required("reason", _TEXT),
        ("set_aside", pa.bool_()),
    ]
)

_BASELINE = pa.struct(
    [
        ("file", _TEXT),
        *((figure, _NUMBER) for figure in ("cost", "saving", "saving_fraction")),
        ("valid", pa.bool_()),
        ("faults", _list_of(_TEXT)),
    ]
)

CHANGES = pa.schema(
    [
        _RUN,
        _required("customer_id", _TEXT),
        _required("change", _TEXT),
        *((name, _TEXT) for name in ("from_depot_id", "from_vehicle_id", "to_depot_id", "to_vehicle_id")),
    ]
)

_REPLANNING = pa.struct(
    [
        ("previous_run_id", _TEXT),
        ("locked", _list_of(_TEXT)),
        *((figure, _NUMBER) for figure in ("move_cost", "move_charge")),
        *((change, _COUNT) for change in ("added", "dropped", "moved")),
    ]
)

_VEHICLE_NAMES = _list_of(pa.struct([("depot_id", _TEXT), ("vehicle_id", _TEXT)]))

SUMMARY = pa.schema(
    [
        _RUN,
        ("flow_run_id", _TEXT),
        _required("started_at", pa.timestamp("ms", tz="UTC")),
        _required("planner_version", _TEXT),
        _required("input", _TEXT),
        ("settings", _TEXT),
        ("plan_date", pa.date32()),
        _required("status", _TEXT),
        ("cost", _NUMBER),
        ("distance", _NUMBER),
        ("distance_unit", _TEXT),
        ("lower_bound", _NUMBER),
        ("gap", _NUMBER),
        ("vehicles_used", _COUNT),
        ("customers_served", _COUNT),
        ("customers_unserved", _COUNT),
        ("formulation", _TEXT),
        ("solve_seconds", _NUMBER),
        _required("interrupted", pa.bool_()),
        ("errors", _list_of(_TEXT)),
        ("warnings", _list_of(_TEXT)),
        ("trigger", _TEXT),
        ("input_digest", _TEXT),
        ("input_read_at", pa.timestamp("us", tz="UTC")),
        ("baseline", _BASELINE),
        ("replanning", _REPLANNING),
        ("depots_chosen", _COUNT),
        ("edited", pa.bool_()),
        ("edited_vehicles", _VEHICLE_NAMES),
        ("released_vehicles", _VEHICLE_NAMES),
        ("cost_parts", pa.struct([(part, _NUMBER) for part in CostParts._fields])),
    ]
)

CHECKS = pa.schema(
    [
        _RUN,
        _required("table", _TEXT),
        ("column", _TEXT),
        _required("expectation", _TEXT),
        _required("passed", pa.bool_()),
        _required("failing_rows", pa.int64()),
        *((name, _TEXT) for name in ("suite", "severity", "description")),
    ]
)

FAULTS = pa.schema(
    [
        _RUN,
        ("file", _TEXT),
        ("row", pa.int64()),
        ("id", _TEXT),
        ("column", _TEXT),
        _required("problem", _TEXT),
        _required("remedy", _TEXT),
    ]
)
