"""The places of a day that must lie on the map and by a road, and what becomes of those that do not."""

from collections.abc import Mapping

import numpy as np

from cvrp_model import geometry

from ..faults import Fault
from ..maps.file import MapFile
from ..maps.pbf import Area
from ..maps.refusals import how_to_cut
from ..maps.routing import TRAVELLERS
from ..records.arrays import Flags, Floats, Ints
from ..records.columns import LOCATED
from ..records.day import Place, SetAside
from ..records.tables import Findings, Table
from ..settings.options import Profile
from .network import bases_in, points_of
from .stops import Stop, able_vehicles, vehicles_at

# A long drive or a large yard explains the first. Nothing but a wrong point or a wrong map explains the second.
WARNING_METRES, FAULT_METRES = 250, 5000
_WARNINGS_IN_FULL = 10
_DETOUR_DEGREES = 0.1


class Sites:
    """A stop that is too far off is a fault, or is set aside if `lenient`. A depot or another base always is one."""

    def __init__(self, tables: dict[str, Table], stops: list[Stop], map_file: MapFile | None, *, lenient: bool) -> None:
        self.findings, self.set_aside = Findings(), list[SetAside]()
        self._tables, self._map, self._lenient = tables, map_file, lenient
        self._points = points_of(tables, ("lat", "lon"))
        self._rows = [(tables[name], row) for name in LOCATED if name in tables for row in range(len(tables[name]))]
        vehicles, depots = tables["vehicles"], len(tables["depots"])
        named = {*vehicles.values("start_id"), *vehicles.values("end_id")}
        self._bases = {name: at for name, at in bases_in(tables).items() if at < depots or name in named}
        self._stop_at = {depots + stop.customer: stop for stop in stops}
        self._remedy = "Check its lat and lon, and that the road server's map covers it."
        if map_file:
            self._remedy = f"Check its lat and lon, and that {map_file.path.name} covers it."
            self._keep_to(map_file)

    @property
    def stops(self) -> list[Stop]:
        return list(self._stop_at.values())

    @property
    def numbers(self) -> Ints:
        return np.array(sorted([*self._bases.values(), *self._stop_at]))

    def settle(self, offsets: Mapping[Profile, Floats], profiles: Mapping[str, Profile]) -> dict[Profile, Ints]:
        """From each place's metres to each profile's roads, gives the stops that a profile must leave to others."""
        numbers, names, metres = self.numbers, list(offsets), np.array(list(offsets.values()))
        is_stop, users = np.isin(numbers, list(self._stop_at)), self._users(names, profiles)
        # One profile that gets near a stop is enough, but all that use a base must get near it.
        chosen = np.where(is_stop, np.where(users, metres, np.inf).argmin(0), np.where(users, metres, -1).argmax(0))
        best = metres[chosen, np.arange(len(numbers))]
        limit = np.where(best <= WARNING_METRES, WARNING_METRES, np.minimum(best + WARNING_METRES, FAULT_METRES))
        barred = is_stop & (metres > limit) & (best <= FAULT_METRES)
        doubtful, remedy = [], f"{self._remedy} {self._how_to_cut()}" if self._map else self._remedy
        for index in np.flatnonzero((best > WARNING_METRES) | (barred & users).any(0)).tolist():
            whose = f" for {TRAVELLERS[names[chosen[index]]]}" if {*names} != {"car"} else ""
            problem = f"it is {best[index] / 1000:,.2f} km from the nearest road{whose}."
            if best[index] > FAULT_METRES:
                self._refuse(numbers[index], problem, remedy)
                continue
            if best[index] > WARNING_METRES:
                problem = f"{problem} The plan drives only to that road."
            else:
                far = " and ".join(TRAVELLERS[names[at]] for at in np.flatnonzero((barred & users)[:, index]))
                problem = f"{far} cannot get within {WARNING_METRES} m of it, so it is left to the other vehicles."
            doubtful.append(self._fault(numbers[index], problem, self._remedy * bool(best[index] > WARNING_METRES)))
        self.findings.warnings += _warnings(doubtful, " of some vehicles" if len(names) > 1 else "")
        return {name: numbers[own] for name, own in zip(names, barred, strict=True)}

    def _users(self, names: list[Profile], profiles: Mapping[str, Profile]) -> Flags:
        """[profile, place]: one of its vehicles uses the base, or could serve the stop. Where none does, all count."""
        tables, users = self._tables, np.zeros((len(names), len(self._rows)), np.bool_)
        if len(names) > 1:
            homes = np.array(tables["customers"].values("depot_id", ""))[[stop.customer for stop in self.stops]]
            for depot in tables["depots"].values("id"):
                for vehicle in vehicles_at(depot, tables):
                    if vehicle.name in profiles and vehicle.count != 0:
                        own = users[names.index(profiles[vehicle.name])]
                        own[[self._bases[name] for name in (depot, vehicle.start_id, vehicle.end_id) if name]] = True
                        able, _ = able_vehicles(self.stops, tables, [vehicle])
                        own[list(self._stop_at)] |= able & np.isin(homes, ["", depot])
        return np.asarray(users | ~users.any(axis=0))[:, self.numbers]

    def _keep_to(self, map_file: MapFile) -> None:
        """Needs no prepared map, so it is quick."""
        if not (area := map_file.area):
            return
        numbers, remedy = self.numbers, f"Check its lat and lon, or take a map that covers it. {self._how_to_cut()}"
        nearest = np.clip(self._points[numbers], (area.south, area.west), (area.north, area.east))
        for index in np.flatnonzero((nearest != self._points[numbers]).any(axis=1)).tolist():
            km = geometry.great_circle_km(self._points[numbers[[index]]], nearest[[index]]).item()
            if km * 1000 > WARNING_METRES:
                covered = f"lat {area.south:.2f} to {area.north:.2f} and lon {area.west:.2f} to {area.east:.2f}"
                self._refuse(numbers[index], f"it is {km:,.2f} km outside {map_file.path.name} ({covered}).", remedy)

    def _how_to_cut(self) -> str:
        points = self._points[self.numbers]
        (south, west), (north, east) = points.min(axis=0) - _DETOUR_DEGREES, points.max(axis=0) + _DETOUR_DEGREES
        return how_to_cut(Area(west, south, east, north))

    def _refuse(self, number: int, problem: str, remedy: str) -> None:
        if not (self._lenient and (stop := self._stop_at.pop(number, None))):
            self.findings.faults.append(self._fault(number, problem, remedy))
            return
        cells = {name: column[stop.customer] for name, column in self._tables["customers"].columns.items()}
        place = Place(cells["id"], cells.get("name"), (cells["lat"], cells["lon"]), stop.order_ids)
        self.set_aside.append(SetAside(place, str(self._fault(number, problem, self._remedy))))

    def _fault(self, number: int, problem: str, remedy: str) -> Fault:
        table, row = self._rows[number]
        return table.fault(row, "lat", problem, remedy)


def _warnings(doubtful: list[Fault], whose: str) -> list[str]:
    lines = [str(fault) for fault in doubtful[:_WARNINGS_IN_FULL]]
    if others := ", ".join(str(fault.id) for fault in doubtful[_WARNINGS_IN_FULL:]):
        lines.append(f"Also more than {WARNING_METRES} m from the nearest road{whose}: {others}.")
    return lines
