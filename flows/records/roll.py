"""The one way from customers' ids to a problem's nodes."""

from collections.abc import Iterable

from cvrp_model import Route

from .day import DepotProblem


class Roll:
    """The customers of one problem. `unplaced` has the nodes of those that no route has taken yet."""

    def __init__(self, depot: DepotProblem) -> None:
        self._nodes = {depot.places[node].id: node for node in depot.problem.customers}
        self.unplaced = dict(self._nodes)

    def __contains__(self, customer: str) -> bool:
        return customer in self._nodes

    def take(self, vehicle_type: int, trips: Iterable[Iterable[str]], repeats: bool = False) -> Route:
        """Leaves out strangers, and without `repeats` also those who are on a route already."""
        nodes = ([node for name in trip if (node := self._take(name, repeats))] for trip in trips)
        return Route.of_trips(vehicle_type, nodes)

    def _take(self, customer: str, repeats: bool) -> int | None:
        return self.unplaced.pop(customer, self._nodes.get(customer) if repeats else None)
