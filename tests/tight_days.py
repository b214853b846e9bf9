"""Invented days that are built around a valid plan, and leave little room for any other."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from cvrp_model import Problem, Route, VehicleType

TRAITS = ("skills", "windows", "roads")
FULLNESS, CAPACITIES = 0.98, (500, 750, 1000)
SKILLS, SKILLED_SHARE, NEEDING_SHARE = ("cold", "crane", "hazmat"), 0.15, 0.6
WINDOW_MINUTES, SERVICE_MINUTES, LEAVING = 30, 5, 360
MISSING_SHARE = 0.8


def tight_day(seed, stops, traits: Collection[str] = TRAITS):
    """A problem whose fleet is 98% full, and the routes that were planted in it."""
    chance = np.random.default_rng(seed)
    points = np.vstack([[0, 0], chance.uniform(-20, 20, (stops, 2))])
    distance = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    tours = _overlapping_tours(points, distance, max(3, stops // chance.integers(6, 21)), chance)
    demand, requires, vehicles = np.zeros(stops + 1), [set() for _ in points], []
    holders = {skill: chance.permutation(len(tours))[: max(1, round(SKILLED_SHARE * len(tours)))] for skill in SKILLS}
    for index, tour in enumerate(tours):
        capacity = int(chance.choice(CAPACITIES))
        shares = chance.dirichlet(np.full(len(tour), 2))
        demand[tour] = 1 + chance.multinomial(round(FULLNESS * capacity) - len(tour), shares)
        skills = [skill for skill in SKILLS if index in holders[skill] and "skills" in traits]
        for stop in tour:
            requires[stop] = {skill for skill in skills if chance.random() < NEEDING_SHARE}
        vehicles.append(VehicleType(capacity, 1, name=f"van {index + 1}", skills=skills))
    rules = _windows_around(tours, distance, chance) if "windows" in traits else {}
    if "roads" in traits:
        distance = _with_few_roads(tours, distance, chance)
    problem = Problem(distance, demand, vehicles, requires=requires, **rules)
    return problem, [Route(index, tuple(tour)) for index, tour in enumerate(tours)]


def _overlapping_tours(points, distance, count, chance):
    """Each serves a blurred sector, always on to the nearest stop. So they are sensible, but far from the shortest."""
    bearing = np.arctan2(*points[1:].T) + chance.normal(0, 2 * np.pi / count, len(points) - 1)
    tours = []
    for sector in np.array_split(1 + np.argsort(bearing % (2 * np.pi)), count):
        left, tour = sector.tolist(), [0]
        while left:
            tour.append(left.pop(distance[tour[-1], left].argmin()))
        tours.append(tour[1:])
    return tours


def _windows_around(tours, distance, chance):
    arrival = np.zeros(len(distance))
    for tour in tours:
        driven = np.cumsum([distance[leg] for leg in pairwise([0, *tour])])  # At a kilometre a minute
        arrival[tour] = LEAVING + driven + SERVICE_MINUTES * np.arange(len(tour))
    opens, is_customer = arrival - chance.uniform(0, WINDOW_MINUTES, len(arrival)), arrival > 0
    return {
        "window_start": np.where(is_customer, opens, LEAVING),
        "window_end": np.where(is_customer, opens + WINDOW_MINUTES, np.inf),
        "service_minutes": SERVICE_MINUTES * is_customer,
    }


def _with_few_roads(tours, distance, chance):
    """Each direction of each pair is closed on its own, to and from the depot too."""
    is_open = (chance.random(distance.shape) >= MISSING_SHARE) | np.eye(len(distance), dtype=bool)
    for tour in tours:
        is_open[[0, *tour], [*tour, 0]] = True
    return np.where(is_open, distance, np.inf)
