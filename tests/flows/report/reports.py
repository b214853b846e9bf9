"""Small plans to show."""

from dataclasses import replace

from cvrp_flows.audit.checking import check_day
from cvrp_flows.records.day import Day, DepotProblem, Place
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.records.plan import DayPlan
from cvrp_flows.report.page import render_report
from cvrp_flows.settings.options import Settings

from cvrp_model import Plan, Problem, Route, Status, VehicleType, check

from ..inputs import DATE, SMALL_PLAN, small_day


def report(plan, **values):
    return render_report(plan_outcome(plan, Settings()).with_values(**values), plan=plan)


def small_plan(**changes):
    return check_day(small_day(), [replace(SMALL_PLAN, **changes)])


def placed(coordinates, points):
    """The small plan, with its five places at these points."""
    day = small_day()
    places = tuple(replace(place, coordinates=at) for place, at in zip(day.depots[0].places, points, strict=True))
    return DayPlan(
        replace(day, coordinates=coordinates, depots=(replace(day.depots[0], places=places),)), (SMALL_PLAN,)
    )


def along_a_line(stops, vehicle=None, text="", **rules):
    """One vehicle, whose stops are a unit and a minute apart. Every id and name starts with `text`."""
    points = [(node, 0) for node in range(stops + 1)]
    problem = Problem.from_points(points, [0] + [1] * stops, [vehicle or VehicleType(stops)], **rules)
    places = tuple(Place(f"{text}{at[0]}", f"{text}Bakery on the corner", at, (f"{text}order",)) for at in points)
    plan = Plan(Status.FEASIBLE, (Route(0, tuple(problem.customers)),))
    verdict = check(problem, plan)
    day = Day(DATE, (DepotProblem(places[0].id, problem, places, (None,)),), "xy", "units", 60, "none")
    return check_day(day, [replace(plan, cost=verdict.cost, distance=verdict.distance)])
