"""Routes that may break rules, and what that is charged. Lateness is "time warp" (Nagata, Bräysy, Dullaert, 2010)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, kernel, records, subroutine
from ..model.arrays import Flags, Floats, Ints

LATE, LOAD, SKILL = range(3)
GAP_WEIGHT = 0.5  # At first, for each of its two ends
ANY_FAULT = 0.6  # Without this step, most routes would hover just beyond a limit.
# At each weighing, a fault adds to its weight, and what was added before fades.
RISE, GAP_RISE, FADING = 0.1, 0.125, 0.97
_DRIFT = 1e-9

# The customers, and then a start and an end for each route. "Before" includes the stop, and so does "after".
STOP = records(
    node=np.int64,
    opens=np.float64,
    closes=np.float64,
    service=np.float64,
    gap_weight=np.float64,  # Charged for each missing road at this stop
    at_gap=np.bool_,
    route=np.int64,
    position=np.int64,
    legs_before=np.float64,
    departure=np.float64,
    warp_before=np.float64,
    latest_arrival=np.float64,
    warp_after=np.float64,
)
CHAIN = records(
    vehicle=np.int64,
    length=np.int64,  # With both ends
    charge=np.float64,
    faults=(np.float64, 3),  # In minutes, mean orders and customers
    weights=(np.float64, 3),
)
PIECE = records(route=np.int64, first=np.int64, end=np.int64)  # Of adjacent positions


class Chains(NamedTuple):
    info: Records
    stops: Records
    order: NDArray[np.int32]  # [route, position]
    # [stop, column]: each kind of load in mean orders, and then a 1 for each vehicle type that may not serve the stop
    amounts: Floats
    amounts_before: Floats
    capacity: Floats  # [vehicle type, kind]
    is_gap: Flags  # [from, to], by node. The last node stands for the end of an open route.
    leg_charge: NDArray[np.float32]
    minutes: Floats
    units: Floats  # What each kind of fault is charged, before its weight
    ways: Ints  # [customer, out or in, rank]: the nearest nodes along a road, in good time
    at_fault: Ints  # Room for a list of customers
    random: Records  # One record


@kernel
def leg_charge(chains: Chains, origin: Any, destination: Any) -> float:
    here, there = chains.stops[origin], chains.stops[destination]
    gap = here.gap_weight + there.gap_weight
    return float(chains.leg_charge[here.node, there.node] + gap * chains.is_gap[here.node, there.node])


@kernel
def drive(chains: Chains, origin: Any, destination: Any) -> float:
    return float(chains.minutes[chains.stops[origin].node, chains.stops[destination].node])


@kernel
def charge_of(chains: Chains, route: int, pieces: Records) -> float:
    """For this route's vehicle. The first piece begins a route, the last ends one, and the others may be empty."""
    chain, last = chains.info[route], np.uint32(chains.order[pieces[0].route, pieces[0].end - 1])
    legs, clock, warp = chains.stops[last].legs_before, chains.stops[last].departure, chains.stops[last].warp_before
    for piece in pieces[1:-1]:
        for position in range(piece.first, piece.end):
            following = np.uint32(chains.order[piece.route, position])
            stop, arrival = chains.stops[following], clock + drive(chains, last, following)
            legs, warp = legs + leg_charge(chains, last, following), warp + max(0.0, arrival - stop.closes)
            clock, last = min(max(arrival, stop.opens), stop.closes) + stop.service, following
    tail = pieces[-1]
    following, end = np.uint32(chains.order[tail.route, tail.first]), np.uint32(chains.order[tail.route, tail.end - 1])
    stop = chains.stops[following]
    legs += leg_charge(chains, last, following) + chains.stops[end].legs_before - stop.legs_before
    warp += stop.warp_after + max(0.0, clock + drive(chains, last, following) - stop.latest_arrival)
    overload, kinds = 0.0, chains.capacity.shape[1]
    for kind in range(kinds):
        overload += max(0.0, _amount(chains, pieces, kind) - chains.capacity[chain.vehicle, kind])
    unskilled = _amount(chains, pieces, kinds + chain.vehicle)
    return float(legs + _fault_charge(chains, chain, warp, overload, unskilled))


@kernel
def _fault_charge(chains: Chains, chain: Any, warp: float, overload: float, unskilled: float) -> float:
    late = chain.weights[LATE] * (chains.units[LATE] * warp + ANY_FAULT * (warp > _DRIFT))
    full = chain.weights[LOAD] * (chains.units[LOAD] * overload + ANY_FAULT * (overload > _DRIFT))
    return float(late + full + chain.weights[SKILL] * chains.units[SKILL] * unskilled)


@kernel
def _amount(chains: Chains, pieces: Records, column: int) -> float:
    total = 0.0
    for piece in pieces:
        order, before = chains.order[piece.route], chains.amounts_before
        total += (
            before[np.uint32(order[piece.end - 1]), column] - before[np.uint32(order[max(piece.first - 1, 0)]), column]
        )
    return total


@kernel
def is_faulty(chain: Any) -> bool:
    return bool(chain.faults[LATE] + chain.faults[LOAD] + chain.faults[SKILL] > _DRIFT)


@kernel
def reweigh(chains: Chains) -> None:
    for stop in chains.stops[: len(chains.ways)]:
        stop.gap_weight = GAP_WEIGHT + FADING * (stop.gap_weight - GAP_WEIGHT) + GAP_RISE * stop.at_gap
    for route in range(len(chains.info)):
        chain = chains.info[route]
        for fault in range(len(chains.units)):
            chain.weights[fault] = 1 + FADING * (chain.weights[fault] - 1) + RISE * (chain.faults[fault] > _DRIFT)
        measure(chains, route)


@subroutine
def measure(chains: Chains, route: int) -> None:
    """Bring the figures of a route and of its stops up to date."""
    chain, order, before = chains.info[route], chains.order[route], chains.amounts_before
    chains.stops[order[0]].departure = chains.stops[order[0]].opens
    for position in range(1, chain.length):
        origin, destination = order[position - 1], order[position]
        last, stop = chains.stops[origin], chains.stops[destination]
        arrival = last.departure + drive(chains, origin, destination)
        stop.route, stop.position, stop.at_gap = route, position, chains.is_gap[last.node, stop.node]
        last.at_gap |= stop.at_gap
        stop.legs_before = last.legs_before + leg_charge(chains, origin, destination)
        stop.warp_before = last.warp_before + max(0.0, arrival - stop.closes)
        stop.departure = min(max(arrival, stop.opens), stop.closes) + stop.service
        for column in range(before.shape[1]):
            before[destination, column] = before[origin, column] + chains.amounts[destination, column]
    end, kinds = order[chain.length - 1], chains.capacity.shape[1]
    chains.stops[end].latest_arrival = chains.stops[end].closes
    for position in range(chain.length - 2, 0, -1):
        stop, following = chains.stops[order[position]], chains.stops[order[position + 1]]
        latest = following.latest_arrival - drive(chains, order[position], order[position + 1]) - stop.service
        stop.warp_after = following.warp_after + max(0.0, stop.opens - latest)
        stop.latest_arrival = max(min(latest, stop.closes), stop.opens)
    warp, overload, unskilled = chains.stops[end].warp_before, 0.0, before[end, kinds + chain.vehicle]
    for kind in range(kinds):
        overload += max(0.0, before[end, kind] - chains.capacity[chain.vehicle, kind])
    chain.faults[LATE], chain.faults[LOAD], chain.faults[SKILL] = warp, overload, unskilled
    chain.charge = chains.stops[end].legs_before + _fault_charge(chains, chain, warp, overload, unskilled)
