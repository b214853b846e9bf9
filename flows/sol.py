"""The solution files of CVRPLIB."""

from .checking import DayPlan, Trip


def sol_text(plan: DayPlan) -> str:
    """The plan of a single depot. The format counts nodes from 0, which a VRPLIB file's own numbers do not."""

    def number(trip: Trip, node: int) -> int:
        return int(trip.depot.places[node].id) - 1 if plan.day.kind == "vrplib" else node

    lines = [
        f"Route #{index}: {' '.join(str(number(trip, node)) for node in trip.route.customers)}"
        for index, trip in enumerate(plan.trips(), start=1)
    ]
    cost = f"{plan.totals.cost:.6f}".rstrip("0").rstrip(".")
    return "\n".join([*lines, f"Cost {cost}", ""])
