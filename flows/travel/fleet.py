"""A depot's vehicles."""

import math

from cvrp_model import VehicleType

from ..records.tables import Table


def fleet_of(
    vehicles: Table, depot_id: str | None, loads: list[str], *, benchmark: bool, size: int | None
) -> list[tuple[VehicleType, str | None]]:
    """Each type, with its vehicle's id where it stands alone.

    Without a count, a table's row is one vehicle and a benchmark file's fleet is unlimited. `size` replaces the count.
    Without a `depot_id` these are the vehicles of all depots, and each names its own.
    """
    fleet = []
    for index in range(len(vehicles)):
        row = {name: values[index] for name, values in vehicles.columns.items() if values[index] is not None}
        if depot_id and row.get("depot_id", depot_id) != depot_id:
            continue
        alone = "count" not in row and not benchmark
        count = 1 if alone else row.get("count") if size is None else size
        capacity = [row["capacity"], *(row.get(f"capacity_{load}", math.inf) for load in loads)]
        rules = {column.name: row[column.name] for column in vehicles.declared if column.rule and column.name in row}
        vehicle = VehicleType(capacity, count, name=row["id"], depot_id=None if depot_id else row["depot_id"], **rules)
        fleet.append((vehicle, row["id"] if alone else None))
    # A problem needs a vehicle type. With none of it at hand, the solver says who cannot be served.
    return fleet or [(VehicleType([math.inf] * (1 + len(loads)), 0), None)]
