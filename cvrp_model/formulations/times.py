"""The rules of the clock: windows, shifts, opening hours and the limit on a route's duration."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from ..model.problem import DEPOT
from .common import ArcModel
from .highs import Expression, Relation, Variable
from .horizon import Times
from .network import SLACK
from .program import total


class Services(NamedTuple):
    """s[j] is when service starts at j, at most `latest[j]`. Every limit may be passed by `leeway`."""

    times: Times
    s: dict[int, Variable]
    latest: list[float]
    leeway: Expression


class Ending(NamedTuple):
    """If x is 1, a route of vehicle k ends after this customer, and takes `working`. Otherwise it is up to `most`."""

    customer: int
    k: int
    x: Variable
    working: Expression
    most: float


def limit_time(model: ArcModel) -> None:
    times, _, _, leeway = model.part(service_starts)

    def short_enough(end: Ending) -> Relation:
        allowed = times.max_minutes[model.type_of[end.k]]
        return if_driven(end.x, end.working - allowed - leeway, end.most - allowed)

    if np.isfinite(model.network.fleet.max_minutes).any():
        model.require("max_minutes", map(short_enough, model.part(route_endings)))


def service_starts(model: ArcModel) -> Services:
    """Service starts inside a window, and no sooner than the vehicle can be there."""
    times = Times(model.network)
    a, b, t = times.a, [end + SLACK for end in times.b], times.t
    s = model.variables("service_start", model.problem.customers, bounds=lambda _, j: (a[j], b[j]))
    services = Services(times, s, b, leeway := _leeway(model, times))

    def time_passes() -> Iterator[Relation]:
        for i, j in model.customer_arcs:
            least = times.quickest[i][j]
            delays = ((t[kind][i][j] - least, (i, j, k)) for k, kind in model.type_of.items())
            slower = [delay * model.x[arc] for delay, arc in delays if delay and arc in model.x]
            yield if_driven(model.driven[i, j], sum(slower, s[i] + least - s[j]), b[i] + least - a[j])

    def within_shift() -> Iterator[Relation]:
        for j, k, x in _depot_arcs(model, leaving=True):
            arrival = times.earliest_start[kind := model.type_of[k]] + t[kind][DEPOT][j]
            yield if_driven(x, arrival - s[j], arrival - a[j])
        for i, k, x in _depot_arcs(model, leaving=False):
            last_start = times.latest_finish[kind := model.type_of[k]] - t[kind][i][DEPOT]
            yield if_driven(x, s[i] - last_start - leeway, b[i] - last_start)

    model.require("time_passes", time_passes())
    model.require("within_shift", within_shift())
    _keep_windows(model, services)
    return services


def route_endings(model: ArcModel) -> list[Ending]:
    """left[j] is no later than the departure of the vehicle that serves j, and is handed on along its route.

    It is no sooner than j's goods are ready, so the route waits for the goods of all its customers.
    """
    times, s, b, leeway = model.part(service_starts)
    ready, latest = times.ready_at, max(times.latest_start) + 2 * SLACK
    left = model.variables("departure", model.problem.customers, bounds=lambda _, j: (min(ready[j], latest), latest))

    def handed_on() -> Iterator[Relation]:
        for j, k, x in _depot_arcs(model, leaving=True):
            leg, last = times.t[model.type_of[k]][DEPOT][j], times.latest_start[model.type_of[k]]
            yield if_driven(x, left[j] + leg - s[j], latest + leg - times.a[j])
            yield if_driven(x, left[j] - last - 2 * leeway, latest - last)
        for i, j in model.customer_arcs:
            yield if_driven(model.driven[i, j], left[j] - left[i], latest)

    def ending(i: int, k: int, x: Variable) -> Ending:
        leg, opens = times.t[kind := model.type_of[k]][i][DEPOT], times.earliest_finish[kind]
        finish = s[i] + leg
        if opens > max(times.earliest_start[kind], times.a[i] + leg):
            finish = finish + model.variables(f"wait_at_end_{i}_{k}", [0], bounds=(0, opens))[0]
            model.require("end_is_open", [finish >= opens * x])
        return Ending(i, k, x, finish - left[i], b[i] + leg)

    model.require("departure_handed_on", handed_on())
    return [ending(*arc) for arc in _depot_arcs(model, leaving=False)]


def if_driven(x: Variable, excess: Expression, most: float) -> Relation:
    """If x is 1, there is no excess. Big M is the most that the excess can be otherwise."""
    return excess <= max(0.0, most) * (1 - x)


def _leeway(model: ArcModel, times: Times) -> Expression:
    """Where time is money, the slack costs what it could save.

    Free, it would make plans look a little too cheap, and a proof would have to rule out every tie one by one.
    """
    problem = model.problem
    if not problem.has_time_costs:
        return SLACK
    rate = max(vehicle.cost_per_hour + vehicle.overtime_cost_per_hour for vehicle in problem.vehicles) / 60
    saving = 2 * (rate * len(problem.customers) + float(problem.late_price.sum()))
    share = model.variables("leeway", [0], bounds=(0, 1))[0]
    model.charge([saving * times.unit * SLACK * share])
    return SLACK * share


def _keep_windows(model: ArcModel, services: Services) -> None:
    """in_window[j, w] moves both ends from j's first window to a later one."""
    times, s, _, leeway = services
    later = ((j, w) for j in s for w in range(1, len(times.windows[j])))
    model.in_window = model.variables("in_window", later, within=pyo.Binary)

    def inside(j: int) -> Iterator[Relation]:
        (opens, closes), *others = times.windows[j]
        choices = [(model.in_window[j, w], *window) for w, window in enumerate(others, start=1)]
        if choices:
            yield total(y for y, _, _ in choices) <= 1
            yield s[j] >= opens + total((start - opens) * y for y, start, _ in choices)
        if choices or model.problem.has_time_costs:  # Otherwise the bounds of s say it all.
            yield s[j] <= closes + total((end - closes) * y for y, _, end in choices) + leeway

    model.require("inside_a_window", (relation for j in s for relation in inside(j)))


def _depot_arcs(model: ArcModel, leaving: bool) -> Iterator[tuple[int, int, Variable]]:
    """The customer, the vehicle and the variable of each arc from or to the depot."""
    for k in model.groups:
        for j in model.problem.customers:
            if (arc := (DEPOT, j, k) if leaving else (j, DEPOT, k)) in model.x:
                yield j, k, model.x[arc]
