"""Why there is no plan, or why a customer is left out. What is proven is kept apart from what was not found."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from ..engine.rules import whole_loads
from ..model.arrays import Floats, Ints
from ..model.places import Place
from ..model.plan import Route, Unserved
from ..model.problem import Problem
from ..model.profiles import Profile
from ..model.schedule import exact, exact_sum
from ..model.vehicles import LIMITS, VehicleType
from ..model.wording import amount, counted, listed, listed_briefly, number
from .servable import rounded, servable


def proven_obstacles(problem: Problem) -> tuple[str, ...]:
    """Quick proofs that no plan exists. Finding none does not mean that there is a plan."""
    obstacles = list(_exact_fleet_obstacles(problem)) if problem.exact_fleet else []
    if not problem.allow_unserved:
        obstacles += [*blocking_customers(problem).values(), *_total_load_obstacles(problem)]
        obstacles = obstacles or list(_total_stops_obstacles(problem))
        obstacles = obstacles or list(_packing_obstacles(problem))
    return tuple(obstacles)


def unservable_customers(problem: Problem) -> dict[int, str]:
    """Customers who are proven to be on no valid route, each with the reason."""
    return dict(servable(problem).reasons)


def blocking_customers(problem: Problem) -> dict[int, str]:
    """The unservable customers who have no `skip_cost`."""
    return {node: reason for node, reason in servable(problem).reasons.items() if problem.skip_cost[node] == math.inf}


ROADS_ALONE = (
    "No plan exists: the missing roads alone allow none, whatever the fleet. A route passes each customer once, "
    "so give distances also between places that are not next to each other."
)


def with_roads_alone(problem: Problem) -> Problem:
    """Any number of vehicles without limits. If this has no plan, nothing but the roads is to blame."""
    vehicles = dict.fromkeys(
        VehicleType(
            math.inf,
            returns=each.returns,
            depot_id=each.depot_id,
            start_id=each.start_id,
            end_id=each.end_id,
            profile=each.profile,
            max_trips=math.inf if each.max_trips > 1 else 1,
        )
        for each in problem.vehicles
        if each.count != 0
    )
    places = [Place(place.id, place.distance_to, place.distance_from, point=place.point) for place in problem.places]
    nothing = np.zeros(len(problem.nodes))
    return Problem(
        problem.metric,
        nothing,
        list(vehicles),
        ids=problem.ids,
        allow_unserved=problem.allow_unserved,
        skip_cost=problem.skip_cost,
        places=places,
        profiles=[Profile(profile.id, profile.distance) for profile in problem.profiles],
    )


def explain_no_plan(problem: Problem, proven: bool) -> tuple[str, ...]:
    if obstacles := proven_obstacles(problem):
        return obstacles
    rules = _rules_in_force(problem)
    if not proven:
        advice = f", or relax one of these: {', '.join(rules)}" if rules else ""
        return (f"No plan was found before the solve ended, but one may exist. Allow more time{advice}.",)
    if rules == ["capacity", "the number of vehicles"]:
        vehicles = counted(sum(vehicle.count or 0 for vehicle in problem.vehicles), "vehicle")
        limited = all(vehicle.count is not None for vehicle in problem.vehicles)
        return (
            f"No plan exists: the orders cannot be packed into the capacity of {vehicles if limited else 'the fleet'}, "
            "although their total fits. Add a vehicle, split an order, or allow unserved customers.",
        )
    return (f"No plan exists: these rules cannot all hold together: {', '.join(rules)}. Relax one of them.",)


def explain_unserved(problem: Problem, routes: Sequence[Route], proven: bool) -> tuple[Unserved, ...]:
    """A reason for each customer on no route. `proven` says that no plan serves more priority."""
    left_out = sorted(set(problem.customers).difference(*(route.customers for route in routes)))
    if not left_out:
        return ()
    possible, impossible = servable(problem)
    demand, (kinds, room) = rounded(problem.demand), _room_left(problem, routes)
    others = [rule for rule in _rules_in_force(problem) if rule not in ("capacity", "skills")]
    outlook = "No plan serves more priority in total." if proven else "A longer solve may find a place for it."

    def reason(customer: int) -> str:
        if (price := problem.skip_cost[customer]) < math.inf:
            if customer in impossible:
                return f"{impossible[customer]} It is skipped, at its skip_cost of {number(price)}."
            return (
                f"{problem.ids[customer]} is left out: skipping it, at its skip_cost of {number(price)}, was cheaper "
                "than any way that was found to serve it."
            )
        if customer in impossible:
            return impossible[customer]
        if (room[possible[kinds, customer]] >= demand[customer]).all(axis=1).any():
            cause = "a vehicle has room for it, but no place on a route was found"
            cause += f" given {listed(others)}" if others else ""
        else:
            order = [
                f"{amount(size)} ({name})" for size, name in zip(demand[customer], problem.load_names, strict=True)
            ]
            cause = f"no vehicle that could serve it has the capacity left for its order of {listed(order)}"
        return (
            f"{problem.ids[customer]} (priority {amount(problem.priority[customer])}) is left out: {cause}. {outlook}"
        )

    return tuple(Unserved(customer, reason(customer)) for customer in left_out)


def _room_left(problem: Problem, routes: Sequence[Route]) -> tuple[Ints, Floats]:
    """The type and the free capacity of each trip that is driven, and of those that could be added."""
    used = Counter(route.vehicle_type for route in routes)
    idle = [Route(kind, ()) for kind, vehicle in enumerate(problem.vehicles) if used[kind] != vehicle.count]
    trips = [Route(route.vehicle_type, trip) for route in routes for trip in route.trips] + idle
    trips += [
        Route(each.vehicle_type, ())
        for each in routes
        if len(each.trips) < problem.vehicles[each.vehicle_type].max_trips
    ]
    room = np.empty((len(trips), len(problem.load_names)))
    for row, route in enumerate(trips):
        orders = problem.demand[list(route.customers)].T.tolist()
        for kind, capacity in enumerate(problem.vehicles[route.vehicle_type].capacities):
            room[row, kind] = float(exact(capacity) - exact_sum(orders[kind]))
    return np.array([route.vehicle_type for route in trips], dtype=np.int64), room


def _exact_fleet_obstacles(problem: Problem) -> Iterator[str]:
    possible = servable(problem).possible
    vehicles, customers = sum(vehicle.count or 0 for vehicle in problem.vehicles), len(problem.customers)
    remedy = "Remove vehicles, or make the fleet a maximum."
    rule = f"In an exact fleet of {counted(vehicles, 'vehicle')} each must serve someone"
    if vehicles > customers:
        yield f"{rule}, but the day has only {counted(customers, 'customer')}. {remedy}"
    elif vehicles > (reachable := int(possible.any(axis=0).sum())):
        yield f"{rule}, but at most {counted(reachable, 'customer')} can be served. {remedy}"
    else:
        idle = defaultdict(list)
        for vehicle, most in zip(problem.vehicles, possible.sum(axis=1).tolist(), strict=True):
            if (vehicle.count or 0) > most:
                idle[vehicle.count, most].append(vehicle.name)
        for (count, most), names in idle.items():
            yield (
                f"{rule}, but {'type' if len(names) == 1 else 'each of the types'} {listed_briefly(names)}, "
                f"with a count of {count}, can serve at most {counted(most, 'customer')}. {remedy}"
            )


def _needed(problem: Problem) -> Ints:
    return 1 + np.flatnonzero(~problem.may_be_left_out[1:])


def _makes_trips(problem: Problem) -> bool:
    return any(vehicle.max_trips > 1 for vehicle in problem.vehicles if vehicle.count != 0)


def _unless_skipped(problem: Problem) -> str:
    return " without a skip_cost" if problem.may_be_left_out.any() else ""


def _total_load_obstacles(problem: Problem) -> Iterator[str]:
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0]
    trips = [(vehicle.count or math.inf) * vehicle.max_trips for vehicle in fleet]
    over, more = (" over all its trips", " raise max_trips,") if _makes_trips(problem) else ("", "")
    for kind, name in enumerate(problem.load_names):
        rooms = [
            (most, each.capacities[kind]) for most, each in zip(trips, fleet, strict=True) if each.capacities[kind]
        ]
        if any(math.inf in pair for pair in rooms):
            continue
        held = sum(int(most) * Fraction(exact(capacity)) for most, capacity in rooms)
        for noun, loads in (("orders", problem.demand), ("pickups", problem.pickup)):
            if Fraction(total := exact_sum(loads[_needed(problem), kind].tolist())) > held:
                yield (
                    f"The {noun}{_unless_skipped(problem)} add up to {amount(total)} ({name}), but the capacity of the "
                    f"whole fleet is {amount(float(held))}{over}. Add vehicles,{more} or allow unserved customers."
                )


def _total_stops_obstacles(problem: Problem) -> Iterator[str]:
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0 and vehicle.max_stops >= 1]
    customers = len(_needed(problem))
    if (most := sum((vehicle.count or math.inf) * vehicle.max_stops for vehicle in fleet)) < customers:
        yield (
            f"The day has {counted(customers, 'customer')}{_unless_skipped(problem)}, but max_stops allows the whole "
            f"fleet only {amount(most)}. Raise it, add vehicles, or allow unserved customers."
        )


def _packing_obstacles(problem: Problem) -> Iterator[str]:
    """A trip holds only so many orders of a given size or more, however much room that leaves."""
    if any(vehicle.count is None for vehicle in problem.vehicles):
        return
    loads, needed, most = whole_loads(problem), _needed(problem), len(problem.nodes)
    trips = np.array([min(each.count or 0, most) * min(each.max_trips, most) for each in problem.vehicles], np.float64)
    over, more = (" over all its trips", " raise max_trips,") if _makes_trips(problem) else ("", "")
    sides = (("orders", loads.demand, problem.demand), ("pickups", loads.pickup, problem.pickup))
    for (noun, sizes, given), (kind, name) in product(sides, enumerate(problem.load_names)):
        largest_first = needed[np.argsort(-sizes[needed, kind], kind="stable")[: np.count_nonzero(sizes[needed, kind])]]
        places = (loads.capacity[:, kind] // sizes[largest_first, kind, np.newaxis]) @ trips
        if (too_many := np.flatnonzero(np.arange(len(largest_first)) >= places)).size:
            last = int(too_many[-1])
            names = [problem.ids[customer] for customer in largest_first[: last + 1]]
            yield (
                f"The {noun} do not pack, although their total fits: {last + 1} customers ({listed_briefly(names)}) "
                f"each need {amount(given[largest_first[last], kind])} ({name}) or more, and the capacity of "
                f"the fleet holds only {places[last]:.0f} {noun} of that size{over}. Add a vehicle,{more} split an "
                "order, or allow unserved customers."
            )


def _rules_in_force(problem: Problem) -> list[str]:
    """Without those that no plan could break."""
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0]
    loads, customers = whole_loads(problem), len(problem.customers)
    in_service = [vehicle.count != 0 for vehicle in problem.vehicles]
    cargo = (loads.demand + loads.pickup).sum(axis=0)
    may_be_full = (loads.capacity[in_service] < cargo)[:, : len(problem.load_names)].any()
    limits_ways = (
        problem.has_time_limits or has_missing_roads(problem) or any(each.max_distance < math.inf for each in fleet)
    )
    rules = {
        "capacity": may_be_full,
        "pickups": may_be_full and problem.pickup.any(),
        "max_trips": any(1 < each.max_trips < customers for each in fleet),
        "the exact fleet": problem.exact_fleet,
        "the number of vehicles": not problem.exact_fleet
        and any((each.count or customers) < customers for each in fleet),
        "missing roads": has_missing_roads(problem),
        "time windows": np.isfinite(problem.latest_service[1:]).any(),
        "breaks": any(vehicle.break_minutes for vehicle in fleet),
        "ready_at": problem.has_time_limits and problem.ready_at.any(),
        "the depot's hours": any(problem.hours_of(base)[1] < math.inf for base in problem.base_nodes.values()),
        "start_id": limits_ways and any(each.start_id for each in fleet),
        "end_id": limits_ways and any(each.end_id for each in fleet),
        "the customers' depot_id": bool(problem.places) and any(problem.depot_id),
        **{
            name.replace("shift_end", "shifts"): any(getattr(each, name) < math.inf for each in fleet)
            for name in LIMITS
        },
        "skills": any(problem.requires),
    }
    return [rule for rule, in_force in rules.items() if in_force]


def has_missing_roads(problem: Problem) -> bool:
    rows = (each for roads in problem.roads_in_use if not roads.are_straight for each in enumerate(roads.matrix))
    return any(np.isinf(row).sum() > np.isinf(row[node]) for node, row in rows)
