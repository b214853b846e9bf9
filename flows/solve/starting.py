"""The stage before the solve: the plan in force, put in today's nodes and vehicles."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from cvrp_model import Previous, Route, check_route

from ..faults import Fault, InvalidInputError
from ..records.day import Day, DepotProblem, Origin
from ..records.edits import Vehicle
from ..records.outcome import VehicleRoute, drivers_of
from ..records.roll import Roll
from ..settings.options import Settings

_UNLOCK = "Undo the change to the input, or remove the lock."

Trips = Sequence[Sequence[str]]


def start_from(day: Day, run_id: str, routes: Sequence[VehicleRoute], settings: Settings) -> Day:
    """Raises `InvalidInputError` for every lock that cannot be kept."""
    faults = [*_unknown_locks(day, routes, settings), *_broken_locks(day, routes, settings)]
    if faults:
        raise InvalidInputError(faults, day.warnings)
    return replace(
        day,
        depots=tuple(_with_previous(depot, routes, day.edits.held, settings) for depot in day.depots),
        origin=Origin(run_id, drivers_of(routes), settings.lock, settings.move_cost),
    )


def start_afresh(day: Day, settings: Settings, because: str) -> Day:
    """A lock with nothing to hold is a warning, so that one left in plan.toml does not fail the next night."""
    if faults := list(_unknown_locks(day, (), settings)):
        raise InvalidInputError(faults, day.warnings)
    idle = [f"The lock on {', '.join(settings.lock)}"] if settings.lock else []
    idle += ["The move cost"] if settings.move_cost else []
    return replace(day, warnings=(*day.warnings, *(f"{setting} has no effect: {because}." for setting in idle)))


def _with_previous(
    depot: DepotProblem, routes: Sequence[VehicleRoute], held: Sequence[Vehicle], settings: Settings
) -> DepotProblem:
    """Vehicles and customers that the depot no longer has are left out. A locked vehicle without a route stays home."""
    roll, held_here = Roll(depot), [each for each in held if each.depot_id in depot.depot_ids]
    named = (Vehicle(depot_id=at, vehicle_id=name) for name in settings.lock for at in depot.depot_ids)
    locks: dict[Vehicle, Trips] = dict.fromkeys([*named, *held_here], ())
    trips = locks | {route.vehicle: route.visits for route in routes if route.depot_id in depot.depot_ids}
    kept: list[Route] = []
    numbers, locked = [], []
    for driver, own in trips.items():
        if vehicle := depot.find_vehicle(driver.vehicle_id, driver.depot_id):
            if driver in locks:
                locked.append(len(kept))
            kept.append(roll.take(vehicle[0], own))
            numbers.append(vehicle[1])
    previous = Previous(tuple(kept), tuple(locked), settings.move_cost)
    return replace(depot, previous=previous, previous_numbers=tuple(numbers))


def _unknown_locks(day: Day, routes: Sequence[VehicleRoute], settings: Settings) -> Iterator[Fault]:
    driving = {route.vehicle_id for route in routes}
    for vehicle_id in settings.lock:
        if vehicle_id not in driving and not any(depot.find_vehicle(vehicle_id) for depot in day.depots):
            remedy = "Give a vehicle's id as the plan shows it, such as van-2 for the second of the type van."
            yield Fault(f"lock names {vehicle_id}, which is no vehicle of the fleet.", remedy)


def _broken_locks(day: Day, routes: Sequence[VehicleRoute], settings: Settings) -> Iterator[Fault]:
    for route in routes:
        if route.vehicle_id in settings.lock:
            for reason in why_invalid(day, route.vehicle, route.visits):
                yield Fault(f"The locked route of {route.vehicle_id} is no longer valid: {reason}.", _UNLOCK)
    locked = [route.visits for route in routes if route.vehicle_id in settings.lock]
    for reason in surplus_visits(day, locked).values():
        yield Fault(f"The locked routes are no longer valid: {reason}.", _UNLOCK)
    driving = {(route.depot_id, route.vehicle_id) for route in routes}
    for depot in day.depots:
        for at, name in product(depot.depot_ids, settings.lock):
            if depot.problem.exact_fleet and depot.find_vehicle(name, at) and (at, name) not in driving:
                problem = f"{name} is locked and has no route, but in an exact fleet every vehicle serves someone."
                yield Fault(problem, "Remove the lock.")


def surplus_visits(day: Day, routes: Iterable[Trips]) -> dict[str, str]:
    """By customer, where these routes together call more often than today's division of its load allows."""
    calls = Counter(customer for trips in routes for trip in trips for customer in trip)
    return {
        place.id: f"{place.id} has {calls[place.id]} visits on the kept routes, but its load now goes in {place.visits}"
        for depot in day.depots
        for place in depot.customers
        if calls[place.id] > place.visits
    }


def why_invalid(day: Day, driver: Vehicle, trips: Trips) -> Iterator[str]:
    depot = next((depot for depot in day.depots if driver.depot_id in depot.depot_ids), None)
    if not depot or not (vehicle := depot.find_vehicle(driver.vehicle_id, driver.depot_id)):
        yield f"depot {driver.depot_id} no longer has that vehicle"
        return
    roll = Roll(depot)
    if gone := [customer for trip in trips for customer in trip if customer not in roll]:
        yield from (_why_gone(day, customer) for customer in gone)
    elif any(trips):
        today = roll.take(vehicle[0], trips, repeats=True)
        where = f"Route 1 ({depot.problem.vehicles[vehicle[0]].name}) "
        for violation in check_route(depot.problem, today).violations:
            yield f"it {violation.message.removeprefix(where).removesuffix('.')} (rule: {violation.rule.value})"


def _why_gone(day: Day, customer: str) -> str:
    if any(aside.place.id == customer for aside in day.set_aside):
        return f"{customer} was set aside for a faulty row"
    if depot := next((depot for depot in day.depots if customer in depot.nodes_by_id), None):
        return f"{customer} now belongs to depot {depot.depot_id}"
    return f"{customer} has no order for {day.date} any more"
