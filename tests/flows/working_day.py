"""A day under the rules of time and money, whose schedule can be worked out on paper."""

from dataclasses import replace

from cvrp_flows.audit.checking import check_day
from cvrp_flows.records.day import Day, DepotProblem, Place

from cvrp_model import Plan, Problem, Route, Status, VehicleType, check

from .inputs import DATE

# The van leaves at 08:00 to be at A by 09:00, and rests from 09:40 to 10:10 on its way to B. It is there at 10:40 and
# waits for the second window at 11:00. It reaches C 20 minutes late, at 12:10, and is back at 15:20.
PARTS = {"fixed": 100, "distance": 360, "hours": 440, "overtime": 10, "lateness": 40, "skipped": 0}


def working_plan(depots=("hub",), **changes):
    van = VehicleType(
        9,
        1,
        name="van",
        fixed_cost=100,
        shift_start=480,
        cost_per_hour=60,
        overtime_after_minutes=420,
        overtime_cost_per_hour=30,
        break_minutes=30,
        break_start=580,
        break_end=580,
    )
    points = [(0, 0), (60, 0), (120, 0), (180, 0)]
    problem = Problem.from_points(
        points,
        [0, 1, 1, 1],
        [replace(van, **changes)],
        service_minutes=[0, 10, 10, 10],
        windows=[None, [(540, 540)], [(480, 540), (660, 720)], [(600, 710)]],
        late_cost_per_minute=[None, None, None, 2],
    )
    plan = Plan(Status.FEASIBLE, (Route(0, (1, 2, 3)),))
    verdict = check(problem, plan)

    def depot(name, suffix):
        ids = (name, *(customer + suffix for customer in "ABC"))
        places = tuple(Place(id, f"Name {id}", at) for id, at in zip(ids, points, strict=True))
        return DepotProblem(name, problem, places, (f"van{suffix}",))

    day = Day(DATE, tuple(depot(name, "x" * at) for at, name in enumerate(depots)), "xy", "units", 60, "none")
    return check_day(day, [replace(plan, cost=verdict.cost, distance=verdict.distance)] * len(depots))
