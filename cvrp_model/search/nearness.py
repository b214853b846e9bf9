"""Which customers are near each other."""

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats
from ..model.problem import DEPOT
from .travel import Travel

NEIGHBOURS = 100
_BLOCK = 8192  # Points looked up at a time


def nearest_customers(travel: Travel, nodes: int) -> NDArray[np.int32]:
    """[node, rank]. A customer is its own nearest."""
    count = min(NEIGHBOURS, nodes - 1)
    if len(travel.lines.positions):
        return _by_position(travel.lines.positions[:nodes], count)
    neighbours = np.empty((nodes, count), dtype=np.int32)
    for node in range(nodes):
        apart = np.minimum(travel.distance[node, :nodes], travel.distance_into[node, :nodes])
        apart[node], apart[DEPOT] = -1.0, np.inf
        nearest = np.argpartition(apart, count - 1)[:count]
        neighbours[node] = nearest[np.argsort(apart[nearest], kind="stable")]
    return neighbours


def _by_position(positions: Floats, count: int) -> NDArray[np.int32]:
    from scipy.spatial import KDTree  # Smaller days need not wait for it.

    tree, neighbours = KDTree(positions[1:]), np.empty((len(positions), count), dtype=np.int32)
    # In the tree's own order, one look-up finds its part of the tree in the cache.
    for nodes in np.array_split(np.append(1 + tree.indices, DEPOT), 1 + len(positions) // _BLOCK):
        neighbours[nodes] = 1 + tree.query(positions[nodes], count)[1].reshape(len(nodes), count)
    # Of several customers at one address, any may have come first.
    customers, found = np.arange(1, len(positions)), neighbours[1:]
    found[customers - 1, (found == customers[:, np.newaxis]).argmax(axis=1)] = found[:, 0].copy()
    found[:, 0] = customers
    return neighbours


def sweep_through(neighbours: NDArray[np.int32]) -> NDArray[np.int32]:
    """Always on to the nearest customer that is left, or anywhere if none is near."""
    left, order = dict.fromkeys(range(1, len(neighbours))), [DEPOT]
    while left:
        near = (customer for customer in neighbours[order[-1]].tolist() if customer in left)
        order.append(next(near, DEPOT) or next(iter(left)))
        del left[order[-1]]
    return np.array(order[1:], np.int32)
