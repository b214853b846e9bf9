"""Who is visited on the day, with what load, and from which depot."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..records.arrays import Flags, Ints
from ..records.columns import AMOUNTS
from ..records.tables import Table
from .fleet import fleet_of
from .network import Network

_PAIRS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Stop:
    """`customer` is an index into the customers table, and `orders` are indexes into the orders table.

    Where the load is divided, this is the customer's `visit` with that number, and each visit has one of the `weights`.
    """

    customer: int
    demand: tuple[float, ...]
    pickup: tuple[float, ...]
    order_ids: tuple[str, ...] = ()
    orders: tuple[int, ...] = ()
    visit: int = 1
    weights: tuple[Fraction, ...] = ()


def further_loads(tables: dict[str, Table]) -> list[str]:
    return tables.get("orders", tables["customers"]).loads("demand")


def stops_of(tables: dict[str, Table], date: datetime.date) -> list[Stop]:
    """In the order of the customers table. A customer's own pickup comes on top of its orders'."""
    customers, kinds = tables["customers"], ["", *(f"_{load}" for load in further_loads(tables))]
    source = tables.get("orders", customers)
    loads, pickups = ([source.values(stem + kind, 0.0) for kind in kinds] for stem in AMOUNTS)
    if source is customers:
        amounts = zip(zip(*loads, strict=True), zip(*pickups, strict=True), strict=True)
        return [Stop(customer, *own) for customer, own in enumerate(amounts)]
    standing = [customers.values(f"pickup{kind}", 0.0) for kind in kinds]
    orders_of = defaultdict(list)
    for order, (name, day) in enumerate(zip(source.values("customer_id"), source.values("date", date), strict=True)):
        if day == date:
            orders_of[name].append(order)
    ids = source.values("id")
    return [
        Stop(
            customer,
            tuple(_exact_sum([load[order] for order in orders]) for load in loads),
            tuple(
                _exact_sum([own[customer], *(load[order] for order in orders)])
                for own, load in zip(standing, pickups, strict=True)
            ),
            tuple(dict.fromkeys(ids[order] for order in orders if ids[order])),
            tuple(orders),
        )
        for customer, name in enumerate(tables["customers"].values("id"))
        if (orders := orders_of.get(name))
    ]


def _exact_sum(amounts: list[float]) -> float:
    """Adds the decimals that the user wrote, so that 0.1 + 0.2 is 0.3."""
    return float(sum(Decimal(repr(amount)) for amount in amounts if amount))


def stops_by_depot(stops: list[Stop], tables: dict[str, Table], network: Network) -> list[list[Stop]]:
    depots = {name: index for index, name in enumerate(tables["depots"].values("id"))}
    if len(depots) == 1:
        return [stops]
    chosen = tables["customers"].values("depot_id")
    free = [stop for stop in stops if not chosen[stop.customer]]
    step = max(1, _PAIRS_AT_ONCE // len(depots))
    parts = (free[start : start + step] for start in range(0, len(free), step))
    nearest = (depot for part in parts for depot in _nearest_depots(part, _able_depots(part, tables), network))
    shares: list[list[Stop]] = [[] for _ in depots]
    for stop in stops:
        name = chosen[stop.customer]
        shares[depots[name] if name else next(nearest)].append(stop)
    return shares


def _able_depots(stops: list[Stop], tables: dict[str, Table]) -> Flags:
    """[stop, depot]: one of the depot's vehicles has both the skills and the room.

    Where no depot has, the skills and room for a part will do, as the load may then be divided.
    """
    requires = tables["customers"].values("requires", ())
    demand = np.array([(stop.demand, stop.pickup) for stop in stops]).max(axis=1)
    needs = [requires[stop.customer] for stop in stops]
    able, in_part = np.zeros((2, len(stops), len(tables["depots"])), np.bool_)
    for depot, name in enumerate(tables["depots"].values("id")):
        fleet = fleet_of(tables["vehicles"], name, further_loads(tables), benchmark=False, size=None)
        for capacity, skills in {(each.capacities, frozenset(each.skills)) for each, _ in fleet if each.count != 0}:
            skilled = np.array([skills.issuperset(need) for need in needs])
            able[:, depot] |= skilled & (demand <= capacity).all(axis=1)
            in_part[:, depot] |= skilled & (np.sign(demand) <= np.sign(capacity)).all(axis=1)
    return np.where(able.any(axis=1, keepdims=True), able, in_part)


def _nearest_depots(stops: list[Stop], able: Flags, network: Network) -> Ints:
    """By the way there and back, the first on a tie. Where no depot has both roads, by the one that there is.

    A stop that no depot can serve goes to the nearest of all, where the diagnosis says why.
    """
    candidates = np.arange(able.shape[1])
    places = np.array([len(candidates) + stop.customer for stop in stops])
    there, back = network.distance(candidates, places).T, network.distance(places, candidates)
    ruled_out = np.where(~able & able.any(axis=1, keepdims=True), np.inf, 0)
    there, back = there + ruled_out, back + ruled_out
    has_both = np.isfinite(there + back).any(axis=1, keepdims=True)
    return np.lexsort((np.where(has_both, there + back, np.minimum(there, back)), ruled_out))[:, 0]
