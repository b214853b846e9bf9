"""The solution files of CVRPLIB."""

from collections import Counter

from ..records.plan import DayPlan, Trip


def sol_text(plan: DayPlan) -> str:
    """The plan of a single problem. The format counts nodes from 0, which a VRPLIB file's own numbers do not."""

    def number(trip: Trip, node: int) -> int:
        """Node 0 is a reload, which goes by the number of the vehicle's depot."""
        if plan.day.kind != "vrplib":
            return node
        problem = trip.depot.problem
        return int(problem.id_of(node or problem.bases_of(problem.vehicles[trip.route.vehicle_type]).depot)) - 1

    stops = {}
    used: Counter[int] = Counter()
    for trip in plan.trips():
        kind = trip.route.vehicle_type
        used[kind] += 1
        # With a mixed fleet, a route's number says which vehicle drives it.
        vehicle = sum(each.count or 0 for each in trip.depot.problem.vehicles[:kind]) + used[kind]
        stops[vehicle] = " ".join(str(number(trip, node)) for node in trip.route.stops)
    routes = [f"Route #{index}: {stops.get(index, '')}".rstrip() for index in range(1, max(stops, default=0) + 1)]
    cost = f"{plan.totals.cost:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*routes, f"Cost {cost}", ""])
