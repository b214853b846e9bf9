"""The charge for serving customers with another vehicle type than their usual one, or with none."""

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import kernel
from .instance import MOVE_COST, SKIPPING, Instance
from .state import Routes
from .uses import uses


@kernel
def charge_for(instance: Instance, vehicle_type: int, customer: int) -> float:
    if not uses(instance, MOVE_COST):
        return 0.0
    usual = instance.nodes[customer].usual_type
    return instance.move_cost if usual >= 0 and usual != vehicle_type else 0.0


@kernel
def charge_for_dropping(instance: Instance, customer: int) -> float:
    return float(instance.nodes[customer].drop_charge) if uses(instance, MOVE_COST) or uses(instance, SKIPPING) else 0.0


@kernel
def charge_for_all(instance: Instance, vehicle_type: int, customers: NDArray[np.int32]) -> float:
    charge = 0.0
    for index in range(len(customers) if uses(instance, MOVE_COST) else 0):
        charge += charge_for(instance, vehicle_type, customers[index])
    return charge


@kernel
def charge_for_route(instance: Instance, routes: Routes, vehicle_type: int, slot: int) -> float:
    return charge_for_all(instance, vehicle_type, routes.stops[slot, 1 : routes.info[slot].length + 1])
