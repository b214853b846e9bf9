"""An input's places on a server's roads."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import numpy as np

from ...faults import Fault
from ...records.arrays import Floats, Ints, read_only
from ...records.columns import LOCATED
from ...records.day import Place, SetAside
from ...records.geometry import rounded
from ...records.tables import Findings, Table
from ...settings.options import Rounding, Settings
from ..network import Network, bases_in, points_of
from ..stops import Stop
from .block import keys_of
from .roads import Roads
from .source import server_for

# A long drive or a large yard explains the first. Nothing but a wrong point or a wrong map explains the second.
WARNING_METRES, FAULT_METRES = 250, 5000
_WARNINGS_IN_FULL = 10
_REMEDY = "Check its lat and lon, and that the road server's map covers it."


class RoadNetwork(Network):
    def __init__(self, tables: dict[str, Table], roads: Roads) -> None:
        self._tables, self._roads = tables, roads
        self._keys = keys_of(points_of(tables, ("lat", "lon")))
        super().__init__("roads", lambda *sides: self._legs(*sides)[0], lambda *sides: self._legs(*sides)[1])

    def matrices(self, places: Ints, rounding: Rounding) -> tuple[Floats, Floats | None]:
        km, minutes = self._legs(places, places)
        for matrix in (km, minutes):
            np.fill_diagonal(matrix, 0)
        return read_only(rounded(km, rounding)), read_only(minutes)

    def near_roads(self, stops: list[Stop], findings: Findings, *, lenient: bool) -> tuple[list[Stop], list[SetAside]]:
        """The stops to plan, and those that are too far from any road, which are faults unless `lenient`."""
        vehicles, depots = self._tables["vehicles"], len(self._tables["depots"])
        named = {*vehicles.values("start_id"), *vehicles.values("end_id")}
        stop_at = {depots + stop.customer: stop for stop in stops}
        places = [*range(depots), *stop_at]
        places += [number for name, number in bases_in(self._tables).items() if name in named and number >= depots]
        located = [self._tables[name] for name in LOCATED if name in self._tables]
        rows = [(table, row) for table in located for row in range(len(table))]
        offsets = self._roads.offsets(self._keys[places], FAULT_METRES)
        doubtful, aside = [], {}
        for index in np.flatnonzero(offsets > WARNING_METRES).tolist():
            stop, (table, row) = stop_at.get(places[index]), rows[places[index]]
            problem = f"it is {offsets[index] / 1000:,.2f} km from the nearest road."
            if offsets[index] <= FAULT_METRES:
                doubtful.append(table.fault(row, "lat", f"{problem} The plan drives only to that road.", _REMEDY))
            elif stop and lenient:
                aside[stop.customer] = SetAside(_place(table, stop), str(table.fault(row, "lat", problem, _REMEDY)))
            else:
                findings.faults.append(table.fault(row, "lat", problem, _REMEDY))
        findings.warnings += _warnings(doubtful)
        return [stop for stop in stops if stop.customer not in aside], list(aside.values())

    def _legs(self, origins: Ints, ends: Ints) -> tuple[Floats, Floats]:
        return self._roads.between(self._keys[origins], self._keys[ends])


@contextmanager
def road_network(
    tables: dict[str, Table], settings: Settings, findings: Findings, say: Callable[[str], None]
) -> Iterator[RoadNetwork]:
    with server_for(settings, settings.profile, say) as server, closing(server.cache()) as cache:
        yield RoadNetwork(tables, Roads(server, cache, say))
        findings.warnings += cache.warnings


def _place(customers: Table, stop: Stop) -> Place:
    cells = {name: column[stop.customer] for name, column in customers.columns.items()}
    return Place(cells["id"], cells.get("name"), (cells["lat"], cells["lon"]), stop.order_ids)


def _warnings(doubtful: list[Fault]) -> list[str]:
    lines = [str(fault) for fault in doubtful[:_WARNINGS_IN_FULL]]
    if others := ", ".join(str(fault.id) for fault in doubtful[_WARNINGS_IN_FULL:]):
        lines.append(f"Also more than {WARNING_METRES} m from the nearest road: {others}.")
    return lines
