"""Fleet rules that are valid as written, but hardly what was meant."""

import math
from collections.abc import Iterator

from cvrp_model import wording

from ..records.tables import Table

_HOURS_IN_A_DAY = 24


def fleet_warnings(tables: dict[str, Table]) -> Iterator[str]:
    if (vehicles := tables.get("vehicles")) is None:
        return
    for name in filter(tables.__contains__, ("customers", "orders")):
        yield from _unmatched_skills(tables[name], vehicles)
    if "depots" in tables:
        yield from _shifts_while_closed(vehicles, tables["depots"])
    yield from _tiny_limits(vehicles)


def _in_service(vehicles: Table) -> dict[int, str]:
    """The id of each row that has vehicles."""
    rows = enumerate(zip(vehicles.values("id"), vehicles.values("count"), strict=True))
    return {index: name for index, (name, count) in rows if name and count != 0}


def _unmatched_skills(customers: Table, vehicles: Table) -> Iterator[str]:
    skills = vehicles.values("skills", ())
    offered = {skill for index in _in_service(vehicles) for skill in skills[index]}
    for skill in sorted({skill for needs in customers.values("requires", ()) for skill in needs}):
        if twins := sorted(repr(other) for other in offered - {skill} if other.casefold() == skill.casefold()):
            yield (
                f"{customers.file} requires {skill!r}, and {vehicles.file} has {wording.listed(twins)}. "
                "Case matters: spell them alike if they are one skill."
            )
        elif skill not in offered:
            yield f"{customers.file} requires {skill!r}, which no vehicle in service has. Add it to a vehicle's skills."


def _shifts_while_closed(vehicles: Table, depots: Table) -> Iterator[str]:
    starts, ends = vehicles.values("shift_start", 0), vehicles.values("shift_end", math.inf)
    homes, fleet = vehicles.values("depot_id"), _in_service(vehicles)
    firsts, lasts = vehicles.values("start_id"), vehicles.values("end_id")
    hours = zip(depots.values("window_start", 0), depots.values("window_end", math.inf), strict=True)
    for depot, (opens, closes) in zip(depots.values("id"), hours, strict=True):
        own = {index: depot if len(depots) == 1 else homes[index] for index in fleet}
        based = {index: name for index, name in fleet.items() if (firsts[index] or own[index]) == depot}
        ending = {index: name for index, name in fleet.items() if lasts[index] == depot}
        early = [name for index, name in based.items() if ends[index] < opens]
        late = [name for index, name in (based | ending).items() if starts[index] > closes]
        for names, when in (
            (early, f"ends before depot {depot} opens at {wording.clock(opens)}"),
            (late, f"starts after depot {depot} closes at {wording.clock(closes)}"),
        ):
            if names:
                yield (
                    f"{vehicles.file}: {wording.listed_briefly(names)} cannot be used, because the shift {when}. "
                    "Change the shift or the depot's hours."
                )


def _tiny_limits(vehicles: Table) -> Iterator[str]:
    fleet = _in_service(vehicles)
    for column in (each.name for each in vehicles.declared if each.limit):
        limits = vehicles.values(column, math.inf)
        if names := [name for index, name in fleet.items() if limits[index] == 0]:
            kept = wording.listed_briefly(names)
            yield f"{vehicles.file}: {column} 0 keeps {kept} at the depot. Empty means no limit."
    longest = max(vehicles.values("max_minutes", 0), default=0)
    if 0 < longest <= _HOURS_IN_A_DAY:
        yield (
            f"{vehicles.file}: max_minutes {wording.amount(longest)} was read as minutes. "
            f"If hours are meant, write {wording.amount(longest * 60)}."
        )
