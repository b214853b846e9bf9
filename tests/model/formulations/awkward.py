"""Problems whose numbers lie at or beyond HiGHS's tolerances."""

import math

import numpy as np

from cvrp_model import Problem, VehicleType

HUGE = 99999999999
POINTS = np.array([(0, 0), (30, 0), (30, 4), (33, 0), (0, 20)])
DISTANCE = np.abs(POINTS[:, np.newaxis] - POINTS).sum(axis=2).astype(float)
ONE_EACH = [0, 1, 1, 1, 1]


def with_distance(value, *arcs):
    distance = DISTANCE.copy()
    for arc in arcs:
        distance[arc] = value
    return distance


def ring(distance):
    """The only roads lead from each node to the next."""
    return np.where(np.roll(np.eye(5), 1, axis=1), distance, math.inf)


AWKWARD = {
    "huge distance avoided": Problem(with_distance(HUGE, (0, 1), (2, 3), (4, 0)), ONE_EACH, [VehicleType(3, 2)]),
    "huge distance needed": Problem(with_distance(HUGE, *((i, 4) for i in range(4))), ONE_EACH, [VehicleType(3, 2)]),
    "huge distance beside windows": Problem(
        with_distance(HUGE, (0, 1), (2, 3)), ONE_EACH, [VehicleType(3, 2)], window_end=[math.inf, 45, 40, HUGE, 30]
    ),
    "beyond the solver's infinity": Problem(with_distance(1e25, (0, 1), (2, 3)), ONE_EACH, [VehicleType(3, 2)]),
    "one unit too heavy": Problem(DISTANCE, [0, 1e14, 1e14 + 1, 1e14, 1], [VehicleType(3e14, 2)]),
    "one unit too heavy for the cheap vehicle": Problem(
        DISTANCE, [0, 1e14, 1e14 + 1, 1e14, 1], [VehicleType(3e14, 2), VehicleType(4e14, 1, cost_per_distance=5)]
    ),
    "loads that span 20 digits": Problem(DISTANCE, [0, 1e10, 1e-10, 1 / 3, 1e10], [VehicleType(1.5e10, 2)]),
    "barely too late": Problem(ring(10), ONE_EACH, [VehicleType(4, 2)], window_end=[99, 99, 99, 99, 40 - 1e-5]),
    "late within tolerance": Problem(ring(10), ONE_EACH, [VehicleType(4, 2)], window_end=[99, 99, 99, 99, 40 - 5e-7]),
    "barely too far": Problem(DISTANCE, ONE_EACH, [VehicleType(4, 3, max_distance=74 - 1e-5)]),
    "barely too long": Problem(DISTANCE, ONE_EACH, [VehicleType(4, 3, max_minutes=74 - 1e-5)]),
    "only a detour is quick enough": Problem(
        np.minimum(ring(1), 500), ONE_EACH, [VehicleType(4, 2, max_distance=5, max_minutes=5, shift_end=5)]
    ),
    "priorities one unit apart": Problem(
        DISTANCE, ONE_EACH, [VehicleType(2, 1)], allow_unserved=True, priority=[1, 1e14, 1e14, 1e14 + 1, 1e14 + 2]
    ),
    "a loop without load or time": Problem.from_points([(0, 0), *[(9, 9)] * 4], [0] * 5, [VehicleType(0, 2)]),
    "an exact fleet beside a type of none": Problem(
        DISTANCE, ONE_EACH, [VehicleType(9, 0), VehicleType(2, 3)], exact_fleet=True
    ),
}
