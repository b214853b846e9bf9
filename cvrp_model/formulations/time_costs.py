"""The costs that depend on the clock: lateness, paid waiting and overtime."""

import pyomo.core as pyo

from .common import ArcModel
from .program import total
from .times import if_driven, route_endings, service_starts


def charge_for_time(model: ArcModel) -> None:
    problem = model.problem
    if problem.late_price.any():
        _charge_lateness(model)
    has_windows = any(problem.service_windows(j)[-1][0] for j in problem.customers)
    for k, kind in model.type_of.items():
        vehicle, network = problem.vehicles[kind], model.network
        may_wait = has_windows or network.earliest_finish[kind] > network.fleet.earliest_start[kind]
        if vehicle.overtime_cost_per_hour or (vehicle.cost_per_hour and may_wait):
            _charge_working_time(model, k)


def _charge_lateness(model: ArcModel) -> None:
    (times, s, _, _), price = model.part(service_starts), model.problem.late_price.tolist()
    late = model.variables("late", (j for j in s if price[j]), within=pyo.NonNegativeReals)
    model.require("lateness", (late[j] >= s[j] - times.due[j] for j in late))
    model.charge(price[j] * times.unit * late[j] for j in late)


def _charge_working_time(model: ArcModel, k: int) -> None:
    """working[i] is the working time of the route that ends after i, and 0 if none does.

    The arcs already pay for driving and serving. That leaves the waiting, and keeps the relaxation strong.
    """
    times, kind = model.part(service_starts).times, model.type_of[k]
    vehicle, t, hours = model.problem.vehicles[kind], times.t[kind], times.unit / 60
    ends = {end.customer: end for end in model.part(route_endings) if end.k == k}
    working = model.variables(f"working_{k}", ends, within=pyo.NonNegativeReals)
    model.require("working_time", (if_driven(end.x, end.working - working[i], end.most) for i, end in ends.items()))

    waiting = model.variables(f"waiting_{k}", [0], within=pyo.NonNegativeReals)[0]
    busy = total(t[i][j] * x for (i, j, driver), x in model.x.items() if driver == k)
    model.require("busy_or_waiting", [total(working.values()) == busy + waiting])
    model.charge([vehicle.cost_per_hour * hours * waiting])

    if vehicle.overtime_cost_per_hour:
        over, usual = model.variables(f"overtime_{k}", ends, within=pyo.NonNegativeReals), times.overtime_after[kind]
        model.require("overtime", (over[i] >= working[i] - usual * end.x for i, end in ends.items()))
        model.charge(vehicle.overtime_cost_per_hour * hours * over[i] for i in ends)
