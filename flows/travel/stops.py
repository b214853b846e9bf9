"""Who is visited on the day, with what load, and from which depot."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from cvrp_model import VehicleType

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
    nearest = (depot for part in parts for depot in _nearest_depots(part, tables, network))
    shares: list[list[Stop]] = [[] for _ in depots]
    for stop in stops:
        name = chosen[stop.customer]
        shares[depots[name] if name else next(nearest)].append(stop)
    return shares


def vehicles_at(depot_id: str, tables: dict[str, Table]) -> list[VehicleType]:
    fleet = fleet_of(tables["vehicles"], depot_id, further_loads(tables), benchmark=False, size=None)
    return [vehicle for vehicle, _ in fleet]


def able_vehicles(stops: list[Stop], tables: dict[str, Table], vehicles: list[VehicleType]) -> tuple[Flags, Flags]:
    """For each stop, whether one of these has the skills and the room, and whether it has them for a part at least."""
    able, in_part = np.zeros((2, len(stops)), np.bool_)
    if not stops:
        return able, in_part
    requires = tables["customers"].values("requires", ())
    demand = np.array([(stop.demand, stop.pickup) for stop in stops]).max(axis=1)
    for capacity, skills in {(each.capacities, frozenset(each.skills)) for each in vehicles}:
        skilled = np.array([skills.issuperset(requires[stop.customer]) for stop in stops])
        able |= skilled & (demand <= capacity).all(axis=1)
        in_part |= skilled & (np.sign(demand) <= np.sign(capacity)).all(axis=1)
    return able, in_part


def _nearest_depots(stops: list[Stop], tables: dict[str, Table], network: Network) -> Ints:
    """By the way there and back, the first on a tie. Where no depot has both roads, by the one that there is.

    A depot counts once for each profile of its vehicles. Where none has room for the load, room for a part will do, as
    it may then be divided. A stop that no depot can serve goes to the nearest of all, where the diagnosis says why.
    """
    ids = tables["depots"].values("id")
    crews = [(at, *crew) for at, name in enumerate(ids) for crew in network.by_profile(vehicles_at(name, tables))]
    abilities: Flags = np.array([able_vehicles(stops, tables, vehicles) for *_, vehicles in crews])
    whole, in_part = abilities[:, 0].T, abilities[:, 1].T
    able: Flags = np.where(whole.any(axis=1, keepdims=True), whole, in_part)
    depots, places = np.array([at for at, *_ in crews]), np.array([len(ids) + stop.customer for stop in stops])
    ruled_out = np.where(~able & able.any(axis=1, keepdims=True), np.inf, 0)
    there, back = ruled_out.copy(), ruled_out.copy()
    for profile, roads in {roads.profile: roads for _, roads, _ in crews}.items():
        own = np.array([each.profile == profile for _, each, _ in crews])
        there[:, own] += roads.distance(depots[own], places).T
        back[:, own] += roads.distance(places, depots[own])
    has_both = np.isfinite(there + back).any(axis=1, keepdims=True)
    return depots[np.lexsort((np.where(has_both, there + back, np.minimum(there, back)), ruled_out))[:, 0]]
