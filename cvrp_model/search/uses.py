"""Which rules a kernel has to mind.

The length of a tuple is part of its type. So for a plain problem, whose `beyond_plain` is empty, the answers are known
when the kernels are compiled, and the code of every other rule is left out.
"""

from ..engine.compiled import kernel
from .instance import MIXED_FLEET, OPEN_ROUTES, SEVERAL_LOADS, Instance


@kernel
def uses(instance: Instance, rule: int) -> bool:
    return len(instance.beyond_plain) > 0 and instance.rules & rule != 0


@kernel
def is_scheduled(instance: Instance) -> bool:
    """Whether this is the form of the search that minds the rules of time and money."""
    return len(instance.beyond_plain) > 1


@kernel
def type_count(instance: Instance) -> int:
    return len(instance.vehicles) if uses(instance, MIXED_FLEET) else 1


@kernel
def load_kinds(instance: Instance) -> int:
    return int(instance.demand.shape[1]) if uses(instance, SEVERAL_LOADS) else 1


@kernel
def drives_back(instance: Instance, vehicle_type: int) -> bool:
    return not uses(instance, OPEN_ROUTES) or bool(instance.vehicles[vehicle_type].returns)
