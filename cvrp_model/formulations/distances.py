"""The limit on a route's length."""

import math
from collections.abc import Iterator

import numpy as np

from ..model.problem import DEPOT, TOLERANCE
from .common import ArcModel
from .highs import Relation
from .program import total

_FULL = 1000.0  # Lengths are counted in thousandths of the limit, whatever their unit.
_LIMIT = _FULL + 0.01


def limit_distance(model: ArcModel, k: int) -> None:
    kind, size = model.groups[k]
    limit = model.problem.vehicles[kind].max_distance + TOLERANCE
    if limit == math.inf:
        return
    d = (np.minimum(model.network.distance[kind], 2 * limit) * (_FULL / limit)).tolist()
    x = {(i, j): variable for (i, j, vehicle), variable in model.x.items() if vehicle == k}
    model.require("max_distance", [total(d[i][j] * x[i, j] for i, j in x) <= _LIMIT * total(model.leaving[DEPOT, k])])
    if size == 1:
        return
    # With the vehicle index summed out, each customer records the distance driven up to it.
    so_far = model.variables(f"distance_{k}", model.problem.customers, bounds=(0, _LIMIT))

    def grows() -> Iterator[Relation]:
        for i, j in x:
            if i == DEPOT:
                yield so_far[j] >= d[i][j] * x[i, j]
            elif j == DEPOT:
                yield so_far[i] + d[i][j] * x[i, j] <= _LIMIT
            else:
                yield so_far[j] >= so_far[i] + d[i][j] - (_LIMIT + d[i][j]) * (1 - x[i, j])

    model.require("distance_grows", grows())
