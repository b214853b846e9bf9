"""Which rules a kernel has to mind.

The length of a tuple is part of its type. So the form of the search, which is the length of `beyond_plain`, is known
when the kernels are compiled, and the code of the rules that a form lacks is left out.
"""

from typing import Any

import numpy as np

from ..engine.compiled import kernel
from ..engine.compiled_lines import line_length, one_line_length
from ..engine.early_compiling import foreseen
from ..model.arrays import Floats
from ..model.problem import DEPOT
from .instance import MIXED_FLEET, OPEN_ROUTES, PAID_OR_PACED, PROFILES, SEVERAL_LOADS, Instance, form_for
from .state import SPARE_CELLS, Routes


def _form(instance_type: Any) -> int:
    return len(instance_type.types[Instance._fields.index("beyond_plain")])


@foreseen(lambda instance, rule: False if _form(instance) < form_for(rule) else None)
@kernel
def uses(instance: Instance, rule: int) -> bool:
    return len(instance.beyond_plain) > (rule >= PAID_OR_PACED) and instance.rules & rule != 0


@foreseen(lambda instance: _form(instance) > 1)
@kernel
def is_scheduled(instance: Instance) -> bool:
    """Whether this is the form of the search that minds every rule."""
    return len(instance.beyond_plain) > 1


@kernel
def is_customer(instance: Instance, node: int) -> bool:
    return node != DEPOT and (not is_scheduled(instance) or node < instance.first_base)


@kernel
def type_count(instance: Instance) -> int:
    return len(instance.vehicles) if uses(instance, MIXED_FLEET) else 1


@kernel
def load_kinds(instance: Instance) -> int:
    return int(instance.demand.shape[1]) if uses(instance, SEVERAL_LOADS) else 1


@kernel
def drives_back(instance: Instance, vehicle_type: int) -> bool:
    return not uses(instance, OPEN_ROUTES) or bool(instance.vehicles[vehicle_type].returns)


@kernel
def has_cells(routes: Routes, length: int) -> bool:
    """Whether a route of this length fits into its row."""
    return bool(length + SPARE_CELLS <= routes.stops.shape[1])


@kernel
def row_for(instance: Instance, vehicle_type: int, node: int) -> int:
    """Where the matrices have this node's legs on the roads of that type."""
    return int(node + instance.vehicles[vehicle_type].first_row) if uses(instance, PROFILES) else int(node)


@kernel
def leg(instance: Instance, vehicle_type: int, origin: int, destination: int) -> float:
    if destination == DEPOT and (origin == DEPOT or not drives_back(instance, vehicle_type)):
        return 0.0
    return distance_from(instance, row_for(instance, vehicle_type, origin), destination)


@kernel
def distance_from(instance: Instance, row: int, destination: int) -> float:
    if len(instance.lines.positions):
        return one_line_length(instance.lines, row, destination)
    return float(instance.distance[row, destination])


@kernel
def distance_to(instance: Instance, row: int, origin: int) -> float:
    if len(instance.lines.positions):
        return one_line_length(instance.lines, row, origin)
    return float(instance.distance_into[row, origin])


@kernel
def legs_at(instance: Instance, routes: Routes, slot: int, row: int) -> tuple[Floats, Floats]:
    """The ways into this row's node and out of it, by node. They hold for the stops of this route at least."""
    if not len(instance.lines.positions):
        return instance.distance_into[row], instance.distance[row]
    for position in range(routes.info[slot].length + 2):
        stop = np.uint32(routes.stops[slot, np.uint32(position)])
        routes.measured[stop] = line_length(instance.lines, row, stop)
    return routes.measured, routes.measured
