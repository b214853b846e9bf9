"""How --split-orders divides a customer's load over several visits, where no vehicle holds it whole."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise, zip_longest
from operator import add
from typing import NamedTuple

from cvrp_model import VehicleType, wording

from ..faults import Fault
from ..records.columns import AMOUNTS
from ..records.tables import Table
from ..records.visits import capacities_for, fits
from .stops import Stop, further_loads

MOST_VISITS = 200
_DECIMALS = 3  # Of the kinds of load that do not fill a vehicle, unless the input has more
_SHARE_DIGITS = 5  # Of a share of a skip_cost or a priority, likewise
_FLOAT_DIGITS = 15

Amounts = tuple[Fraction, ...]  # For each kind of load
Room = tuple[Fraction | float, ...]  # A float only for infinity


class _Goods(NamedTuple):
    """An order, a piece of one, or all that a visit has."""

    demand: Amounts
    pickup: Amounts
    order_ids: tuple[str, ...] = ()

    @property
    def peak(self) -> Amounts:
        """The pickup comes on board after the delivery."""
        return tuple(map(max, self.demand, self.pickup))

    def along_with(self, other: "_Goods") -> "_Goods":
        demand, pickup = tuple(map(add, self.demand, other.demand)), tuple(map(add, self.pickup, other.pickup))
        return _Goods(demand, pickup, (*self.order_ids, *other.order_ids))


def divide(stops: list[Stop], fleet: Sequence[VehicleType], tables: dict[str, Table]) -> tuple[list[Stop], list[Fault]]:
    """The visits, and a fault for each customer who would get too many. One that no division helps stays whole."""
    customers, visits, faults = tables["customers"], [], []
    requires, homes = customers.values("requires", ()), customers.values("depot_id")
    capacities_of = cache(partial(capacities_for, fleet))
    for stop in stops:
        peak = tuple(map(max, stop.demand, stop.pickup))
        capacities = capacities_of(tuple(requires[stop.customer]), homes[stop.customer])
        if any(fits(peak, capacity) for capacity in capacities):
            visits.append(stop)
            continue
        rooms = [tuple(_exact(limit) if limit < math.inf else limit for limit in each) for each in capacities]
        orders = list(_orders(stop, tables))
        if not rooms or any(_loads_needed(order.peak, rooms) == math.inf for order in orders):
            visits.append(stop)
        elif parts := _packed(orders, rooms):
            visits += _as_stops(stop, parts)
        else:
            problem = (
                f"--split-orders would make more than {MOST_VISITS} visits of its load of "
                f"{wording.listed([wording.amount(each) for each in peak])}."
            )
            remedy = "Check that the loads and the capacities are in the same unit."
            faults.append(customers.fault(stop.customer, None, problem, remedy))
    return visits, faults


def share_of(total: float | None, stop: Stop) -> float | None:
    """A visit's part of its customer's skip_cost or priority. The parts add up to it, and none is lost to rounding."""
    if not stop.weights or not total or total == math.inf:
        return total
    whole = _exact(total)
    unit = min(_last_digit(whole), Fraction(10) ** (math.floor(math.log10(total)) + 1 - _SHARE_DIGITS))
    units = [max(1, math.floor(whole / unit * weight)) for weight in stop.weights]
    units[units.index(max(units))] += int(whole / unit) - sum(units)
    return float(units[stop.visit - 1] * unit)


def _orders(stop: Stop, tables: dict[str, Table]) -> Iterator[_Goods]:
    """Rows with one id are lines of one order. The customer's own row counts as an order without an id."""
    kinds = ["", *(f"_{load}" for load in further_loads(tables))]

    def goods(table: Table, row: int, stems: Sequence[str | None], *ids: str) -> _Goods:
        demand, pickup = (
            tuple(_exact(table.columns[name][row] or 0) if name in table else Fraction(0) for name in names)
            for names in ([f"{stem}{kind}" if stem else "" for kind in kinds] for stem in stems)
        )
        return _Goods(demand, pickup, ids)

    yield goods(tables["customers"], stop.customer, (None, "pickup") if stop.orders else AMOUNTS)
    by_id: dict[str | int, _Goods] = {}
    for row in stop.orders:
        orders = tables["orders"]
        name = orders.columns["id"][row] if "id" in orders else None
        if name in by_id:
            by_id[name] = by_id[name].along_with(goods(orders, row, AMOUNTS))
        else:
            by_id[name or row] = goods(orders, row, AMOUNTS, *filter(None, [name]))
    yield from by_id.values()


def _packed(orders: list[_Goods], rooms: list[Room]) -> list[_Goods] | None:
    """First fit, the largest first. None if that takes too many visits."""
    pieces = []
    for order in orders:
        if _loads_needed(order.peak, rooms) > MOST_VISITS:
            return None
        room, nothing = min(rooms, key=lambda room: _loads_needed(order.peak, [room])), tuple(0 * a for a in order.peak)
        sides = zip_longest(_full_loads(order.demand, room), _full_loads(order.pickup, room), fillvalue=nothing)
        pieces += [_Goods(demand, pickup, order.order_ids) for demand, pickup in sides]
    visits: list[_Goods] = []
    for piece in sorted(pieces, key=lambda piece: -_loads_needed(piece.peak, rooms)):
        for index, visit in enumerate(visits):
            joined = visit.along_with(piece)
            if any(fits(joined.peak, room) for room in rooms):
                visits[index] = joined
                break
        else:
            visits.append(piece)
        if len(visits) > MOST_VISITS:
            return None
    return visits


def _full_loads(amounts: Amounts, room: Room) -> list[Amounts]:
    """Full loads of the kind that fills the vehicle first, and a rest. The other kinds go along in proportion."""
    loads = _loads_needed(amounts, [room])
    if loads <= 1:
        return [amounts]

    def parts(amount: Fraction, limit: Fraction | float) -> list[Fraction]:
        # Rounding the running total, and not each part, keeps every part within the limit.
        unit = min(Fraction(1, 10**_DECIMALS), *map(_last_digit, (amount, min(limit, amount))))
        so_far = [amount * count / Fraction(loads) // unit * unit for count in range(math.ceil(loads))]
        return [after - before for before, after in pairwise([*so_far, amount])]

    return list(zip(*map(parts, amounts, room), strict=True))


def _loads_needed(amounts: Amounts, rooms: Sequence[Room]) -> Fraction | float:
    """How many times these amounts fill the vehicle that suits them best."""

    def filled(room: Room) -> Fraction | float:
        pairs = zip(amounts, room, strict=True)
        return max((amount / limit if limit else math.inf for amount, limit in pairs if amount), default=0)

    return min(map(filled, rooms))


def _as_stops(stop: Stop, parts: list[_Goods]) -> Iterator[Stop]:
    """A visit weighs as much as the largest share that it has of any of the customer's amounts."""
    totals = [_exact(total) for total in (*stop.demand, *stop.pickup)]
    sizes = [
        max(amount / total for amount, total in zip((*part.demand, *part.pickup), totals, strict=True) if total)
        for part in parts
    ]
    weights = tuple(size / sum(sizes) for size in sizes)
    for number, part in enumerate(parts, 1):
        yield replace(
            stop,
            demand=tuple(map(float, part.demand)),
            pickup=tuple(map(float, part.pickup)),
            order_ids=tuple(filter(part.order_ids.__contains__, stop.order_ids)),
            visit=number,
            weights=weights,
        )


def _exact(amount: float) -> Fraction:
    """The decimal that was meant, as the post-check reads it."""
    return Fraction(f"{amount:.{_FLOAT_DIGITS}g}")


def _last_digit(amount: Fraction | float) -> Fraction:
    """0.01 for 2.25, and 1 for a whole number."""
    unit = Fraction(1)
    while amount % unit:
        unit /= 10
    return unit
