"""VRPLIB files, with the mixed-fleet sections of PyVRP's dialect. A key that we do not know is refused."""

from itertools import groupby
from typing import Any

import numpy as np

from ...faults import InvalidInputError
from ...records.arrays import Floats, read_only
from ...records.columns import MAX_STOPS
from ...records.tables import RawInput
from ..raw import unreadable
from .benchmark import BenchmarkFile, is_whole
from .vrplib_layout import Entry, read_matrix, split_entries

_NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("window_start", "window_end"),
    "SERVICE_TIME_SECTION": ("service_minutes",),
}
# Each is a key for the whole fleet, or a section with a line for each vehicle.
_VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_minutes",
}
_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "HFVRP"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}
_KNOWN = {
    *("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *_CHOICES,
    *_NODE_SECTIONS,
    *_VEHICLE_KEYS,
    *(f"{key}_SECTION" for key in _VEHICLE_KEYS),
}
_RIVALS = (
    *((key, f"{key}_SECTION") for key in ("SERVICE_TIME", *_VEHICLE_KEYS)),
    *(("DISTANCE", f"VEHICLES_MAX_{limit}{end}") for limit in ("DISTANCE", "DURATION") for end in ("", "_SECTION")),
)

Entries = dict[str, Entry]


def read_vrplib(text: str, name: str) -> RawInput:
    file = BenchmarkFile(name)
    entries = split_entries(text, file)
    if "DIMENSION" not in entries:
        problem = "is neither a VRPLIB file (it has no DIMENSION) nor a Solomon file."
        raise unreadable(
            name, problem, "Give such a file, a sheet whose name ends in .csv or .xlsx, or a folder of tables."
        )
    _check_entries(entries, file)
    size = file.whole_number(entries["DIMENSION"].value, "DIMENSION", entries["DIMENSION"].row)
    if size and size > MAX_STOPS + 1:
        file.fault(f"DIMENSION {size} is over the limit of {MAX_STOPS} stops.", "Split it.", entries["DIMENSION"].row)
    if not size or size > MAX_STOPS + 1:
        raise InvalidInputError(file.faults)
    depot = _read_nodes(entries, size, file)
    vehicles = _read_fleet(entries, file)
    matrix = _read_distances(entries, size, depot, file)
    if file.faults:
        raise InvalidInputError(sorted(file.faults, key=lambda fault: fault.row or 0))
    return RawInput("vrplib", file.tables(depot, vehicles), matrix=matrix)


def _choice(entries: Entries, key: str) -> str:
    return entries[key].value.upper() if key in entries else ""


def _check_entries(entries: Entries, file: BenchmarkFile) -> None:
    explicit = _choice(entries, "EDGE_WEIGHT_TYPE") == "EXPLICIT"
    for name, entry in entries.items():
        if name not in _KNOWN:
            file.fault(f"{name} is a rule that the planner does not apply.", "Remove it to plan without it.", entry.row)
        elif name in _CHOICES and _choice(entries, name) not in _CHOICES[name]:
            file.fault(
                f"{name} {entry.value} is not supported.", f"Give one of {', '.join(_CHOICES[name])}.", entry.row
            )
        elif name == "EDGE_WEIGHT_SECTION" and not explicit:
            file.fault(f"{name} would go unused.", "Write EDGE_WEIGHT_TYPE : EXPLICIT, or remove it.", entry.row)
    for name in ("EDGE_WEIGHT_TYPE", "DEMAND_SECTION", "EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION"):
        if name not in entries:
            file.fault(f"{name} is missing.", "Add it, and check that the file is whole.")
    if not entries.keys() & {"CAPACITY", "CAPACITY_SECTION"}:
        file.fault("CAPACITY is missing.", "Add a line such as CAPACITY : 100.")
    for one, other in _RIVALS:
        if one in entries and other in entries:
            file.fault(f"{one} and {other} set the same thing.", "Keep one.", entries[other].row)


def _read_section(
    entries: Entries, name: str, columns: tuple[str, ...], size: int, file: BenchmarkFile
) -> dict[int, dict[str, float]]:
    found = file.numbered(entries[name].words, columns)
    if len(found) != size or min(found) != 1 or max(found) != size:
        wrong = [number for number in found if not 1 <= number <= size]
        missing = next((number for number in range(1, size + 1) if number not in found), None)
        problem = f"{name} has a line for number {wrong[0]}." if wrong else f"{name} has no line for number {missing}."
        file.fault(problem, f"Give one line for each number from 1 to {size}.", entries[name].row)
    return found


def _read_nodes(entries: Entries, size: int, file: BenchmarkFile) -> int:
    """Fills in the file's nodes, and gives the depot's number."""
    file.nodes = {node: {} for node in range(1, size + 1)}
    for name, columns in _NODE_SECTIONS.items():
        if name in entries:
            for node, values in _read_section(entries, name, columns, size, file).items():
                file.nodes.get(node, {}).update(values)
    depot = _read_depot(entries, size, file)
    file.check_depot(depot)
    if entry := entries.get("SERVICE_TIME"):
        minutes = file.number(entry.value, "SERVICE_TIME", entry.row)
        for node in file.nodes.keys() - {depot}:
            file.nodes[node]["service_minutes"] = minutes
    return depot


def _read_depot(entries: Entries, size: int, file: BenchmarkFile) -> int:
    if (section := entries.get("DEPOT_SECTION")) is None:
        return 1
    depots = [word for _, words in section.words for word in words if word != "-1"]
    if len(depots) == 1 and is_whole(depots[0]) and 1 <= int(depots[0]) <= size:
        return int(depots[0])
    problem = f"DEPOT_SECTION lists {' '.join(depots[:10]) or 'nothing'}."
    file.fault(problem, f"Give one node from 1 to {size}. For several depots, use tables.", section.row)
    return 1


def _read_fleet(entries: Entries, file: BenchmarkFile) -> list[dict[str, Any]]:
    """A row for each run of like vehicles. They keep the file's order, by which a .sol file numbers its routes."""
    count = file.whole_number(entry.value, "VEHICLES", entry.row) if (entry := entries.get("VEHICLES")) else None
    common = _route_limit(entries, file)
    own: dict[int, dict[str, float]] = {}
    for key, column in _VEHICLE_KEYS.items():
        if key in entries:
            common[column] = file.number(entries[key].value, key, entries[key].row)
        if (name := f"{key}_SECTION") in entries:
            count = count or len(entries[name].lines) or 1
            for vehicle, values in _read_section(entries, name, (column,), count, file).items():
                own.setdefault(vehicle, {}).update(values)
    kinds = [{"count": len(list(run)), **kind} for kind, run in groupby(own[vehicle] for vehicle in sorted(own))]
    if len(kinds) <= 1:
        return [{"id": "vehicle", "count": count, **common, **own.get(1, {})}]
    return [{"id": f"type{n}", **common, **kind} for n, kind in enumerate(kinds, 1)]


def _route_limit(entries: Entries, file: BenchmarkFile) -> dict[str, float]:
    """DISTANCE limits a route's length plus its service times, as in the Christofides, Mingozzi and Toth files."""
    if (entry := entries.get("DISTANCE")) is None:
        return {}
    has_service = any(values.get("service_minutes") for values in file.nodes.values())
    if has_service and "TIME_WINDOW_SECTION" in entries:
        problem = "with windows and service times, DISTANCE could limit the length or the duration."
        file.fault(problem, "Write VEHICLES_MAX_DISTANCE or VEHICLES_MAX_DURATION.", entry.row)
    if (limit := file.number(entry.value, "DISTANCE", entry.row)) == 0:
        file.fault("DISTANCE is 0.", "Give the longest route allowed, or remove the line for no limit.", entry.row)
    return {"max_minutes" if has_service else "max_distance": limit}


def _read_distances(entries: Entries, size: int, depot: int, file: BenchmarkFile) -> Floats | None:
    if "EDGE_WEIGHT_SECTION" not in entries:
        return None
    matrix = read_matrix(entries["EDGE_WEIGHT_SECTION"], _choice(entries, "EDGE_WEIGHT_FORMAT"), size, file)
    if matrix is None or depot == 1:
        return matrix
    order = [depot - 1, *range(depot - 1), *range(depot, size)]
    return read_only(matrix[np.ix_(order, order)])
