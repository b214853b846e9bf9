"""A customer whom a plan leaves out, wholly or in part. It is listed once, however many visits it lacks."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from cvrp_model import Unserved

from .arrays import Floats
from .day import DepotProblem, Place
from .visits import goods_in_words


@dataclass(frozen=True)
class Missed:
    """`nodes` are the visits that are on no route, and `cause` says why the first is not."""

    depot: DepotProblem
    nodes: tuple[int, ...]
    cause: str

    @property
    def place(self) -> Place:
        orders = (order for node in self.nodes for order in self.depot.places[node].order_ids)
        return replace(self.depot.places[self.nodes[0]], order_ids=tuple(dict.fromkeys(orders)))

    @property
    def depot_id(self) -> str | None:
        return self.depot.depot_for(self.nodes[0])

    @property
    def demand(self) -> list[float]:
        return [self._total(kind) for kind in self.depot.problem.demand.T]

    @property
    def pickup(self) -> list[float]:
        return [self._total(kind) for kind in self.depot.problem.pickup.T]

    @property
    def priority(self) -> float:
        return self._total(self.depot.problem.priority)

    @property
    def skip_cost(self) -> float | None:
        return price if (price := self._total(self.depot.problem.skip_cost)) < math.inf else None

    @property
    def extent(self) -> str:
        """For a customer with several visits, a sentence on what it lacks."""
        visits, kinds = self.place.visits, self.depot.problem.load_names
        if visits == len(self.nodes):
            return f"None of its {visits} visits is planned." if visits > 1 else ""
        goods = goods_in_words(zip(kinds, self.demand, strict=True), zip(kinds, self.pickup, strict=True))
        return f"Only partly served, by {visits - len(self.nodes)} of its {visits} visits: that leaves {goods}."

    @property
    def reason(self) -> str:
        return f"{self.extent} {self.cause}" if self.extent else self.cause

    def _total(self, by_node: Floats) -> float:
        return float(sum(Decimal(repr(by_node.item(node))) for node in self.nodes))


def by_customer(depot: DepotProblem, unserved: Iterable[Unserved]) -> list[Missed]:
    visits = defaultdict(list)
    for left in unserved:
        visits[depot.places[left.customer].id].append(left)
    return [Missed(depot, tuple(left.customer for left in own), own[0].reason) for own in visits.values()]
