"""The vehicles of a VRPLIB file. PyVRP's dialect gives each its own line in a section."""

from collections import defaultdict
from itertools import groupby
from typing import Any

from .benchmark import BenchmarkFile, is_whole
from .vrplib_layout import Entries, check_numbering, read_section

# Each is a key for the whole fleet, or a section with a line for each vehicle.
VEHICLE_KEYS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_minutes",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
HOMES, _RELOADS, _ALLOWED = (f"VEHICLES_{name}_SECTION" for name in ("DEPOT", "RELOAD_DEPOT", "ALLOWED_CLIENTS"))
VEHICLE_SECTIONS = (*(f"{key}_SECTION" for key in VEHICLE_KEYS), HOMES, _RELOADS, _ALLOWED)

# Each vehicle's values by column, under its number.
Vehicles = defaultdict[int, dict[str, Any]]


def read_fleet(entries: Entries, depots: list[int], file: BenchmarkFile) -> list[dict[str, Any]]:
    """A row for each run of like vehicles. They keep the file's order, by which a .sol file numbers its routes."""
    count = file.whole_number(entry.value, "VEHICLES", entry.row) if (entry := entries.get("VEHICLES")) else None
    common = _route_limit(entries, file)
    for key, column in VEHICLE_KEYS.items():
        if key in entries:
            common[column] = file.number(entries[key].value, key, entries[key].row)
    _check_reload_limit(entries, file)
    if not (sections := [entries[name] for name in VEHICLE_SECTIONS if name in entries]):
        return [{"id": "vehicle", "count": count, **common}]
    count = count or len(sections[0].lines) or 1
    own: Vehicles = defaultdict(common.copy)
    for key, column in VEHICLE_KEYS.items():
        if (name := f"{key}_SECTION") in entries:
            for vehicle, values in read_section(entries, name, (column,), count, file).items():
                own[vehicle].update(values)
    _give_depots_and_trips(own, entries, count, depots, file)
    if _ALLOWED in entries:
        allowed = _listed_nodes(entries, _ALLOWED, count, file)
        _give_skills(own, {vehicle: nodes for vehicle, (_, nodes) in allowed.items()}, depots, file)
    kinds = [{"count": len(list(run)), **kind} for kind, run in groupby(own[vehicle] for vehicle in sorted(own))]
    return [{"id": f"type{n}" if len(kinds) > 1 else "vehicle", **kind} for n, kind in enumerate(kinds, 1)]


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


def _check_reload_limit(entries: Entries, file: BenchmarkFile) -> None:
    for name in entries.keys() & {"VEHICLES_MAX_RELOADS", "VEHICLES_MAX_RELOADS_SECTION"}:
        if _RELOADS not in entries:
            remedy = f"Add {_RELOADS}, which says where each vehicle reloads, or remove it."
            file.fault(f"{name} would go unused.", remedy, entries[name].row)


def _listed_nodes(entries: Entries, name: str, count: int, file: BenchmarkFile) -> dict[int, tuple[int, set[int]]]:
    """For each vehicle, the row of its line and the nodes on it. There are none without the section."""
    if name not in entries:
        return {}
    found: dict[int, tuple[int, set[int]]] = {}
    for row, (first, *words) in entries[name].words:
        if wrong := [word for word in words if not (is_whole(word) and int(word) in file.nodes)]:
            file.fault(f"{name} lists {wrong[0][:60]!r}.", f"Give nodes from 1 to {len(file.nodes)}.", row)
        if vehicle := file.whole_number(first, "the vehicle", row):
            if vehicle in found:
                file.fault(f"{name} lists vehicle {vehicle} twice.", "Keep one line for it.", row)
            found[vehicle] = row, {int(word) for word in words if is_whole(word)}
    check_numbering(entries, name, found, count, file)
    return found


def _give_depots_and_trips(own: Vehicles, entries: Entries, count: int, depots: list[int], file: BenchmarkFile) -> None:
    homes = _listed_nodes(entries, HOMES, count, file)
    for vehicle, (row, nodes) in homes.items():
        if len(nodes) == 1 and nodes.issubset(depots):
            own[vehicle]["depot_id"] = str(*nodes)
        else:
            file.fault(f"{HOMES} gives vehicle {vehicle} no single depot.", "Give one node of DEPOT_SECTION.", row)
    # Each trip has a customer, so this many trips are no limit.
    unlimited = max(1, len(file.nodes) - len(depots))
    for vehicle, (row, nodes) in _listed_nodes(entries, _RELOADS, count, file).items():
        if elsewhere := nodes - (homes[vehicle][1] if vehicle in homes else {depots[0]}):
            problem = f"{_RELOADS} lets vehicle {vehicle} reload at node {min(elsewhere)}, which is not its depot."
            file.fault(problem, "A vehicle reloads at its own depot only: list that one, or none.", row)
        if (reloads := own[vehicle].pop("max_reloads", unlimited)) % 1 > 0:
            file.fault(f"VEHICLES_MAX_RELOADS of vehicle {vehicle} is {reloads:g}.", "Give a whole number.")
        own[vehicle]["max_trips"] = int(min(unlimited, reloads + 1)) if nodes else 1


def _give_skills(own: Vehicles, allowed: dict[int, set[int]], depots: list[int], file: BenchmarkFile) -> None:
    """One skill for each set of vehicles to which some customer is confined, so that like vehicles stay alike."""
    skills: dict[frozenset[int], str] = {}
    for customer in sorted(file.nodes.keys() - depots):
        admitted = frozenset(vehicle for vehicle, nodes in allowed.items() if customer in nodes)
        if len(admitted) < len(allowed):
            file.nodes[customer]["requires"] = (skills.setdefault(admitted, f"access{len(skills) + 1}"),)
    for vehicle in allowed:
        own[vehicle]["skills"] = tuple(skill for admitted, skill in skills.items() if vehicle in admitted)
