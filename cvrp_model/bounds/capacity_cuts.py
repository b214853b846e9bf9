"""Rounded capacity cuts: routes enter a set of customers at least as often as its demand fills a vehicle."""

from typing import NamedTuple

import numpy as np

from ..engine.compiled import entry_point, kernel
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT
from .relaxation import Relaxation
from .rows import AT_LEAST, UPWARDS, Cut

_VIOLATED = 0.02
_FEWEST_SEEDS, _STEPS = 5, 1_500_000  # A seed takes a step for each pair of nodes that its set grows to.
_TOO_ALIKE = 0.85  # The share of their customers that two cuts of one round may have in common
_PULLS = (0.0, 1.0)  # How much a customer's demand counts beside its flow when a set grows
_SHIFTS = 8
_SMALL_SETS = (12, 40, 120)
SEPARATION_WORK = 5_000_000  # From about 100 nodes on


class _Support(NamedTuple):
    """The flow at node i lies from `starts[i]` to `starts[i + 1]`."""

    starts: Ints
    others: Ints
    flow: Floats
    degree: Floats
    cargo: Ints
    capacity: int


class _Growth(NamedTuple):
    """A set of at most `largest` customers. `met` lists its members, and whoever has had flow to them."""

    largest: int
    appeal: Floats
    inside: Flags
    ties: Floats
    met: Ints
    is_met: Flags


def capacity_cut(relaxation: Relaxation, members: Flags) -> Cut:
    """Leaving a member out counts by mixed-integer rounding: in vehicles, of which the last needs only the rest."""
    cargo, capacity = relaxation.cargo * members, relaxation.largest_capacity
    load, spared = int(cargo.sum()), cargo[relaxation.optional]
    left_out = spared // capacity + np.minimum(spared % capacity / ((load - 1) % capacity + 1) * UPWARDS, 1)
    return Cut(members, AT_LEAST, -(-load // capacity), left_out=left_out)


def violated_capacity_cuts(relaxation: Relaxation, flow: Floats, count: int, chance: np.random.Generator) -> list[Cut]:
    """Sets are grown from single customers, and their complements are tried too."""
    nodes, cargo, capacity = relaxation.nodes, relaxation.cargo, relaxation.largest_capacity
    ends, others = np.divmod(np.flatnonzero(flow), nodes)
    starts = np.searchsorted(ends, np.arange(nodes + 1))
    support = _Support(starts, others, flow[ends, others], flow.sum(axis=1), cargo, capacity)
    growths = [(pull, nodes) for pull in _PULLS]
    if nodes**3 > 2 * _STEPS:  # Only a few seeds can grow to the full size, so many more grow a little.
        growths += [(chance.choice(_PULLS), size) for size in _SMALL_SETS]
    found, scored = [], []
    for pull, largest in growths:
        seeds = 1 + chance.permutation(nodes - 1)[: max(_FEWEST_SEEDS, _STEPS // largest**2)]
        appeal = pull * cargo / capacity + chance.uniform(0, 0.05, nodes)
        inside, is_met = np.zeros((2, nodes), np.bool_)
        growth = _Growth(largest, appeal, inside, np.zeros(nodes), np.zeros(nodes, np.int64), is_met)
        sets, scores = np.zeros((len(seeds), 2, nodes), np.bool_), np.zeros((len(seeds), 2))
        grow_sets(support, seeds, growth, sets, scores)
        found.append(sets[scores > 0])
        scored.append(scores[scores > 0])
    best_first = np.concatenate(found)[np.argsort(-np.concatenate(scored), kind="stable")]
    return [capacity_cut(relaxation, best_first[rank].copy()) for rank in _unlike(best_first, count)]


def _unlike(sets: Flags, count: int) -> list[int]:
    bits, left, chosen = np.packbits(sets, axis=1), np.arange(len(sets)), list[int]()
    bits = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 8))).view(np.uint64)
    while len(left) and len(chosen) < count:
        chosen.append(int(left[0]))
        common, together = (np.bitwise_count(both).sum(axis=1) for both in (bits & bits[0], bits | bits[0]))
        left, bits = left[unlike := common < _TOO_ALIKE * together], bits[unlike]
    return chosen


@entry_point
def grow_sets(support: _Support, seeds: Ints, growth: _Growth, sets: Flags, scores: Floats) -> None:
    """For each seed, the best set on the way and the best complement. Small sets score higher, for a sparse LP."""
    inside, ties, nodes, all_cargo = growth.inside, growth.ties, len(growth.inside), 0
    for cargo in support.cargo:
        all_cargo += cargo
    for index in range(len(seeds)):
        for node in range(nodes):
            inside[node], ties[node], growth.is_met[node] = False, 0.0, node == DEPOT
        border, load, size, node, shifts, met = 0.0, 0, 0, seeds[index], 0, 0
        while node != DEPOT and size < growth.largest:
            change = -1 if inside[node] else 1
            border += change * (support.degree[node] - 2 * ties[node])
            load, size, inside[node] = load + change * support.cargo[node], size + change, change > 0
            met = _meet(growth, node, met)
            for entry in range(support.starts[node], support.starts[node + 1]):
                ties[support.others[entry]] += change * support.flow[entry]
                met = _meet(growth, support.others[entry], met)
            for complement in range(2):
                crossing = border + complement * (support.degree[DEPOT] - 2 * ties[DEPOT])
                lacking = -(-(all_cargo - load if complement else load) // support.capacity) - crossing / 2
                score = lacking / (nodes - size if complement else size) ** 0.25 if lacking > _VIOLATED else 0.0
                if score > scores[index, complement]:
                    scores[index, complement], row = score, sets[index, complement]
                    for other in range(1, nodes):
                        row[other] = inside[other] != complement
            dropped = _to_drop(support, growth, met, load, node) if shifts < _SHIFTS + size else DEPOT
            shifts += dropped != DEPOT
            node = _to_add(growth, met, node) if dropped == DEPOT else dropped


@kernel
def _meet(growth: _Growth, node: int, met: int) -> int:
    if growth.is_met[node]:
        return met
    growth.is_met[node], growth.met[met] = True, node
    return met + 1


@kernel
def _to_add(growth: _Growth, met: int, newest: int) -> int:
    best, choice = 0.0, DEPOT
    for node in growth.met[:met]:
        pull = growth.ties[node] + growth.appeal[node]
        if not growth.inside[node] and pull > best and growth.ties[node] > 1e-6 and node != newest:
            best, choice = pull, node
    for node in range(1, len(growth.inside) if choice == DEPOT else 0):
        if not growth.inside[node] and node != newest:
            return node
    return choice


@kernel
def _to_drop(support: _Support, growth: _Growth, met: int, load: int, newest: int) -> int:
    """A member without which the border is shorter, and the set needs as many vehicles."""
    spare = (load - 1) % support.capacity if load else -1
    best, choice = 1e-6, DEPOT
    for node in growth.met[:met]:
        gain = support.degree[node] - 2 * growth.ties[node]
        if gain > best and growth.inside[node] and node != newest and support.cargo[node] <= spare:
            best, choice = gain, node
    return choice
