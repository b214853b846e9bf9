"""What the search charges for a rule that it breaks for a while. No such plan ever counts as the best."""

from typing import Any

from ..engine.compiled import kernel
from .instance import Instance
from .state import State

DOUBLING_ABSENCES = 150


@kernel
def overload_of(route: Any) -> int:
    """In the first kind of load. The others are always kept."""
    return int(max(0, -route.room)) if route.length else 0


@kernel
def change_in_overload(state: State) -> int:
    change = 0
    for index in range(state.tally[0].touched if state.tally[0].overload_price else 0):
        slot = state.journal.touched[index]
        change += overload_of(state.routes.info[slot]) - overload_of(state.journal.info[slot])
    return change


@kernel
def absence_price(instance: Instance, state: State, customer: int) -> float:
    price = state.tally[0].absence_price * (1 + state.routes.absences[customer] / DOUBLING_ABSENCES)
    return float(price * instance.nodes[customer].priority)
