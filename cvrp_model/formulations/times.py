"""The rules of the clock: windows, shifts, opening hours and the limit on a route's duration."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Floats
from ..model.problem import DEPOT
from .common import ArcModel
from .highs import Expression, Relation, Variable
from .network import SLACK, Network

_LONGEST_HORIZON = 1e4  # In the model's unit of time, which is the minute unless that would give more


class Times:
    """A problem's times, all finite, and small enough to serve as big M.

    A leg is cut short where it is longer than any limit allows. That loses no valid route, as a vehicle may wait.
    """

    def __init__(self, network: Network) -> None:
        problem, fleet = network.problem, network.fleet
        limits = np.concatenate([problem.window_end, fleet.latest_start, fleet.latest_finish, fleet.max_minutes])
        longest = limits[np.isfinite(limits)].max() + 1 if problem.has_time_limits else _LONGEST_HORIZON
        # Once every window is open nobody waits, and there is no gain in leaving later.
        all_open = max(problem.window_start.max(), fleet.earliest_start.max())
        legs = np.minimum(np.where(np.isfinite(network.minutes), network.minutes, 0), longest)
        horizon = all_open + np.maximum(legs.max(axis=1), np.minimum(problem.service_minutes, longest)).sum()
        unit = max(1.0, horizon / _LONGEST_HORIZON)

        def scaled(values: Floats, most: float = horizon, slack: float = 0.0) -> Floats:
            return np.minimum(values, most) / unit + slack

        self.t = scaled(network.minutes, longest).tolist()
        self.t_back = {kind: scaled(network.minutes_of(kind)[:, DEPOT], longest).tolist() for kind in network.types}
        self.a, self.b = scaled(problem.window_start).tolist(), scaled(problem.window_end, slack=SLACK).tolist()
        self.earliest_start = scaled(fleet.earliest_start).tolist()
        self.latest_start = scaled(fleet.latest_start, all_open, 2 * SLACK).tolist()
        self.latest_finish = scaled(fleet.latest_finish, slack=SLACK).tolist()
        self.max_minutes = scaled(fleet.max_minutes, slack=SLACK).tolist()


def track_time(model: ArcModel) -> None:
    """s[j] is when service starts at j: inside the window, and no sooner than the vehicle can be there."""
    if model.has("service_start"):
        return
    times = Times(model.network)
    a, b, t = times.a, times.b, times.t
    s = model.variables("service_start", model.problem.customers, bounds=lambda _, j: (a[j], b[j]))

    def time_passes() -> Iterator[Relation]:
        for i, j in model.customer_arcs:
            yield _if_driven(model.driven[i, j], s[i] + t[i][j] - s[j], b[i] + t[i][j] - a[j])

    def within_shift() -> Iterator[Relation]:
        for j, kind, x in _depot_arcs(model, leaving=True):
            arrival = times.earliest_start[kind] + t[DEPOT][j]
            yield _if_driven(x, arrival - s[j], arrival - a[j])
        for i, kind, x in _depot_arcs(model, leaving=False):
            last_start = times.latest_finish[kind] - times.t_back[kind][i]
            yield _if_driven(x, s[i] - last_start, b[i] - last_start)

    model.require("time_passes", time_passes())
    model.require("within_shift", within_shift())
    if np.isfinite(model.network.fleet.max_minutes).any():
        _limit_duration(model, times, s)


def _limit_duration(model: ArcModel, times: Times, s: dict[int, Variable]) -> None:
    """left[j] is no later than the departure of the vehicle that serves j, and is handed on along its route."""
    latest = max(times.latest_start)
    left = model.variables("departure", model.problem.customers, bounds=(0, latest))

    def duration() -> Iterator[Relation]:
        for j, kind, x in _depot_arcs(model, leaving=True):
            yield _if_driven(x, left[j] + times.t[DEPOT][j] - s[j], latest + times.t[DEPOT][j] - times.a[j])
            yield _if_driven(x, left[j] - times.latest_start[kind], latest - times.latest_start[kind])
        for i, j in model.customer_arcs:
            yield _if_driven(model.driven[i, j], left[j] - left[i], latest)
        for i, kind, x in _depot_arcs(model, leaving=False):
            allowed = times.max_minutes[kind] - times.t_back[kind][i]
            yield _if_driven(x, s[i] - left[i] - allowed, times.b[i] - allowed)

    model.require("max_minutes", duration())


def _if_driven(x: Variable, excess: Expression, most: float) -> Relation:
    """If x is 1, there is no excess. Big M is the most that the excess can be otherwise."""
    return excess <= max(0.0, most) * (1 - x)


def _depot_arcs(model: ArcModel, leaving: bool) -> Iterator[tuple[int, int, Variable]]:
    """The customer, the vehicle type and the variable of each arc from or to the depot."""
    for k, kind in model.type_of.items():
        for j in model.problem.customers:
            if (arc := (DEPOT, j, k) if leaving else (j, DEPOT, k)) in model.x:
                yield j, kind, model.x[arc]
