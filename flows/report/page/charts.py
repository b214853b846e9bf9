"""The geometry of the timelines and of the solve's chart. Positions are percent of a drawing's width or height."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cvrp_model import Plan, Progress

from ...records.plan import DayPlan

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_LEAST_SEEN = 0.008  # Of an axis


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    def at(self, value: float) -> float:
        return round(min(100.0, max(0.0, 100 * (value - self.low) / (self.high - self.low))), 2)

    @property
    def ticks(self) -> list[float]:
        return [count * self.step for count in range(math.ceil(self.low / self.step), int(self.high / self.step) + 1)]

    def bars(self, spans: Iterable[tuple[float, float]], always_seen: bool = False) -> str:
        """An SVG path with a horizontal stroke for each span."""
        least = (self.high - self.low) * _LEAST_SEEN * always_seen
        widened = ((start, max(end, start + least)) for start, end in spans)
        return "".join(f"M{self.at(start)} 1H{self.at(end)}" for start, end in widened if end > start)


@dataclass(frozen=True)
class SolveChart:
    """`cost` and `bound` are SVG paths, empty where there was none."""

    depot_id: str
    plan: Plan
    seconds: Axis
    value: Axis
    cost: str
    bound: str


def time_axis(start: float, finish: float, most_ticks: int = 5) -> Axis:
    span = max(finish - start, 1)
    least = span / most_ticks
    step = next((step for step in _CLOCK_STEPS if step >= least), None) or 1440 * _round_step(least / 1440)
    return Axis(max(0, start - span / 30), start + span * 31 / 30, step)


def solve_charts(plan: DayPlan) -> list[SolveChart]:
    return [_chart(depot.depot_id, part) for depot, part in plan.by_depot() if part.routes]


def _chart(depot_id: str, plan: Plan) -> SolveChart:
    end = max(plan.solve_seconds, *(point.seconds for point in plan.history), 0.001)
    history = [*plan.history, Progress(end, plan.cost, plan.lower_bound)]
    costs = [(point.seconds, point.cost) for point in history if point.cost is not None]
    bounds = [(point.seconds, point.lower_bound) for point in history if point.lower_bound is not None]
    values = [value for _, value in costs + bounds if math.isfinite(value)]
    margin = max((max(values) - min(values)) / 10, max(values) / 500) or 1
    low, high = max(0, min(values) - margin), max(values) + margin
    seconds, value = Axis(0, end, _round_step(end / 6)), Axis(low, high, _round_step((high - low) / 5))
    return SolveChart(depot_id, plan, seconds, value, _steps(costs, seconds, value), _steps(bounds, seconds, value))


def _steps(points: Sequence[tuple[float, float]], across: Axis, up: Axis) -> str:
    """A value holds until the next one: a slope would claim plans that were never found."""
    corners = dict.fromkeys((across.at(seconds), round(100 - up.at(value), 2)) for seconds, value in points)
    return "".join(f"H{x}V{y}" if index else f"M{x} {y}h0" for index, (x, y) in enumerate(corners))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next((step * power for step in (1, 2, 5) if step * power >= least), 10 * power)
