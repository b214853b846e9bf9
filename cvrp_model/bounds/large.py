"""A bound for thousands of stops, by walks in a table. It minds one load, and makes no matrix of its own."""

from itertools import count

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.problem import DEPOT
from ..search.instance import Instance
from .effort import SECOND, Effort
from .lagrangian import Lagrangian
from .ledger import Claims, Ledger
from .routes import Stops, padded
from .rows import AT_LEAST, EXACTLY, Columns
from .simple import lowest_rates, trip_ends
from .table import Arcs
from .walks import LINES_PASSED_OVER, Walks, listed_arcs, straight_arcs, tabled_arcs, whole_weights

NEAR_ARCS = 10
MOST_LEVELS, MOST_STEPS = 400, 40 * SECOND  # Steps are levels times pairs of nodes.
FIRST_STEP, LAST_STEP, SLOWING = 0.5, 0.01, 0.93  # Of the mean leg
FIRST_ROUNDS, ROUNDS_BETWEEN_PROOFS = 12, 25
WALKS_PER_NODE = 6
_SAFETY = 1 - 1e-9  # For floating point


def bound_by_walks(instance: Instance, ledger: Ledger, effort: Effort) -> None:
    """For the plans that serve all priority. Raises `OutOfTimeError` once it rises no further."""
    nodes, best = instance.first_base, ledger.board.best
    needed, room = instance.nodes["priority"][:nodes] > 0, np.maximum(instance.trip_capacity.max(axis=0), 1)
    steps = MOST_STEPS * (1 if len(instance.distance) else LINES_PASSED_OVER)
    loads, levels = instance.demand[:nodes][needed].sum(axis=0), min(MOST_LEVELS, steps // nodes**2)
    kind = int((loads / room).argmax())
    weight, limit = whole_weights(instance.demand[:nodes, kind], int(room[kind]), levels)
    if not (best and best.routes and lowest_rates(instance).distance and limit <= 2 * levels):
        return
    plan, claims = padded([trip for route in best.routes for trip in route.trips]), Claims(ledger, effort)
    master = _Master(instance, Walks(weight, limit, effort), plan, -(-int(loads[kind]) // int(room[kind])), effort)
    for done in count(1):
        master.round(max(LAST_STEP, FIRST_STEP * SLOWING**done))
        if (done - FIRST_ROUNDS) % ROUNDS_BETWEEN_PROOFS == 0:
            claims(bound := master.prove())
            if ledger.closes(bound):
                return


class _Master:
    """Row 0 asks for the fewest `trips`, and row j for customer j. Costs count in units of distance."""

    def __init__(self, instance: Instance, walks: Walks, plan: Stops, trips: int, effort: Effort) -> None:
        self._instance, self._walks, self._trips, self._effort = instance, walks, trips, effort
        nodes, rates = instance.nodes[: instance.first_base], lowest_rates(instance)
        origins, ends = trip_ends(instance)
        self._rate, self._fixed = rates.distance, rates.trip / rates.distance
        self._service = nodes["service"] * rates.minute / rates.distance
        self._skip = np.append(np.inf, np.where(nodes["priority"], np.inf, nodes["drop_charge"] / rates.distance)[1:])
        self._between, each = instance.travel.between, np.arange(len(nodes))
        self._out = self._between(origins[:, np.newaxis], each).min(axis=0)
        self._home = self._between(each, ends[:, np.newaxis]).min(axis=0) * instance.vehicles["returns"].all()
        self._symmetric = instance.distance_into is instance.distance and np.array_equal(self._out, self._home)

        near, customers = instance.neighbours[1:, 1 : NEAR_ARCS + 1], np.arange(1, len(nodes))
        self._arcs: Ints = np.zeros(0, np.int64)
        self._learn(np.repeat(customers, near.shape[1]), near.ravel())
        self._learn(plan[:, :-1].ravel(), plan[:, 1:].ravel())
        legs = np.append(0, self._between(customers[:, np.newaxis], near[:, :3]).mean(axis=1))
        self._start(plan, np.minimum(legs, self._out + self._home))

    def _start(self, plan: Stops, legs: Floats) -> None:
        """At first a customer pays for its service, most of a leg, and its share of the way out and back."""
        self._leg = float(max(legs.mean(), 1e-3 * self._out.mean(), 1e-9))
        optional = np.flatnonzero(self._skip < np.inf)
        duals = self._service + 0.8 * legs + (self._out + self._home) * self._walks.weight / self._walks.limit
        sense, limit, self._skips = np.full(len(legs), EXACTLY), np.ones(len(legs)), len(optional)
        sense[DEPOT], limit[DEPOT], duals[DEPOT] = AT_LEAST, self._trips, self._fixed
        ones = np.ones(len(optional))
        skips = Columns(self._skip[optional], np.arange(len(optional) + 1), optional.astype(np.int32), ones)
        amounts = np.append(0 * ones, np.ones(len(plan)))
        self._lagrangian = Lagrangian(sense, limit, duals, skips.joined(self._columns(plan)), amounts)

    def round(self, step: float) -> None:
        lagrangian, instance = self._lagrangian, self._instance
        self._effort.spend(lagrangian.move(step * self._leg))
        if len(lagrangian.amounts) > WALKS_PER_NODE * instance.first_base:
            lagrangian.keep(lagrangian.promising() | (np.arange(len(lagrangian.amounts)) < self._skips))
        heads, tails = np.divmod(self._arcs, instance.first_base)
        pairs = zip(((tails, heads), (heads, tails)), self._first_legs(), strict=False)
        directions = [listed_arcs(tails, heads, self._between(*arcs), first) for arcs, first in pairs]
        self._walks.search(directions, lagrangian.duals - self._service)
        lagrangian.add(self._columns(self._walks.overpaid()))

    def prove(self) -> float:
        duals, instance = self._lagrangian.duals, self._instance
        pairs = zip((instance.distance_into, instance.distance), self._first_legs(), strict=False)
        self._walks.search([self._all_arcs(*pair) for pair in pairs], duals - self._service)
        stops = self._walks.overpaid()
        self._learn(stops[:, :-1].ravel(), stops[:, 1:].ravel())
        self._lagrangian.add(self._columns(stops))
        prices = np.minimum(duals + self._walks.shares(), self._skip)
        prices[DEPOT] = duals[DEPOT] * self._trips
        return self._rate * float(prices.sum() - (1 - _SAFETY) * np.abs(prices).sum())

    def _all_arcs(self, into: Floats, first_legs: Floats) -> Arcs:
        if len(into):
            return tabled_arcs(into, first_legs)
        return straight_arcs(self._instance.lines, self._instance.sweep, self._walks.limit, first_legs)

    def _first_legs(self) -> list[Floats]:
        """Of the way out, and unless it is the same of the way home, backwards."""
        half = (self._fixed - self._lagrangian.duals[DEPOT]) / 2
        return [self._out + half] if self._symmetric else [self._out + half, self._home + half]

    def _learn(self, tails: np.ndarray, heads: np.ndarray) -> None:
        inner = (tails != DEPOT) & (heads != DEPOT)
        tails, heads, nodes = tails[inner].astype(np.int64), heads[inner].astype(np.int64), self._instance.first_base
        self._arcs = np.unique(np.concatenate([self._arcs, heads * nodes + tails, tails * nodes + heads]))

    def _columns(self, stops: Stops) -> Columns:
        tails, heads, nodes = stops[:, :-1], stops[:, 1:], self._instance.first_base
        legs = np.where(tails == DEPOT, self._out[heads], self._between(tails, heads))
        legs = np.where(heads == DEPOT, self._home[tails], legs) + self._service[heads]
        walk, position = np.nonzero((tails != DEPOT) | (heads != DEPOT))
        entries, factors = np.unique(walk * nodes + heads[walk, position], return_counts=True)
        starts = np.searchsorted(entries, nodes * np.arange(len(stops) + 1))
        cost = self._fixed + np.bincount(walk, legs[walk, position], len(stops))
        return Columns(cost.astype(np.float64), starts, (entries % nodes).astype(np.int32), factors.astype(np.float64))
