"""Capacity: as one sum for each vehicle, or as a load that grows along each route."""

from collections.abc import Iterator

import numpy as np

from ..model.problem import DEPOT
from .common import ArcModel
from .highs import Relation
from .program import coarsen, total


def limit_total_load(model: ArcModel, kind: int) -> None:
    """All that a vehicle delivers fits into it. For a whole type, all fits into those of its vehicles that leave."""
    q, capacity = units(model, kind)

    def fits(k: int) -> Relation:
        delivered = total(q[j] * x for j in model.problem.customers for x in model.entering[j, k])
        return delivered <= capacity[k] * (total(model.leaving[DEPOT, k]) if model.tightened else 1)

    model.require("capacity", map(fits, model.groups))


def track_load(model: ArcModel, kind: int) -> None:
    """u[j] is the load delivered up to and including j. It grows along every arc, up to the vehicle's capacity."""
    if model.has(name := f"load_{kind}"):
        return
    (q, capacity), customers, driven = units(model, kind), model.problem.customers, model.driven
    largest = max(capacity.values(), default=0)
    u = model.variables(name, customers, bounds=lambda _, j: (q[j], largest))

    def grows(i: int, j: int) -> Relation:
        # Desrochers and Laporte's lifting: if the arc is driven the other way, the two loads are known as well.
        lifting = max(0, largest - q[i] - q[j]) * driven.get((j, i), 0) if model.tightened else 0
        return u[j] - u[i] >= q[j] - largest * (1 - driven[i, j]) + lifting

    def lifted_bounds(j: int) -> Iterator[Relation]:
        before = total(q[i] * driven[i, j] for i in customers if (i, j) in driven)
        after = total(q[i] * driven[j, i] for i in customers if (j, i) in driven)
        smaller = total((largest - capacity[k]) * x for k in model.groups for x in model.entering[j, k])
        yield u[j] >= q[j] + before
        yield u[j] + after <= largest - smaller

    model.require("load_grows", (grows(i, j) for i, j in model.customer_arcs))
    if model.tightened:
        model.require("load_fits", (bound for j in customers for bound in lifted_bounds(j)))


def units(model: ArcModel, kind: int) -> tuple[list[int], dict[int, int]]:
    """The demand of each node and the capacity of each vehicle, in numbers small enough for HiGHS."""
    network = model.network
    largest = int(network.largest_capacity[kind])
    capacity = coarsen(np.minimum(network.loads.capacity[:, kind], largest), largest)
    return coarsen(network.demand[:, kind], largest).tolist(), {k: int(capacity[t]) for k, t in model.type_of.items()}
