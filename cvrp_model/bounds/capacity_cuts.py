"""Rounded capacity cuts: routes enter a set of customers at least as often as its demand fills a vehicle."""

from typing import NamedTuple

import numpy as np

from ..engine.compiled import entry_point, kernel
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT
from .relaxation import Relaxation
from .rows import AT_LEAST, Cut

_VIOLATED = 0.02
_FEWEST_SEEDS, _STEPS = 10, 1_500_000  # A seed takes a step for each pair of nodes.
_TOO_ALIKE = 0.85  # The share of their customers that two cuts of one round may have in common
_PULLS = (0.0, 1.0)  # How much a customer's demand counts beside its flow when a set grows
_SHIFTS = 8
SEPARATION_WORK = 5_000_000  # From about 100 nodes on


class _Support(NamedTuple):
    flow: Floats
    degree: Floats
    cargo: Ints
    capacity: int


def capacity_cut(relaxation: Relaxation, members: Flags) -> Cut:
    return Cut(members, AT_LEAST, -(-int(relaxation.cargo[members].sum()) // relaxation.largest_capacity))


def violated_capacity_cuts(relaxation: Relaxation, flow: Floats, count: int, chance: np.random.Generator) -> list[Cut]:
    """Sets are grown from single customers, and their complements are tried too."""
    nodes, support = relaxation.nodes, _Support(flow, flow.sum(axis=1), relaxation.cargo, relaxation.largest_capacity)
    found = []
    for pull in _PULLS:
        seeds = 1 + chance.permutation(nodes - 1)[: max(_FEWEST_SEEDS, _STEPS // nodes**2)]
        appeal = pull * relaxation.cargo / relaxation.largest_capacity + chance.uniform(0, 0.05, nodes)
        sets, scores = np.zeros((len(seeds), 2, nodes), np.bool_), np.zeros((len(seeds), 2))
        grow_sets(support, seeds, appeal, np.zeros(nodes, np.bool_), np.zeros(nodes), sets, scores)
        found += list(zip(scores[scores > 0].tolist(), sets[scores > 0], strict=True))
    chosen: list[Flags] = []
    for _, members in sorted(found, key=lambda pair: -pair[0]):
        others = np.array(chosen, np.bool_).reshape(-1, nodes)
        if ((others & members).sum(axis=1) < _TOO_ALIKE * (others | members).sum(axis=1)).all():
            chosen.append(members)
            if len(chosen) == count:
                break
    return [capacity_cut(relaxation, members) for members in chosen]


@entry_point
def grow_sets(
    support: _Support, seeds: Ints, appeal: Floats, inside: Flags, ties: Floats, sets: Flags, scores: Floats
) -> None:
    """For each seed, the best set on the way and the best complement. Small sets score higher, for a sparse LP."""
    nodes, all_cargo = len(inside), 0
    for cargo in support.cargo:
        all_cargo += cargo
    for index in range(len(seeds)):
        for node in range(nodes):
            inside[node], ties[node] = False, 0.0
        border, load, size, node, shifts = 0.0, 0, 0, seeds[index], 0
        while node != DEPOT:
            change = -1 if inside[node] else 1
            border += change * (support.degree[node] - 2 * ties[node])
            load, size, inside[node] = load + change * support.cargo[node], size + change, change > 0
            for other in range(nodes):
                ties[other] += change * support.flow[node, other]
            for complement in range(2):
                crossing = border + complement * (support.degree[DEPOT] - 2 * ties[DEPOT])
                lacking = -(-(all_cargo - load if complement else load) // support.capacity) - crossing / 2
                score = lacking / (nodes - size if complement else size) ** 0.25
                if lacking > _VIOLATED and score > scores[index, complement]:
                    scores[index, complement] = score
                    for other in range(1, nodes):
                        sets[index, complement, other] = inside[other] != complement
            dropped = _to_drop(support, inside, ties, load, node) if shifts < _SHIFTS + size else DEPOT
            shifts += dropped != DEPOT
            node = _to_add(appeal, inside, ties, node) if dropped == DEPOT else dropped


@kernel
def _to_add(appeal: Floats, inside: Flags, ties: Floats, newest: int) -> int:
    best, choice = -1.0, DEPOT
    for node in range(1, len(inside)):
        pull = ties[node] + appeal[node] * (ties[node] > 1e-6)
        if pull > best and not inside[node] and node != newest:
            best, choice = pull, node
    return choice


@kernel
def _to_drop(support: _Support, inside: Flags, ties: Floats, load: int, newest: int) -> int:
    """A member without which the border is shorter, and the set needs as many vehicles."""
    spare = (load - 1) % support.capacity if load else -1
    best, choice = 1e-6, DEPOT
    for node in range(1, len(inside)):
        gain = support.degree[node] - 2 * ties[node]
        if inside[node] and gain > best and node != newest and support.cargo[node] <= spare:
            best, choice = gain, node
    return choice
