"""The one way from customers' ids to a problem's nodes."""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cvrp_model import Route, Rule, check_route

from .day import DepotProblem
from .visits import Cargo, cargo_of

# Of the search for visits that fit their trips. Beyond it, a plan must say what each visit delivers.
_MOST_STEPS_BACK = 2_000

Trips = Iterable[Iterable[str]]


class _Trip(NamedTuple):
    """`nodes` goes along with `names`, and is 0 where none has been found."""

    vehicle_type: int
    names: list[str]
    nodes: list[int]


_Slot = tuple[_Trip, int]


class Roll:
    """The customers of one problem. `unplaced` has, for each, the nodes that no route has taken yet.

    Of a customer's several visits, an id means the one whose cargo it was written with, and else one that fits.
    """

    def __init__(self, depot: DepotProblem) -> None:
        self._depot, self.nodes = depot, depot.nodes_by_id
        # A list is replaced and never changed, so that all rolls of a depot can share them.
        self.unplaced = ChainMap({}, self.nodes)

    def __contains__(self, customer: str) -> bool:
        return customer in self.nodes

    def take(self, vehicle_type: int, trips: Trips, repeats: bool = False) -> Route:
        """Leaves out strangers, and without `repeats` also those who are on a route already."""
        return self.take_all([(vehicle_type, trips)], repeats)[0]

    def take_all(self, routes: Sequence[tuple[int, Trips]], repeats: bool = False) -> list[Route]:
        """Several routes at once, so that none takes a visit which only it could do without."""
        known = [(kind, [list(filter(self.__contains__, trip)) for trip in trips]) for kind, trips in routes]
        drafts = [[_Trip(kind, names, [0] * len(names)) for names in trips] for kind, trips in known]
        slots: defaultdict[str, list[_Slot]] = defaultdict(list)
        for trip in (trip for trips in drafts for trip in trips):
            for at, name in enumerate(trip.names):
                if len(slots[name]) < len(self.unplaced[name]):
                    slots[name].append((trip, at))
                elif repeats:
                    trip.nodes[at] = self.nodes[name][-1]
        for name in [name for name in slots if len(self.nodes[name]) == 1]:
            for slot in slots.pop(name):
                self._put(slot, self.unplaced[name][0])
        for group in _linked(slots):
            self._fill(group)
        return [
            Route.of_trips(kind, (filter(None, trip.nodes) for trip in trips))
            for (kind, _), trips in zip(routes, drafts, strict=True)
        ]

    def cargo(self, node: int) -> Cargo:
        problem, orders = self._depot.problem, "|".join(self._depot.places[node].order_ids)
        return Cargo.of(orders, problem.demand.item(node, 0), problem.pickup.item(node, 0))

    def _fill(self, slots: list[_Slot]) -> None:
        """Those whose cargo is known choose first. Where not all can fit, as many as come first do."""
        slots.sort(key=lambda slot: not self._described(slot))
        if not self._search(slots):
            for slot in slots:
                self._put(slot, next(self._fitting(slot), self._choices(slot)[0]))

    def _search(self, slots: list[_Slot]) -> bool:
        """Depth first. If it fails, it leaves the slots empty."""
        open_choices: list[Iterator[int]] = []
        filled = steps_back = 0
        while filled < len(slots):
            if filled == len(open_choices):
                open_choices.append(self._fitting(slots[filled]))
            if steps_back < _MOST_STEPS_BACK and (node := next(open_choices[-1], 0)):
                self._put(slots[filled], node)
                filled += 1
            elif not filled:
                return False
            else:
                open_choices.pop()
                filled, steps_back = filled - 1, steps_back + 1
                self._free(slots[filled])
        return True

    def _described(self, slot: _Slot) -> list[int]:
        trip, at = slot
        said, free = cargo_of(trip.names[at]), self.unplaced[trip.names[at]]
        return [node for node in free if said.describes(self.cargo(node))] if said != Cargo() else []

    def _choices(self, slot: _Slot) -> list[int]:
        """One of each size. If the division has changed since the plan was written, the same orders come first."""
        trip, at = slot
        problem, orders = self._depot.problem, cargo_of(trip.names[at]).orders or frozenset()
        nodes = self._described(slot) or self.unplaced[trip.names[at]]
        sizes: dict[bytes, int] = {}
        for node in sorted(nodes, key=lambda node: (-len(orders.intersection(self.cargo(node).orders or ())), node)):
            sizes.setdefault(problem.demand[node].tobytes() + problem.pickup[node].tobytes(), node)
        return list(sizes.values())

    def _fitting(self, slot: _Slot) -> Iterator[int]:
        trip, at = slot
        for node in self._choices(slot):
            route = Route(trip.vehicle_type, tuple(filter(None, [*trip.nodes[:at], node, *trip.nodes[at + 1 :]])))
            if all(each.rule is not Rule.CAPACITY for each in check_route(self._depot.problem, route).violations):
                yield node

    def _put(self, slot: _Slot, node: int) -> None:
        trip, at = slot
        trip.nodes[at] = node
        self.unplaced[trip.names[at]] = [other for other in self.unplaced[trip.names[at]] if other != node]

    def _free(self, slot: _Slot) -> None:
        trip, at = slot
        self.unplaced[trip.names[at]] = [*self.unplaced[trip.names[at]], trip.nodes[at]]
        trip.nodes[at] = 0


def _linked(slots: dict[str, list[_Slot]]) -> Iterator[list[_Slot]]:
    """Empties `slots` into groups that share no customer and no trip, and so can be filled one by one."""
    while slots:
        group = slots.pop(next(iter(slots)))
        for trip, _ in group:  # It grows meanwhile.
            group += [slot for name in trip.names for slot in slots.pop(name, ())]
        yield group
