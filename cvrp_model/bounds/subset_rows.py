"""Subset-row cuts (Jepsen and others, 2008): at most one route serves two of any three customers."""

from collections import Counter

import numpy as np

from ..model.arrays import Floats
from ..model.problem import DEPOT
from .routes import Routes
from .rows import AT_MOST, Cut

_VIOLATED = 0.03
_CUTS_PER_CUSTOMER = 3
_TRIPLES_PER_CUSTOMER = 25


def violated_subset_rows(routes: Routes, amounts: Floats, nodes: int, count: int, forgetful: bool) -> list[Cut]:
    """`forgetful` cuts remember only what these routes need, which keeps the pricing quick."""
    serves = np.zeros((len(routes), nodes), np.bool_)
    np.put_along_axis(serves, routes.stops, True, axis=1)
    serves[:, DEPOT] = False
    cuts: list[Cut] = []
    uses = Counter[int]()
    for triple in _violated_triples(serves, amounts):
        if len(cuts) < count and all(uses[customer] < _CUTS_PER_CUSTOMER for customer in triple):
            uses.update(triple)
            members, memory = np.isin(np.arange(nodes), triple), np.arange(nodes) != DEPOT
            if forgetful:
                stops = routes.stops[serves[:, triple].sum(axis=1) > 1]
                visits = members[stops].cumsum(axis=1)
                memory = members.copy()
                memory[stops[(visits % 2 == 1) & (visits < visits[:, -1:])]] = True
            cuts.append(Cut(members, AT_MOST, 1, memory))
    return cuts


def _violated_triples(serves: np.ndarray, amounts: Floats) -> list[tuple[int, ...]]:
    """The most violated first. In such a triple, one customer shares routes with both others."""
    together = np.stack([amounts[column] @ serves[column] for column in serves.T])
    found: dict[tuple[int, ...], float] = {}
    for first, shared in enumerate(together):
        others = np.flatnonzero((shared > 1e-6) & (shared < 1 - 1e-6))
        own = serves[serves[:, first]][:, others].astype(np.float64)
        all_three = np.einsum("ri,rj->ij", own * amounts[serves[:, first], np.newaxis], own)
        count = shared[others] + shared[others, np.newaxis] + together[np.ix_(others, others)] - 2 * all_three
        second, third = np.nonzero(np.triu(count > 1 + _VIOLATED, 1))
        for best in np.argsort(-count[second, third], kind="stable")[:_TRIPLES_PER_CUSTOMER]:
            triple = tuple(sorted((first, int(others[second[best]]), int(others[third[best]]))))
            found[triple] = count[second[best], third[best]]
    return sorted(found, key=lambda triple: -found[triple])
