"""The loop: take a road, and cut and join two routes so that it is driven."""

import math

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, entry_point, kernel
from ..engine.compiled_chance import next_uniform
from ..model.problem import DEPOT
from .chains import Chains, charge_of, is_faulty, measure, reweigh

# Charges are in missing roads.
TEMPERATURE = 0.15
MOVES_BETWEEN_WEIGHINGS, MOVES_BETWEEN_LOOKS = 8192, 256
AT_A_FAULT_CHANCE, TAILS_CHANCE = 0.8, 0.3
LONGEST_PIECE = 3


@entry_point
def relink(chains: Chains, pieces: Records, spliced: NDArray[np.int32], moves: int) -> bool:
    """Returns whether no rule is broken any more. `pieces` has four for each of two routes."""
    faults = 0
    for move in range(moves):
        if not move % MOVES_BETWEEN_LOOKS:
            if not move % MOVES_BETWEEN_WEIGHINGS:
                reweigh(chains)
            faults = _list_faults(chains)
            if not faults:
                return True
        at_fault = _uniform(chains) < AT_A_FAULT_CHANCE
        customer = chains.at_fault[_below(chains, faults)] if at_fault else 1 + _below(chains, len(chains.ways) - 1)
        route, other = _draw_move(chains, customer, pieces)
        if route < 0:
            continue
        allowance = -TEMPERATURE * math.log(1.0 - _uniform(chains))
        allowance += chains.info[route].charge + chains.info[other].charge * (other != route)
        changed = 1 + (other != route)
        for side in range(changed):
            allowance -= charge_of(chains, other if side else route, pieces[side]) if allowance > 0 else 0.0
        if allowance > 0:
            _splice(chains, route, other, pieces, spliced)
    return False


@kernel
def _list_faults(chains: Chains) -> int:
    """The customers at a missing road, or on a route that breaks another rule."""
    count = 0
    for route in range(len(chains.info)):
        broken = is_faulty(chains.info[route])
        for position in range(1, chains.info[route].length - 1):
            customer = chains.order[route, position]
            if broken or chains.stops[customer].at_gap:
                chains.at_fault[count] = customer
                count += 1
    return count


@kernel
def _draw_move(chains: Chains, customer: int, pieces: Records) -> tuple[int, int]:
    """Fills in the pieces, and returns the routes that they make. The first is negative for no move."""
    inward = _below(chains, 2)
    near = chains.ways[customer, inward, int(_uniform(chains) ** 2 * chains.ways.shape[2])]
    origin, destination = (near, customer) if inward else (customer, near)
    origin = origin if origin != DEPOT else chains.order[_below(chains, len(chains.info)), 0]
    if destination == DEPOT:
        ending = _below(chains, len(chains.info))
        destination = chains.order[ending, chains.info[ending].length - 1]
    route, cut = chains.stops[origin].route, chains.stops[origin].position + 1
    other, other_cut = chains.stops[destination].route, chains.stops[destination].position
    length, other_length = chains.info[route].length, chains.info[other].length
    moved, traded = 1 + _below(chains, LONGEST_PIECE), _below(chains, LONGEST_PIECE + 1)
    if route == other:
        first, middle, end = (
            (cut, other_cut, other_cut + moved) if cut < other_cut else (other_cut, other_cut + moved, cut)
        )
        _lay(pieces[0], route, first, route, middle, end, route, end, length)
        pieces[0, 2].first, pieces[0, 2].end = first, middle
        return (route if first < middle < end < length else -1), route
    if _uniform(chains) < TAILS_CHANCE:
        _lay(pieces[0], route, cut, other, 1, 1, other, other_cut, other_length)
        _lay(pieces[1], other, other_cut, route, 1, 1, route, cut, length)
        return (route, other) if _below(chains, 2) else (other, route)
    # The piece that moves either begins at the destination or ends at the origin.
    if _below(chains, 2):
        first, end, other_first, other_end = cut, cut + traded, other_cut, other_cut + moved
    else:
        first, end, other_first, other_end = cut - moved, cut, other_cut - traded, other_cut
    _lay(pieces[0], route, first, other, other_first, other_end, route, end, length)
    _lay(pieces[1], other, other_first, route, first, end, other, other_end, other_length)
    return (route if min(first, other_first) > 0 and end < length and other_end < other_length else -1), other


@kernel
def _lay(pieces: Records, head: int, cut: int, middle: int, first: int, end: int, tail: int, on: int, to: int) -> None:
    pieces[0].route, pieces[0].first, pieces[0].end = head, 0, cut
    pieces[1].route, pieces[1].first, pieces[1].end = middle, first, end
    pieces[2].route, pieces[2].first, pieces[2].end = middle, 1, 1
    pieces[3].route, pieces[3].first, pieces[3].end = tail, on, to


@kernel
def _splice(chains: Chains, route: int, other: int, pieces: Records, spliced: NDArray[np.int32]) -> None:
    changed = 1 + (other != route)
    for side in range(changed):
        length = 0
        for piece in pieces[side]:
            for position in range(piece.first, piece.end):
                spliced[side, length] = chains.order[piece.route, position]
                length += 1
        chains.info[other if side else route].length = length
    for side in range(changed):
        own = other if side else route
        length = chains.info[own].length
        for position in range(1, length - 1):
            chains.order[own, position] = spliced[side, position]
        chains.order[own, length - 1] = chains.order[own, 0] + 1  # Each route keeps its own two ends.
        measure(chains, own)


@kernel
def _uniform(chains: Chains) -> float:
    return next_uniform(chains.random[0])


@kernel
def _below(chains: Chains, limit: int) -> int:
    return int(_uniform(chains) * limit)
