"""Small seeded days that mix the rules of time and money with the others, with every time on the oracle's grid."""

import math
import random
from dataclasses import replace

import numpy as np

from .exhaustive import GRID
from .random_problems import random_problem

RULES = ("hours", "overtime", "break_after", "break_window", "speed", "max_stops", "several_windows", "soft_windows")
BREAKS = ("break_after", "break_window")


def working_day(seed, *, customers=None, rules=None, without=()):
    rng = random.Random(f"working day {seed}")
    problem = random_problem(seed, customers=customers or rng.randint(3, 5))
    if rules is None:
        rules = [rule for rule in RULES if rng.random() < 0.4 and rule not in without] or ["hours"]

    def on_grid(values, step=GRID):
        return np.ceil(np.asarray(values) / step) * step

    def vehicle(old):
        limits = {name: float(on_grid(getattr(old, name) * 1.6)) for name in ("shift_end", "max_minutes")}
        return replace(old, **limits, **_vehicle_rules(rng, rules))

    nodes = problem.nodes
    start, end = on_grid(problem.window_start), on_grid(problem.window_end)
    minutes = [[min(problem.minutes_between(i, j), 60) for j in nodes] for i in nodes]
    windows, price, most_late = [None] * len(nodes), [None] * len(nodes), [None] * len(nodes)
    for node in problem.customers:
        opens = GRID * rng.randint(0, 20)
        if "several_windows" in rules and rng.random() < 0.5:
            later = opens + GRID * rng.randint(8, 20)
            windows[node] = [(later, later + GRID * rng.randint(0, 6)), (opens, opens + GRID * rng.randint(0, 6))]
            start[node], end[node] = 0, math.inf
        elif end[node] == math.inf and rng.random() < 0.4:
            start[node], end[node] = opens, opens + GRID * rng.randint(4, 12)
        if "soft_windows" in rules and rng.random() < 0.7:
            price[node], most_late[node] = rng.choice([0, 0.1, 0.5, 2]), rng.choice([None, 10, 40])
    return replace(
        problem,
        vehicles=list(map(vehicle, problem.vehicles)),
        travel_minutes=on_grid(np.array(minutes) * 0.7, 2 * GRID),
        service_minutes=on_grid(problem.service_minutes),
        window_start=start,
        window_end=end,
        windows=windows,
        late_cost_per_minute=price,
        max_late_minutes=most_late,
    )


def _vehicle_rules(rng, rules):
    opens, length = GRID * rng.randint(6, 20), rng.choice([10, 20, 30])
    choices = {
        "hours": {"cost_per_hour": rng.choice([6, 25, 60])},
        "overtime": {
            "overtime_after_minutes": rng.choice([30, 60, 90]),
            "overtime_cost_per_hour": rng.choice([20, 90]),
        },
        "break_after": {"break_minutes": length, "break_after_minutes": rng.choice([35, 50, 70])},
        "break_window": {"break_minutes": length, "break_start": opens, "break_end": opens + rng.choice([0, 10, 30])},
        "speed": {"speed_factor": rng.choice([0.5, 1, 2])},
        "max_stops": {"max_stops": rng.randint(2, 4)},
    }
    return {name: value for rule in rules for name, value in choices.get(rule, {}).items()}
