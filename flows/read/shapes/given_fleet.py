"""The fleet of an input without a vehicles table, from the settings `vehicles` and `capacity`."""

import math
import re

from ...faults import Fault
from ...records.columns import MAX_STOPS, SCHEMAS
from ...records.tables import Findings, Table
from ...settings.options import Settings
from ..cells import parse_grid
from ..raw import Grid

FILE = "the setting capacity"
_LIMIT = re.compile(r"\s*(\d[\d.,' ]*?)\s*([^\W\d]\w*)?\s*(?:[;+]|,(?=\s)|(?<=[^\W\d]),|(?<=[^\W\d]3),|$)")


def given_fleet(stops: int, depots: Table | None, settings: Settings, findings: Findings) -> Table:
    """One row for each depot. Without `vehicles`, a vehicle for each stop is as many as could be needed."""
    homes = depots.values("id") if depots is not None and len(depots) > 1 else [None]
    if settings.vehicles and len(homes) > 1:
        problem = f"--vehicles does not say how the vehicles are shared among {len(homes)} depots."
        findings.faults.append(Fault(problem, "Leave it out, or add a vehicles table with a depot_id."))
    if settings.fleet == "exact" and not settings.vehicles:
        findings.faults.append(Fault("--fleet exact needs a number of vehicles.", "Add --vehicles N."))
    one = parse_grid(_capacities(settings.capacity, findings), SCHEMAS["vehicles"], findings, settings)
    columns = {name: cells * len(homes) for name, cells in one.columns.items()}
    columns |= {"id": [f"{home}-vehicle" if home else "vehicle" for home in homes], "depot_id": homes}
    columns["count"] = [settings.vehicles or min(max(stops, 1), MAX_STOPS)] * len(homes)
    return Table("vehicles", FILE, range(1, len(homes) + 1), columns, one.readings)


def without_limit(vehicles: Table) -> None:
    vehicles.columns["capacity"] = [math.inf] * len(vehicles)


def _capacities(text: str | None, findings: Findings) -> Grid:
    """`1200 kg, 8 m3` is read as a table with a column for each."""
    limits = _LIMIT.findall(text or "")
    if text and _LIMIT.sub("", text):
        remedy = 'Give a number, or one for each kind of load with its unit, such as "1200 kg, 8 m3".'
        findings.faults.append(Fault(f"--capacity is {text!r}.", remedy))
    header = [f"capacity {unit}".strip() for _, unit in limits]
    return Grid(FILE, header, [1], [[number] for number, _ in limits], decimal_point=True)
