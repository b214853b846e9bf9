"""Who is visited on the day, with what load, and from which depot."""

import datetime
import math
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ..read.raw import Table
from .network import Network


@dataclass(frozen=True)
class Stop:
    """`customer` is an index into the customers table."""

    customer: int
    demand: tuple[float, ...]
    order_ids: tuple[str, ...] = ()


def further_loads(tables: dict[str, Table]) -> list[str]:
    return tables.get("orders", tables["customers"]).loads("demand")


def stops_of(tables: dict[str, Table], date: datetime.date) -> list[Stop]:
    """In the order of the customers table."""
    source = tables.get("orders", tables["customers"])
    loads = [source.values(name, 0.0) for name in ("demand", *(f"demand_{load}" for load in further_loads(tables)))]
    if source.name == "customers":
        return [Stop(customer, demand) for customer, demand in enumerate(zip(*loads, strict=True))]
    orders_of = defaultdict(list)
    for order, (name, day) in enumerate(zip(source.values("customer_id"), source.values("date", date), strict=True)):
        if day == date:
            orders_of[name].append(order)
    ids = source.values("id")
    return [
        Stop(
            customer,
            tuple(_exact_sum([load[order] for order in orders]) for load in loads),
            tuple(ids[order] for order in orders if ids[order]),
        )
        for customer, name in enumerate(tables["customers"].values("id"))
        if (orders := orders_of.get(name))
    ]


def _exact_sum(amounts: list[float]) -> float:
    """Adds the decimals that the user wrote, so that 0.1 + 0.2 is 0.3."""
    return float(sum(Decimal(repr(amount)) for amount in amounts))


def stops_by_depot(stops: list[Stop], tables: dict[str, Table], network: Network) -> list[list[Stop]]:
    depots = {name: index for index, name in enumerate(tables["depots"].values("id"))}
    if len(depots) == 1:
        return [stops]
    chosen = tables["customers"].values("depot_id")
    shares: list[list[Stop]] = [[] for _ in depots]
    for stop in stops:
        name = chosen[stop.customer]
        shares[depots[name] if name else _nearest_depot(stop.customer, len(depots), network)].append(stop)
    return shares


def _nearest_depot(customer: int, depots: int, network: Network) -> int:
    """By the way there and back, the first on a tie. Where no depot has both roads, by the one that there is."""
    place, candidates = np.array([depots + customer]), np.arange(depots)
    there, back = network.distance(candidates, place)[:, 0], network.distance(place, candidates)[0]
    return int(np.argmin(there + back if (there + back).min() < math.inf else np.minimum(there, back)))
