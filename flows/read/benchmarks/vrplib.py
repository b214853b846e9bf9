"""VRPLIB files, with the sections of PyVRP's dialect. A key that we do not know is refused."""

import numpy as np

from ...faults import InvalidInputError
from ...records.arrays import Floats, read_only
from ...records.columns import MAX_STOPS, MAX_STOPS_WITH_MATRIX
from ...records.tables import RawInput
from ...settings.options import Rounding
from ..raw import unreadable
from .benchmark import BenchmarkFile, is_whole
from .vrplib_fleet import HOMES, VEHICLE_KEYS, VEHICLE_SECTIONS, read_fleet
from .vrplib_layout import Entries, read_matrix, read_section, split_entries

_NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "LINEHAUL_SECTION": ("demand",),
    "BACKHAUL_SECTION": ("pickup",),
    "PRIZE_SECTION": ("skip_cost",),
    "RELEASE_TIME_SECTION": ("ready_at",),
    "TIME_WINDOW_SECTION": ("window_start", "window_end"),
    "SERVICE_TIME_SECTION": ("service_minutes",),
}
# Each gives one value for all customers, in place of its section.
_CUSTOMER_KEYS = {"SERVICE_TIME": "service_minutes", "RELEASE_TIME": "ready_at"}
# How the published costs of each TYPE round a leg between coordinates.
_ROUNDING: dict[str, Rounding] = {
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", "HFVRP", "VRPSPD"), "nearest"),
    **dict.fromkeys(("MDVRP", "MDVRPTW", "SDVRPTW"), "none"),
    **dict.fromkeys(("MTVRPTW", "MTVRPTWR", "PCVRPTW"), "dimacs"),
}
_CHOICES = {
    "TYPE": tuple(_ROUNDING),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}
_KNOWN = {
    *("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "DIMENSION", "VEHICLES", "DISTANCE"),
    *("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *_CHOICES,
    *_NODE_SECTIONS,
    *_CUSTOMER_KEYS,
    *VEHICLE_KEYS,
    *VEHICLE_SECTIONS,
}
_RIVALS = (
    ("DEMAND_SECTION", "LINEHAUL_SECTION"),
    *((key, f"{key}_SECTION") for key in (*_CUSTOMER_KEYS, *VEHICLE_KEYS)),
    *(("DISTANCE", f"VEHICLES_MAX_{limit}{end}") for limit in ("DISTANCE", "DURATION") for end in ("", "_SECTION")),
)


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
    most = MAX_STOPS_WITH_MATRIX if "EDGE_WEIGHT_SECTION" in entries else MAX_STOPS
    if size and size > most + 1:
        file.fault(f"DIMENSION {size} is over the limit of {most} stops.", "Split it.", entries["DIMENSION"].row)
    if not size or size > most + 1:
        raise InvalidInputError(file.faults)
    depots = _read_nodes(entries, size, file)
    vehicles = read_fleet(entries, depots, file)
    matrix = _read_distances(entries, size, depots, file)
    if file.faults:
        raise InvalidInputError(sorted(file.faults, key=lambda fault: fault.row or 0))
    rounding = _ROUNDING[_choice(entries, "TYPE") or "CVRP"] if matrix is None else "none"
    return RawInput("vrplib", file.tables(depots, vehicles), matrix=matrix, rounding=rounding)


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
    demand = "LINEHAUL_SECTION" if "LINEHAUL_SECTION" in entries else "DEMAND_SECTION"
    for name in ("EDGE_WEIGHT_TYPE", demand, "EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION"):
        if name not in entries:
            file.fault(f"{name} is missing.", "Add it, and check that the file is whole.")
    if not entries.keys() & {"CAPACITY", "CAPACITY_SECTION"}:
        file.fault("CAPACITY is missing.", "Add a line such as CAPACITY : 100.")
    for one, other in _RIVALS:
        if one in entries and other in entries:
            file.fault(f"{one} and {other} set the same thing.", "Keep one.", entries[other].row)


def _read_nodes(entries: Entries, size: int, file: BenchmarkFile) -> list[int]:
    """Fills in the file's nodes, and gives the depots' numbers."""
    file.nodes = {node: {} for node in range(1, size + 1)}
    for name, columns in _NODE_SECTIONS.items():
        if name in entries:
            for node, values in read_section(entries, name, columns, size, file).items():
                file.nodes.get(node, {}).update(values)
    depots = _read_depots(entries, size, file)
    for depot in depots:
        file.check_depot(depot)
    for key, column in _CUSTOMER_KEYS.items():
        if entry := entries.get(key):
            minutes = file.number(entry.value, key, entry.row)
            for node in file.nodes.keys() - depots:
                file.nodes[node][column] = minutes
    for values in file.nodes.values():
        if values.get("skip_cost") == 0:  # In PyVRP's dialect, a customer without a prize must be served.
            del values["skip_cost"]
    return depots


def _read_depots(entries: Entries, size: int, file: BenchmarkFile) -> list[int]:
    if (section := entries.get("DEPOT_SECTION")) is None:
        return [1]
    listed = [word for _, words in section.words for word in words if word != "-1"]
    depots = sorted({int(word) for word in listed if is_whole(word) and 1 <= int(word) <= size})
    if not depots or len(depots) < len(listed):
        remedy = f"Give nodes from 1 to {size}, each once."
    elif len(depots) > 1 and HOMES not in entries:
        remedy = f"Give one node, or add {HOMES} with the depot of each vehicle."
    else:
        return depots
    file.fault(f"DEPOT_SECTION lists {' '.join(listed[:10]) or 'nothing'}.", remedy, section.row)
    return depots if depots and HOMES in entries else [1]


def _read_distances(entries: Entries, size: int, depots: list[int], file: BenchmarkFile) -> Floats | None:
    if "EDGE_WEIGHT_SECTION" not in entries:
        return None
    matrix = read_matrix(entries["EDGE_WEIGHT_SECTION"], _choice(entries, "EDGE_WEIGHT_FORMAT"), size, file)
    if matrix is None or depots[-1] == len(depots):
        return matrix
    order = np.array([*depots, *sorted(file.nodes.keys() - depots)]) - 1
    return read_only(matrix[np.ix_(order, order)])
