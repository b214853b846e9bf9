"""Moving and closing a reload. Insertions open them."""

import math

from ..engine.compiled import kernel
from ..model.problem import DEPOT
from .chance import uniform
from .editing import insert, remove
from .instance import Instance
from .state import State
from .timing import call_at, drive_to, finish_from, progress_at
from .trips import RELOAD_FIRST, has_room, mark_at
from .uses import is_customer, legs_at, row_for

ELSEWHERE_CHANCE = 0.5


@kernel
def shift_reload(instance: Instance, state: State, slot: int) -> None:
    """Take out the reload nearest the gap. If the route cannot do without, it goes back where it costs least."""
    routes = state.routes
    route, stops, gap, nearest = routes.info[slot], routes.stops[slot], state.journal.gaps[slot], 0
    for position in range(1, route.length):
        if not is_customer(instance, stops[position]) and (
            not nearest or abs(position - gap - 0.5) < gap - nearest + 0.5
        ):
            nearest = position
    remove(instance, state, slot, nearest, 1)
    if route.valid:
        return
    reload, lowest, choice = instance.vehicles[route.vehicle].reload, math.inf, nearest - 1
    barred, row = choice if uniform(state) < ELSEWHERE_CHANCE else 0, row_for(instance, route.vehicle, reload)
    into, out_of = legs_at(instance, routes, slot, row)
    for position in range(1, route.length):
        here, there, mark = stops[position], stops[position + 1], mark_at(instance, routes, slot, position)
        detour = into[here] + out_of[there] - routes.legs[slot, position]
        if (
            detour < lowest
            and position != barred
            and is_customer(instance, here)
            and is_customer(instance, there)
            and has_room(instance, routes, route.vehicle, mark, DEPOT, RELOAD_FIRST)
        ):
            trip = routes.trip[mark]
            so_far = progress_at(routes, mark, trip.ready_before)
            so_far = call_at(
                instance, so_far, reload, drive_to(instance, route.vehicle, here, reload), trip.ready_after
            )
            if (
                finish_from(so_far, drive_to(instance, route.vehicle, reload, there), routes.timing[there])[0]
                < math.inf
            ):
                lowest, choice = detour, position
    insert(instance, state, slot, choice, reload)
