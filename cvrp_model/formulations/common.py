"""The common three-index model. It allows subtours, which each formulation forbids in its own way."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar, cast

import numpy as np
import pyomo.core as pyo

from ..engine.clock import Clock
from ..engine.scoreboard import Scoreboard
from ..model.options import DfjForm, Options
from ..model.plan import Route
from ..model.problem import DEPOT, TOLERANCE, Problem
from ..model.schedule import timetable
from ..postcheck.plans import Arc, Rule, Verdict
from ..postcheck.route import check_route
from .highs import Constraint, Expression, Relation, Solution, Variable
from .network import Network
from .program import Program, total

Part = TypeVar("Part")


class ArcModel(Program):
    """x[i, j, k] is 1 when vehicle k drives from i to j, and driven[i, j] is its sum over the vehicles.

    Node 0 stands for the place where k starts, and for the one where it ends.
    """

    def __init__(self, problem: Problem, options: Options, clock: Clock) -> None:
        super().__init__(problem, clock)
        self.tightened, self.dfj_form = not options.textbook, options.dfj_form
        self.network = network = Network(problem, options.textbook)
        self.groups = dict(enumerate(network.groups))
        self.type_of = {k: group.vehicle_type for k, group in self.groups.items()}
        arcs = ((i, j, k) for k, kind in self.type_of.items() for i, j in np.argwhere(network.allowed[kind]).tolist())
        self.x: dict[tuple[int, int, int], Variable] = self.variables("x", arcs, within=pyo.Binary)
        self.entering: defaultdict[tuple[int, int], list[Variable]] = defaultdict(list)  # By node and vehicle
        self.leaving: defaultdict[tuple[int, int], list[Variable]] = defaultdict(list)
        self._drivers: defaultdict[tuple[int, int], list[Variable]] = defaultdict(list)
        for (i, j, k), x in clock.watch(self.x.items()):
            self.leaving[i, k].append(x)
            self.entering[j, k].append(x)
            self._drivers[i, j].append(x)
        self.driven = self._sum_over_vehicles()
        self.customer_arcs = [arc for arc in self.driven if DEPOT not in arc]
        self.in_window: dict[tuple[int, int], Variable] = {}  # By customer and window, from its second on
        self._parts: dict[object, object] = {}
        self._price = {arc: self._arc_cost(*arc) for arc in clock.watch(self.x)}
        arc_costs = ((self._price[arc] + self._move_charge(*arc)) * x for arc, x in clock.watch(self.x.items()))
        self.cost = self.cost_with_skips(arc_costs)

        self.require("leaves_what_it_enters", self._leaves_what_it_enters())
        self.require("entered_once", self._entered_once())
        self.require("leaves_the_depot", self._leaves_the_depot())

    def _leaves_what_it_enters(self) -> Iterator[Relation]:
        for k in self.groups:
            for j in self.problem.nodes:
                yield total(self.entering[j, k]) == total(self.leaving[j, k])

    def _entered_once(self) -> Iterator[Relation]:
        for j in self.problem.customers:
            yield total(x for k in self.groups for x in self.entering[j, k]) + self.skipped.get(j, 0) == 1

    def _leaves_the_depot(self) -> Iterator[Relation]:
        for k, group in self.groups.items():
            departures = total(self.leaving[DEPOT, k])
            yield departures == group.size if self.problem.exact_fleet else departures <= group.size

    def _arc_cost(self, i: int, j: int, k: int) -> float:
        """With the pay for driving and serving. What depends on the clock is charged in `time_costs`."""
        kind = self.type_of[k]
        vehicle = self.problem.vehicles[kind]
        cost = vehicle.fixed_cost * (i == DEPOT) + vehicle.cost_per_distance * self.network.distance[kind].item(i, j)
        return cost + vehicle.cost_per_hour / 60 * self.network.minutes[kind].item(i, j)

    def _move_charge(self, i: int, j: int, k: int) -> float:
        return self.problem.move_charge(self.type_of[k], [j])

    def _sum_over_vehicles(self) -> dict[tuple[int, int], Variable]:
        """A variable of its own keeps the many constraints that use the sum short."""
        sums = self.variables("driven", (arc for arc, xs in self._drivers.items() if len(xs) > 1), bounds=(0, 1))
        self.require("summed", (driven == total(self._drivers[arc]) for arc, driven in sums.items()))
        return {arc: sums.get(arc, xs[0]) for arc, xs in self._drivers.items()}

    @property
    def summed_out(self) -> bool:
        """Whether some k stands for several vehicles, so that a sum over its arcs is no longer one route's."""
        return any(group.size > 1 for group in self.groups.values())

    def part(self, build: Callable[["ArcModel"], Part]) -> Part:
        """Variables and constraints that several rules share. The first to ask has them built."""
        if build not in self._parts:
            self._parts[build] = build(self)
        return cast(Part, self._parts[build])

    def charge(self, costs: Iterable[Expression]) -> None:
        self.cost = self.cost + total(costs)

    def arcs_between(self, origins: Iterable[int], destinations: Sequence[int]) -> list[Variable]:
        return [self.driven[i, j] for i in origins for j in destinations if (i, j) in self.driven]

    def connect(self, customers: Sequence[int], form: DfjForm | None = None) -> Relation:
        """The DFJ constraint of a set, by default in its shorter form. Tightened, it is the rounded capacity cut."""
        routes = self.network.routes_needed(customers) if self.tightened else 1
        others = sorted(set(self.problem.nodes).difference(customers))
        if form == "inside" or (form is None and len(customers) <= 2 * len(others)):
            return total(self.arcs_between(customers, customers)) <= len(customers) - routes
        crossing = self.arcs_between(others, customers) + self.arcs_between(customers, others)
        excused = [2 * self.skipped[j] for j in customers if j in self.skipped]  # Each saves at most one route.
        return total(crossing + excused) >= 2 * routes

    def variables_of(self, routes: Sequence[Route]) -> list[Variable] | None:
        free = {kind: [k for k in self.groups if self.type_of[k] == kind] for kind in self.network.types}
        arcs = []
        for route in routes:
            k = free[route.vehicle_type][0] if self.tightened else free[route.vehicle_type].pop()
            arcs += _arcs(route, k)
        if not all(arc in self.x for arc in arcs):
            return None
        return [*(self.x[arc] for arc in arcs), *self._windows_used(routes)]

    def _windows_used(self, routes: Sequence[Route]) -> Iterator[Variable]:
        for route in routes if self.in_window else ():
            for visit in timetable(self.problem, route)[1:-1]:
                over = sum(end + TOLERANCE < visit.service_start for _, end in self.problem.service_windows(visit.node))
                if (visit.node, over) in self.in_window:
                    yield self.in_window[visit.node, over]

    def offer(self, solution: Solution, board: Scoreboard) -> Verdict:
        chosen = self._chosen(solution)
        arcs = [Arc(i, j, self.type_of[k]) for i, j, k in chosen]
        # A solution's times need not be the cheapest for its routes, so only the post-check can price them.
        skips = (self.problem.skip_cost.item(j) for j in self.skips_in(solution))
        prices = [*(self._price[arc] for arc in chosen), *filter(math.isfinite, skips)]
        price = None if self.problem.has_time_costs else math.fsum(prices)
        verdict = board.offer_arcs(arcs, price)
        if {violation.rule for violation in verdict.violations} == {Rule.COST}:
            raise RuntimeError(f"The model and the post-check price a plan differently: {verdict.violations}")
        return verdict

    def choices_in(self, solution: Solution) -> tuple[list[Variable], int]:
        chosen = self._chosen(solution)
        return self._alike(chosen), len(chosen)

    def cut_off(self, solution: Solution) -> list[Constraint]:
        """Forbid each subtour, overloaded set and otherwise broken route, in this and in every other plan."""
        chosen = self._chosen(solution)
        successor = {i: j for i, j, _ in chosen if i != DEPOT}
        cuts = []
        for first, k in ((j, k) for i, j, k in chosen if i == DEPOT):
            route = Route(self.type_of[k], _follow(first, successor))
            if self.tightened and self.network.routes_needed(route.customers) > 1:
                cuts.append(self.connect(route.customers))
            elif not check_route(self.problem, route).valid:
                cuts.append(total(self._alike(_arcs(route, k))) <= len(route.customers))
        while successor:
            cuts.append(self.connect(_follow(next(iter(successor)), successor), self.dfj_form))
        return self.require("cuts", cuts) or super().cut_off(solution)

    def _chosen(self, solution: Solution) -> list[tuple[int, int, int]]:
        return [arc for arc, x in self.x.items() if solution[x] > 0.5]

    def _alike(self, arcs: Sequence[tuple[int, int, int]]) -> list[Variable]:
        """These arcs, by whichever vehicles of the same types."""
        return [self.x[i, j, m] for i, j, k in arcs for m in self.groups if self.type_of[m] == self.type_of[k]]


def _arcs(route: Route, k: int) -> list[tuple[int, int, int]]:
    return [(i, j, k) for i, j in pairwise([DEPOT, *route.customers, DEPOT])]


def _follow(node: int, successor: dict[int, int]) -> tuple[int, ...]:
    """The customers from `node` up to the depot or the end of a loop. They are taken out of `successor`."""
    visited = []
    while node in successor:
        visited.append(node)
        node = successor.pop(node)
    return tuple(visited)
