"""Why there is no plan, or why a customer is left out. What is proven is kept apart from what was not found."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..engine.rules import whole_loads
from ..model.arrays import Floats, Ints
from ..model.plan import Route, Unserved
from ..model.problem import DEPOT, Problem
from ..model.schedule import exact, exact_sum
from ..model.vehicles import LIMITS, VehicleType
from ..model.wording import amount, counted, listed, listed_briefly
from .servable import rounded_demand, servable


def proven_obstacles(problem: Problem) -> tuple[str, ...]:
    """Quick proofs that no plan exists. Finding none does not mean that there is a plan."""
    obstacles = list(_exact_fleet_obstacles(problem)) if problem.exact_fleet else []
    if not problem.allow_unserved:
        obstacles += [*unservable_customers(problem).values(), *_total_load_obstacles(problem)]
        obstacles = obstacles or list(_total_stops_obstacles(problem))
        obstacles = obstacles or list(_packing_obstacles(problem))
    return tuple(obstacles)


def unservable_customers(problem: Problem) -> dict[int, str]:
    """Customers who are proven to be on no valid route, each with the reason."""
    return dict(servable(problem).reasons)


ROADS_ALONE = (
    "No plan exists: the missing roads alone allow none, whatever the fleet. A route passes each customer once, "
    "so give distances also between places that are not next to each other."
)


def with_roads_alone(problem: Problem) -> Problem:
    """Any number of vehicles without limits. If this has no plan, nothing but the roads is to blame."""
    returns = {vehicle.returns for vehicle in problem.vehicles if vehicle.count != 0}
    vehicles = [VehicleType(math.inf, returns=all(returns))]
    return Problem(problem.distance, np.zeros(len(problem.nodes)), vehicles)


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
    demand, (kinds, room) = rounded_demand(problem), _room_left(problem, routes)
    others = [rule for rule in _rules_in_force(problem) if rule not in ("capacity", "skills")]
    outlook = "No plan serves more priority in total." if proven else "A longer solve may find a place for it."

    def reason(customer: int) -> str:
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

    return tuple(Unserved(customer, impossible.get(customer) or reason(customer)) for customer in left_out)


def _room_left(problem: Problem, routes: Sequence[Route]) -> tuple[Ints, Floats]:
    """The type and the free capacity of each vehicle on the road, and of one idle vehicle of each type."""
    used = Counter(route.vehicle_type for route in routes)
    idle = [Route(kind, ()) for kind, vehicle in enumerate(problem.vehicles) if used[kind] != vehicle.count]
    trips = [*routes, *idle]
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


def _total_load_obstacles(problem: Problem) -> Iterator[str]:
    for kind, name in enumerate(problem.load_names):
        fleet = [(vehicle.count, vehicle.capacities[kind]) for vehicle in problem.vehicles if vehicle.count != 0]
        if any(capacity == math.inf or (count is None and capacity > 0) for count, capacity in fleet):
            continue
        held = sum(int(count or 0) * Fraction(exact(capacity)) for count, capacity in fleet)
        if Fraction(total := exact_sum(problem.demand[:, kind].tolist())) > held:
            yield (
                f"The orders add up to {amount(total)} ({name}), but the capacity of the whole fleet is "
                f"{amount(float(held))}. Add vehicles, or allow unserved customers."
            )


def _total_stops_obstacles(problem: Problem) -> Iterator[str]:
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0 and vehicle.max_stops >= 1]
    if (most := sum((vehicle.count or math.inf) * vehicle.max_stops for vehicle in fleet)) < len(problem.customers):
        yield (
            f"The day has {counted(len(problem.customers), 'customer')}, but max_stops allows the whole fleet only "
            f"{amount(most)}. Raise it, add vehicles, or allow unserved customers."
        )


def _packing_obstacles(problem: Problem) -> Iterator[str]:
    """A vehicle holds only so many orders of a given size or more, however much room that leaves."""
    if any(vehicle.count is None for vehicle in problem.vehicles):
        return
    loads = whole_loads(problem)
    counts = np.array([min(vehicle.count or 0, len(problem.nodes)) for vehicle in problem.vehicles], dtype=np.float64)
    for kind, name in enumerate(problem.load_names):
        largest_first = np.argsort(-loads.demand[:, kind], kind="stable")[: np.count_nonzero(loads.demand[:, kind])]
        places = (loads.capacity[:, kind] // loads.demand[largest_first, kind, np.newaxis]) @ counts
        if (too_many := np.flatnonzero(np.arange(len(largest_first)) >= places)).size:
            last = int(too_many[-1])
            names = [problem.ids[customer] for customer in largest_first[: last + 1]]
            yield (
                f"The orders do not pack, although their total fits: {last + 1} customers ({listed_briefly(names)}) "
                f"each need {amount(problem.demand[largest_first[last], kind])} ({name}) or more, and the capacity of "
                f"the fleet holds only {places[last]:.0f} orders of that size. Add a vehicle, split an order, or "
                "allow unserved customers."
            )


def _rules_in_force(problem: Problem) -> list[str]:
    """Without those that no plan could break."""
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0]
    loads, customers = whole_loads(problem), len(problem.customers)
    in_service = [vehicle.count != 0 for vehicle in problem.vehicles]
    rules = {
        "capacity": (loads.capacity[in_service] < loads.demand.sum(axis=0))[:, : len(problem.load_names)].any(),
        "the exact fleet": problem.exact_fleet,
        "the number of vehicles": not problem.exact_fleet
        and any((each.count or customers) < customers for each in fleet),
        "missing roads": has_missing_roads(problem),
        "time windows": np.isfinite(problem.latest_service[1:]).any(),
        "breaks": any(vehicle.break_minutes for vehicle in fleet),
        "the depot's hours": problem.window_end[DEPOT] < math.inf,
        **{
            name.replace("shift_end", "shifts"): any(getattr(each, name) < math.inf for each in fleet)
            for name in LIMITS
        },
        "skills": any(problem.requires),
    }
    return [rule for rule, in_force in rules.items() if in_force]


def has_missing_roads(problem: Problem) -> bool:
    return any(np.isinf(row).sum() > np.isinf(row[node]) for node, row in enumerate(problem.distance))
