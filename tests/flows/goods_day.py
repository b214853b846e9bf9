"""A day under the rules of goods and places, whose schedule can be worked out on paper."""

from dataclasses import replace

from cvrp_flows.audit.checking import check_day
from cvrp_flows.records.day import Day, DepotProblem, Place

from cvrp_model import Plan, Problem, Route, Status, Unserved, VehicleType, check

from .inputs import DATE

# Two depots are planned as one, and each has a vehicle named van. That of west leaves home at 08:00, serves A and B,
# is at west at 10:20, waits for the goods of C until 11:00, and is home at 12:40. It drives 240. That of east drives
# 60 to D and back. Far is skipped for 25.
NODES = {"west": (0, 0), "A": (30, 0), "B": (30, 40), "C": (0, -30), "D": (100, 30), "Far": (-60, 60)}
PLACES = {"east": (100, 0), "home": (0, 40)}
ROUTES = (Route.of_trips(0, [(1, 2), (3,)]), Route(1, (4,)))


def goods_day(depot_of_d=None, **changes):
    van = VehicleType(9, 1, name="van", shift_start=480)
    west = replace(van, **{"max_trips": 2, "reload_minutes": 20, "start_id": "home", "end_id": "home", **changes})
    problem = Problem.from_points(
        list(NODES.values()),
        [0, 2, 3, 8, 1, 1],
        [west, replace(van, depot_id="east")],
        ids=list(NODES),
        places=PLACES,
        windows=[None, [(530, 530)], None, None, None, None],
        pickup=[0, 4, 0, 1, 0, 0],
        ready_at=[0, 0, 0, 660, 0, 0],
        skip_cost=[None] * 5 + [25],
        depot_id=[None] * 4 + [depot_of_d, None],
    )
    places = tuple(Place(id, None, at) for id, at in (NODES | PLACES).items())
    return Day(DATE, (DepotProblem("west", problem, places, ("van", "van")),), "xy", "units", 60, "none")


def goods_plan(**changes):
    day = goods_day(**changes)
    plan = Plan(Status.FEASIBLE, ROUTES, unserved=(Unserved(5, "Skipping it is cheaper."),))
    verdict = check(day.depots[0].problem, plan)
    return check_day(day, [replace(plan, cost=verdict.cost, distance=verdict.distance)])
