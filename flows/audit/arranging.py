"""What a dispatcher meant by moving rows and typing over cells, judged against the stops as we wrote them."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..faults import Fault
from ..records.tables import Findings
from ..records.visits import told_apart
from .written import RELOAD, WrittenRoute


class Driver(NamedTuple):
    depot_id: str | None
    vehicle_id: str


class StopRow(NamedTuple):
    """`named` is the vehicle that the row names, and `among` the one between whose start and end it stands.

    `customer` may be `RELOAD`.
    """

    file: str
    row: int
    customer: str
    number: float | None
    named: Driver | None
    among: Driver | None

    def fault(self, problem: str, remedy: str) -> Fault:
        return Fault(problem, remedy, self.file, self.row, self.customer or None)


def is_ascending(stops: Sequence[StopRow]) -> bool:
    return all(a < b for a, b in pairwise(stop.number for stop in stops if stop.number is not None))


def arrange(stops: Sequence[StopRow], original: Sequence[StopRow], findings: Findings) -> tuple[WrittenRoute, ...]:
    """Of a row's place and its cells, the one that was changed counts."""
    before = _originals(stops, original)
    drivers = {stop.among for stop in stops if stop.among}
    by_name: defaultdict[str, list[Driver]] = defaultdict(list)
    for each in drivers:
        by_name[each.vehicle_id].append(each)
    routes: defaultdict[Driver, list[StopRow]] = defaultdict(list)
    for stop in stops:
        was = before.get(stop)
        if stop.customer == RELOAD and stop.among:
            routes[stop.among].append(stop)
        elif stop.customer == RELOAD and stop.number is None:
            remedy = "Move it between two stops of its vehicle, or give it a sequence: 2.5 lies between 2 and 3."
            findings.faults.append(stop.fault("this reload has no place in a route.", remedy))
        elif drivers and was and (stop.among, stop.named, stop.number) == (None, was.named, was.number):
            remedy = "Move it between the start row and the end row of its vehicle."
            findings.faults.append(stop.fault("this row stands outside every route.", remedy))
        elif driver := _driver_of(stop, was, findings):
            namesakes = by_name[driver.vehicle_id]
            routes[namesakes[0] if len(namesakes) == 1 and _has_stale_depot(driver, was) else driver].append(stop)
    return tuple(
        WrittenRoute(
            driver.vehicle_id,
            tuple(stop.customer for stop in _in_order(driver, own, before, findings)),
            driver.depot_id,
            depot_may_be_stale=True,
        )
        for driver, own in routes.items()
    )


def _originals(stops: Sequence[StopRow], original: Sequence[StopRow]) -> dict[StopRow, StopRow]:
    """Each customer's row as we wrote it. Where a customer has several, those that changed least are paired first."""
    rows = [*stops, *original]
    visit = dict(zip(rows, told_apart([row.customer for row in rows]), strict=True))
    likenesses: list[Callable[[StopRow], object]] = [
        lambda row: (visit[row], row.named, row.among, row.number),
        lambda row: (visit[row], row.among, row.number),
        lambda row: (visit[row], row.among),
        lambda row: (visit[row], row.named, row.number),
        lambda row: visit[row],
        lambda row: row.customer,
    ]
    pairs: dict[StopRow, StopRow] = {}
    for likeness in likenesses:
        paired, free = set(pairs.values()), defaultdict(list)
        for row in (row for row in original if row not in paired and row.customer != RELOAD):
            free[likeness(row)].append(row)
        pairs |= {row: alike.pop(0) for row in stops if row not in pairs and (alike := free[likeness(row)])}
    any_row = {row.customer: row for row in original if row.customer != RELOAD}
    return {row: any_row[row.customer] for row in stops if row.customer in any_row} | pairs


def _has_stale_depot(driver: Driver, was: StopRow | None) -> bool:
    if driver.depot_id is None:
        return True
    return bool(was and was.named and was.named.depot_id == driver.depot_id and was.named != driver)


def _driver_of(stop: StopRow, was: StopRow | None, findings: Findings) -> Driver | None:
    if not stop.named or not stop.among:
        if not (driver := stop.named or stop.among):
            findings.faults.append(stop.fault("vehicle_id is empty.", "Fill it in."))
        return driver
    if stop.named == stop.among or (was and stop.named == was.named):
        return stop.among
    if not was or stop.among == was.among:
        return stop.named
    if stop.named.vehicle_id == stop.among.vehicle_id:
        return stop.among
    problem = f"this row names {stop.named.vehicle_id}, but was moved among the stops of {stop.among.vehicle_id}."
    findings.faults.append(stop.fault(problem, "Correct its vehicle_id, or move it to that vehicle's rows."))
    return None


def _in_order(
    driver: Driver, stops: list[StopRow], before: Mapping[StopRow, StopRow], findings: Findings
) -> list[StopRow]:
    def is_retyped(stop: StopRow) -> bool:
        return stop.number is not None and (stop not in before or before[stop].number != stop.number)

    placed = [stop for stop in stops if stop.among == driver]
    by_number = [stop for stop in stops if stop.among != driver]
    if not is_ascending(placed) and (retyped := list(filter(is_retyped, placed))):
        placed = [stop for stop in placed if not is_retyped(stop)]
        by_number += retyped
        if not before or not is_ascending(placed) or len({stop.number for stop in retyped}) < len(retyped):
            problem = f"the rows of {driver.vehicle_id} are in one order, and their numbers in another."
            findings.faults.append(retyped[0].fault(problem, "Put the rows in driving order, and number them 1, 2, 3."))
            return stops
    order = list(placed)
    for stop in sorted(
        by_number, key=lambda stop: (math.inf if stop.number is None else stop.number, is_retyped(stop))
    ):
        order.insert(_place_for(stop, order, driver, before.get(stop)), stop)
    served = [stop for stop in order if stop.customer != RELOAD]
    findings.warnings += [
        f"{stop.file} row {stop.row}: {stop.customer} is now stop {served.index(stop) + 1} of {driver.vehicle_id}. "
        "For another place, give it a new number."
        for stop in by_number
        if placed and not is_retyped(stop)
    ]
    return order


def _place_for(stop: StopRow, order: Sequence[StopRow], driver: Driver, was: StopRow | None) -> int:
    """It takes the place of the stop that has its number: behind it if it comes from earlier in the same route."""
    if (number := stop.number) is None:
        return len(order)
    postponed = bool(was and was.named == driver and (was.number or 0) < number)
    later = (
        place
        for place, other in enumerate(order)
        if other.number is not None and (other.number > number or (other.number == number and not postponed))
    )
    place = next(later, len(order))
    # Behind the last stop of a trip, it stays on that trip.
    ends_trip = place > 1 and order[place - 1].customer == RELOAD and order[place - 2].number == number
    return place - ends_trip
