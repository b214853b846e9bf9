"""Small seeded days that mix the rules of time and money with the others, with every time on the oracle's grid."""

import math
import random
from dataclasses import replace

import numpy as np

from cvrp_model import Place, Profile

from .exhaustive import GRID
from .random_problems import random_problem

RULES = ("hours", "overtime", "break_after", "break_window", "speed", "max_stops", "several_windows", "soft_windows")
BREAKS = ("break_after", "break_window")
GOODS = ("trips", "pickups", "ready_at", "skip_cost", "places", "depots")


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


def day_with_goods(seed, *, customers=None, rules=None, without=()):
    """A working day under a mix of `GOODS` and `RULES` that the seed picks, or under exactly the given `rules`."""
    rng = random.Random(f"goods {seed}")
    if rules is None:
        rules = [rule for rule in GOODS if rng.random() < 0.45] or [rng.choice(GOODS)]
        rules = [rule for rule in [*rules, *(rule for rule in RULES if rng.random() < 0.2)] if rule not in without]
    problem = working_day(seed, customers=customers or rng.randint(3, 4), rules=rules)

    def each(rule, draw, default):
        return [default, *(draw() if rule in rules and rng.random() < 0.6 else default for _ in problem.customers)]

    def place(name):
        near, hours = rng.choice(problem.customers), rng.choice([(0, math.inf), (0, math.inf), (20, 240), (60, 200)])
        legs = (
            problem.distance[near],
            problem.distance[:, near],
            problem.travel_minutes[near],
            problem.travel_minutes[:, near],
        )
        out, back, minutes_out, minutes_back = (np.where(np.array(problem.nodes) == near, 10, way) for way in legs)
        return Place(
            name, out, back, minutes_to=minutes_out, minutes_from=minutes_back, opens=hours[0], closes=hours[1]
        )

    def vehicle(old):
        changes = {"depot_id": rng.choice(depots)}
        if "trips" in rules:
            smaller = np.maximum(np.round(np.array(old.capacities) * 0.6, 1), problem.demand.max(axis=0))
            changes |= {"max_trips": rng.randint(2, 3), "reload_minutes": rng.choice([0, 10]), "capacity": smaller}
            changes |= {"fixed_cost": old.fixed_cost + 20, "shift_end": old.shift_end + 60}
        if "places" in rules:
            changes |= {"start_id": rng.choice([None, "home", "yard"])}
            changes |= {"end_id": rng.choice([None, "home", "yard"]) if old.returns else None}
        return replace(old, **changes)

    depots = ["depot", "yard"] if "depots" in rules else [None]
    fleet = [*problem.vehicles, *problem.vehicles[: len(depots) - len(problem.vehicles)]]
    vehicles = [vehicle(replace(old, name=f"type-{kind}")) for kind, old in enumerate(fleet)]
    return replace(
        problem,
        vehicles=vehicles,
        places=[place("home"), place("yard")] if {"places", "depots"} & set(rules) else [],
        pickup=each("pickups", lambda: rng.choice(problem.demand[1:]), problem.demand[0]),
        ready_at=each("ready_at", lambda: GRID * rng.randint(0, 10), 0),
        skip_cost=each("skip_cost", lambda: rng.choice([0, 10, 30.5, 80, 200]), None),
        depot_id=each("depots", lambda: rng.choice([None, rng.choice(vehicles).depot_id]), None),
    )


def day_with_profiles(seed, **options):
    """A day on which some types drive on roads of their own, with other lengths, times and gaps."""
    rng = np.random.default_rng(seed)
    problem = (day_with_goods if seed % 2 else working_day)(seed, **options)
    own = problem.roads_of().distance

    def profile(name):
        distance = np.where(np.isinf(own), 40, own) * rng.uniform(0.5, 1.5, own.shape) // 1
        distance[rng.random(own.shape) < rng.choice([0, 0.15])] = math.inf
        distance[:, rng.integers(1, len(problem.nodes))] *= rng.choice([1, 1, 1e9])
        distance[distance > 1e8] = math.inf
        return Profile(name, distance, 2 * GRID * rng.integers(0, 4, own.shape))

    fleet = [*problem.vehicles, *problem.vehicles[: 2 - len(problem.vehicles)]]
    names = rng.permutation([None, "bike", "truck"]).tolist()
    vehicles = [replace(old, name=f"type-{kind}", profile=names[kind % 3]) for kind, old in enumerate(fleet)]
    return replace(problem, vehicles=vehicles, profiles=[profile("bike"), profile("truck")])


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
