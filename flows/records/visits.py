"""Under --split-orders one customer has several visits. They differ only in what they deliver and collect."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, SupportsFloat

from pydantic import BaseModel

from cvrp_model import VehicleType, wording

DIVIDED = "--split-orders divided "
CARGO_COLUMNS = ("order_ids", "demand", "pickup")


class SplitVisit(BaseModel):
    """`stop` counts the route's customers from 1. The amounts go by the name of the kind of load."""

    customer_id: str
    depot_id: str
    vehicle_id: str
    stop: int
    order_ids: list[str]
    demand: dict[str, float]
    pickup: dict[str, float]

    @property
    def written(self) -> "WrittenVisit":
        demand, pickup = (next(iter(side.values()), None) for side in (self.demand, self.pickup))
        return WrittenVisit.of(self.customer_id, "|".join(self.order_ids), demand, pickup)


class Cargo(NamedTuple):
    """What tells one visit from another: its orders and the first kind of load. None is not known."""

    orders: frozenset[str] | None = None
    demand: float | None = None
    pickup: float | None = None

    @classmethod
    def of(cls, orders: str, demand: object, pickup: object) -> "Cargo":
        """From the cells of any of our files, each of which lists the orders in its own way."""
        names = frozenset(filter(None, map(str.strip, re.split(r"""[][|,'"]""", orders))))
        return cls(names or None, _amount(demand), _amount(pickup))

    def describes(self, other: "Cargo") -> bool:
        return all(said in (None, true) for said, true in zip(self, other, strict=True))


class WrittenVisit(str):
    """A customer's id in a written plan, which passes for the plain id, with what its row says of the cargo."""

    cargo: Cargo

    @classmethod
    def of(cls, customer: str, orders: str, demand: object, pickup: object) -> "WrittenVisit":
        visit = cls(customer)
        visit.cargo = Cargo.of(orders, demand, pickup)
        return visit


def cargo_of(customer: str) -> Cargo:
    return customer.cargo if isinstance(customer, WrittenVisit) else Cargo()


def told_apart(customers: Sequence[str]) -> list[str]:
    """The ids, with the cargo spelt out behind each that comes more than once."""

    def spelt(cargo: Cargo) -> str:
        return f" of {sorted(cargo.orders or ())} with {cargo.demand or 0} and {cargo.pickup or 0}"

    visits = Counter(filter(None, customers))
    return [name + spelt(cargo_of(name)) if visits[name] > 1 else name for name in customers]


def capacities_for(fleet: Iterable[VehicleType], needs: Collection[str], depot: str | None) -> list[tuple[float, ...]]:
    """Those of the vehicles that may serve a customer. A limit of 0 keeps a vehicle at the depot."""
    able = (
        vehicle
        for vehicle in fleet
        if 0 not in (vehicle.count, vehicle.max_stops, vehicle.max_minutes, vehicle.max_distance)
        and all(skill in vehicle.skills for skill in needs)
        and (depot is None or vehicle.depot_id in (None, depot))
    )
    return list(dict.fromkeys(vehicle.capacities for vehicle in able))


def fits(amounts: Iterable[SupportsFloat], capacity: Iterable[SupportsFloat]) -> bool:
    return all(float(amount) <= float(limit) for amount, limit in zip(amounts, capacity, strict=True))


def division_warning(visits: Counter[str]) -> list[str]:
    """`visits` counts them for each customer."""
    divided = [f"{name} into {count} visits" for name, count in visits.items() if count > 1]
    caveat = "A status or a bound holds for that division only."
    return [f"{DIVIDED}the load of {wording.listed_briefly(divided)}. {caveat}"] if divided else []


def goods_in_words(demand: Iterable[tuple[str, float]], pickup: Iterable[tuple[str, float]]) -> str:
    """Such as `5 (load) to deliver and 2 (load) to collect`."""
    sides = {"deliver": demand, "collect": pickup}
    amounts = {verb: [f"{wording.amount(size)} ({kind})" for kind, size in own if size] for verb, own in sides.items()}
    return " and ".join(f"{', '.join(own)} to {verb}" for verb, own in amounts.items() if own)


def _amount(cell: object) -> float | None:
    """To the digits that survive a spreadsheet."""
    try:
        return float(f"{float(str(cell).replace(',', '.')):.12g}")
    except ValueError:
        return None
