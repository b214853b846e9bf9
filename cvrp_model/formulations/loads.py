"""Capacity: as one sum for each vehicle, or as a load that grows along each route."""

from collections.abc import Iterator

import numpy as np

from ..model.problem import DEPOT
from .common import ArcModel
from .highs import Expression, Relation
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
        yield u[j] >= q[j] + before
        yield u[j] + after <= _room_at(model, j, capacity)

    model.require("load_grows", (grows(i, j) for i, j in model.customer_arcs))
    if model.tightened:
        model.require("load_fits", (bound for j in customers for bound in lifted_bounds(j)))


def limit_load_with_pickups(model: ArcModel, kind: int) -> None:
    """After each stop, what is still to be delivered and what has been collected fit into the vehicle together."""
    (q, capacity), customers, driven = units(model, kind), model.problem.customers, model.driven
    largest = max(capacity.values(), default=0)
    p = coarsen(model.network.pickup[:, kind], int(model.network.largest_capacity[kind])).tolist()
    to_deliver = model.variables(f"to_deliver_{kind}", customers, bounds=(0, largest))
    collected = model.variables(f"collected_{kind}", customers, bounds=lambda _, j: (p[j], largest))

    def handed_on(i: int, j: int) -> Iterator[Relation]:
        yield to_deliver[i] >= to_deliver[j] + q[j] - (largest + q[j]) * (1 - driven[i, j])
        yield collected[j] >= collected[i] + p[j] - largest * (1 - driven[i, j])

    model.require("goods_handed_on", (relation for arc in model.customer_arcs for relation in handed_on(*arc)))
    model.require("pickups_fit", (to_deliver[j] + collected[j] <= _room_at(model, j, capacity) for j in customers))


def _room_at(model: ArcModel, j: int, capacity: dict[int, int]) -> Expression:
    """The capacity of the vehicle that serves j, and the largest if none does."""
    largest = max(capacity.values(), default=0)
    return largest - total((largest - capacity[k]) * x for k in model.groups for x in model.entering[j, k])


def units(model: ArcModel, kind: int) -> tuple[list[int], dict[int, int]]:
    """The demand of each node and the capacity of each vehicle, in numbers small enough for HiGHS."""
    network = model.network
    largest = int(network.largest_capacity[kind])
    capacity = coarsen(np.minimum(network.loads.capacity[:, kind], largest), largest)
    return coarsen(network.demand[:, kind], largest).tolist(), {k: int(capacity[t]) for k, t in model.type_of.items()}
