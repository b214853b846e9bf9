"""Splits a node on the number of times that routes enter a set. For two customers, that decides on their edge."""

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT
from .master import Master, Solution
from .rows import AT_LEAST, AT_MOST, Cut

_EDGES_TRIED, _CLUSTERS_TRIED = 10, 6
_FRACTIONAL = 1e-4


def choose_branching(master: Master, solution: Solution, gap: float) -> tuple[Cut, Cut] | None:
    """The two sides that raise the master most. None if the flow between all customers is whole."""
    relaxation = master.rows.relaxation
    flow = master.routes.flow(solution.amounts, relaxation.nodes)
    distance = relaxation.problem.distance
    candidates = [*_pairs(flow, distance), *_clusters(flow, distance), np.arange(relaxation.nodes) != DEPOT]
    best, choice = -1.0, None
    for members in candidates:
        entries = _entries(flow, members)
        if _FRACTIONAL < entries % 1 < 1 - _FRACTIONAL:
            sides = (
                Cut(members, AT_MOST, int(entries), branching=True),
                Cut(members, AT_LEAST, int(entries) + 1, branching=True),
            )
            gains = np.clip([master.value_with(side) - solution.value for side in sides], 1e-4 * gap, 2 * gap)
            if gains.prod() > best:
                best, choice = gains.prod(), sides
    return choice


def _entries(flow: Floats, members: Flags) -> float:
    return float(flow[members][:, ~members].sum() / 2)


def _doubt(amounts: Floats) -> Floats:
    return np.minimum(amounts % 1, 1 - amounts % 1)


def _pairs(flow: Floats, distance: Floats) -> list[Flags]:
    """Long edges that are about half used."""
    first, second = np.nonzero(np.triu(_doubt(flow), 1)[1:] > _FRACTIONAL)
    first += 1
    length = np.minimum(distance[first, second], distance[second, first])
    order = np.argsort(-_doubt(flow[first, second]) * np.sqrt(length + 1e-9), kind="stable")[:_EDGES_TRIED]
    return [np.isin(np.arange(len(flow)), [first[edge], second[edge]]) for edge in order]


def _clusters(flow: Floats, distance: Floats) -> list[Flags]:
    """Groups far from all other customers, found by joining the nearest groups again and again."""
    first, second = np.nonzero(np.triu(flow, 1)[1:] > _FRACTIONAL)
    first += 1
    length = np.minimum(distance[first, second], distance[second, first])
    group, rated = np.arange(len(flow)), []
    for edge in np.argsort(length, kind="stable"):
        these, those = group == group[first[edge]], group == group[second[edge]]
        if not these[second[edge]]:
            rated += [
                (length[edge] * _doubt(np.array(_entries(flow, side))), side)
                for side in (these, those)
                if side.sum() > 2
            ]
            group[those] = group[first[edge]]
    return [members for _, members in sorted(rated, key=lambda pair: -pair[0])[:_CLUSTERS_TRIED]]
