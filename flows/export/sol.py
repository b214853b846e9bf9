"""The solution files of CVRPLIB."""

from collections import Counter

from ..records.plan import DayPlan, Trip


def sol_text(plan: DayPlan) -> str:
    """The plan of a single depot. The format counts nodes from 0, which a VRPLIB file's own numbers do not."""

    def number(trip: Trip, node: int) -> int:
        return int(trip.depot.places[node].id) - 1 if plan.day.kind == "vrplib" else node

    stops = {}
    used: Counter[int] = Counter()
    for trip in plan.trips():
        kind = trip.route.vehicle_type
        used[kind] += 1
        # With a mixed fleet, a route's number says which vehicle drives it.
        vehicle = sum(each.count or 0 for each in trip.depot.problem.vehicles[:kind]) + used[kind]
        stops[vehicle] = " ".join(str(number(trip, node)) for node in trip.route.customers)
    routes = [f"Route #{index}: {stops.get(index, '')}".rstrip() for index in range(1, max(stops, default=0) + 1)]
    cost = f"{plan.totals.cost:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*routes, f"Cost {cost}", ""])
