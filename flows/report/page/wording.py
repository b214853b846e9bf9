"""Numbers and assumptions, in words."""

import math
from collections.abc import Sequence

from cvrp_model import CostParts, Problem, VehicleType
from cvrp_model import wording as model_wording

from ...maps.routing import TRAVELLERS
from ...records.day import Day, depots_caveat
from ...records.plan import DayPlan

_DISTANCES = {
    "great-circle": "Distances are straight lines over the globe, not roads: real driving is longer.",
    "euclidean": "Distances are straight lines on a plane, not roads.",
    "given": "Distances are those given in the input. Lines on a map show the order of stops, not the roads.",
    "roads": "Distances follow the roads, as OSRM gives them for each direction.",
}
_ROUNDING = {
    "nearest": "Each leg is rounded to a whole number.",
    "dimacs": "Each leg is cut to one decimal.",
    "thousandths": "Each leg is rounded to three decimals.",
}


def _road_times(day: Day) -> str:
    times = "Driving times are the road server's"
    if whose := [TRAVELLERS[profile] for profile in dict.fromkeys(day.profiles.values())]:
        times = f"Roads and times are the map's for {model_wording.listed(whose)}"
    return f"{times}, and hold all day: they know nothing of the day's traffic."


def assumptions(plan: DayPlan) -> list[str]:
    day = plan.day
    problems = [depot.problem for depot in day.depots]
    vehicles = [vehicle for problem in problems for vehicle in problem.vehicles]
    speed = f"Vehicles drive at {amount(day.speed)} {day.distance_unit} an hour, all day."
    on_roads = day.distance_source == "roads"
    given = _road_times(day) if on_roads else "Driving times are given for each leg, and hold all day."
    lines = [
        _DISTANCES[day.distance_source],
        on_roads and not day.streets and "Lines on a map show the order of stops, not the roads.",
        _ROUNDING.get(day.rounding),
        given if day.travel_times_given else speed,
        any(vehicle.speed_factor != 1 for vehicle in vehicles)
        and "Each vehicle's driving times are divided by its speed factor.",
        "Cost is fixed costs plus distance times its rate"
        + (f", plus {model_wording.listed(paid)}." if (paid := _paid_for(problems, vehicles)) else "."),
        any(vehicle.break_minutes for vehicle in vehicles)
        and "A break is working time, and may be taken anywhere along the road or while waiting.",
        any(vehicle.max_trips > 1 for vehicle in vehicles)
        and "Capacity holds for each trip. The fixed cost, the shift and the other limits hold for the whole day.",
        any(problem.pickup.any() for problem in problems)
        and "What is collected at a stop comes on board after the delivery, and stays until the trip ends.",
        len(day.depot_places) > len(problems)
        and "The depots are planned together, so any of them may serve a customer without a depot_id.",
        any(problem.exact_fleet for problem in problems) and "Every vehicle must serve someone.",
        any(problem.allow_unserved for problem in problems)
        and "Customers may be left out. Served priority comes before cost, and a bound holds for plans that serve "
        "at least as much.",
        len(problems) > 1
        and "Each depot is planned on its own. A bound or a proof holds for this assignment of customers to depots.",
        day.depots_chosen and depots_caveat(day.depots_chosen),
    ]
    return [line for line in lines if isinstance(line, str)]


def _paid_for(problems: Sequence[Problem], vehicles: Sequence[VehicleType]) -> list[str]:
    rules = {
        "paid hours": any(vehicle.cost_per_hour for vehicle in vehicles),
        "overtime": any(vehicle.overtime_cost_per_hour for vehicle in vehicles),
        "the price of lateness": any(problem.late_price.any() for problem in problems),
        "the price of each skipped customer": any(math.isfinite(problem.skip_cost.min()) for problem in problems),
    }
    return [name for name, used in rules.items() if used]


def cost_terms(vehicle: VehicleType, parts: CostParts) -> str:
    """What one route's cost is made of. Empty where it is just the distance."""
    if any(parts._replace(fixed=0, distance=0)):
        terms = (f"{figure(cost)} for {part}" for part, cost in parts._asdict().items() if cost)
        return " + ".join(terms).replace("for fixed", "fixed")
    if vehicle.fixed_cost or vehicle.cost_per_distance != 1:
        return (
            f"{amount(vehicle.fixed_cost)} fixed + {amount(vehicle.cost_per_distance)} \N{MULTIPLICATION SIGN} distance"
        )
    return ""


def break_terms(vehicle: VehicleType) -> str:
    """Such as `30 min, starting 11:30-13:00`."""
    terms = [duration(vehicle.break_minutes)]
    if vehicle.break_end is not None:
        terms.append(f"starting {window(*vehicle.break_window)}")
    if vehicle.break_after_minutes < math.inf:
        terms.append(f"at most {duration(vehicle.break_after_minutes)} of work in a row")
    return ", ".join(terms)


def lateness(minutes: float) -> str:
    """Nobody is 0 minutes late."""
    return f"{duration(max(minutes, 1))} late"


def amount(value: float) -> str:
    """A number from the input, as it was written."""
    return f"{value:,.12g}"


def figure(value: float) -> str:
    return f"{value:,.2f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(minutes: float) -> str:
    days, rest = divmod(round(minutes), 24 * 60)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"\N{NO-BREAK SPACE}+{days}d" if days else "")


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02} min" if hours else f"{rest} min"


def window(start: float, end: float) -> str:
    """Empty where there is no limit."""
    if end < math.inf:
        return f"{clock(start)}\N{EN DASH}{clock(end)}" if start else f"until {clock(end)}"
    return f"from {clock(start)}" if start else ""
