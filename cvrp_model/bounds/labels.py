"""Paths from the depot, and when one makes another needless.

The same code runs forwards and backwards: a path back from the depot is a path in the mirrored graph.
"""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..engine.compiled import Records, kernel, records
from ..model.arrays import Floats, Ints

WORDS = 4  # Of 64 subset-row cuts each
MOST_SUBSET_ROWS = 64 * WORDS
ITSELF = 1  # Each customer is the first of its own neighbourhood.
CELLS, MASKS = 128, 8
_ONE = np.uint64(1)

Bits = NDArray[np.uint64]

LABEL = records(
    cost=np.float64,  # Reduced
    main=np.float64,
    side=np.float64,
    visited=np.int32,  # The neighbours of its last stop that it remembers, as bits
    parent=np.int32,
    odd=(np.uint64, WORDS),  # The subset-row cuts of which it remembers an odd number of members
)
ARC = records(cost=np.float64, main=np.float64, side=np.float64, tail=np.int64)
WINDOW = records(
    opens=np.float64, closes=np.float64, side_opens=np.float64, side_closes=np.float64, least_step=np.float64
)
SHELF = records(
    end=np.int64,
    front_end=np.int64,
    new_from=np.int64,
    fresh_from=np.int64,  # The labels of the pass before
    fresh_to=np.int64,
)


class Graph(NamedTuple):
    """The arcs into node j are `arcs[starts[j] : starts[j + 1]]`. Labels are sorted into buckets by `main`."""

    starts: Ints
    arcs: Records
    windows: Records
    buckets_per_unit: float
    cells_per_unit: float  # Of the side resource


class Memory(NamedTuple):
    """What a path remembers: near customers, which it may not visit again, and members of subset-row cuts."""

    neighbours: NDArray[np.int32]  # [node, rank]
    bit: NDArray[np.int32]  # [node, other], 0 for no neighbour
    members: Bits  # [node, word]
    recalled: Bits  # [node, word]
    penalty: Floats  # For every second member of a cut
    words: int  # In use


class Store(NamedTuple):
    """Each node has a shelf of equal length in `labels`, and another in `fronts`.

    Its front holds those labels of finished buckets that are not dominated when `main` is ignored. They are few, and
    enough to judge the labels of later buckets. Its ceilings do most of that at a glance: the front dominates every
    dearer label with that cell of `side`, which remembers at least the nearest neighbours in that mask.
    """

    labels: Records
    fronts: Records
    ceilings: Floats  # [node, cell, mask]
    shelves: Records
    first: Ints  # [node, bucket], an index into labels
    cheapest: Floats  # [node, bucket], of this and all earlier buckets
    probe: Records  # One label to work in
    work: Ints  # One count of elementary steps


def empty_store(nodes: int, shelf: int, buckets: int) -> Store:
    return Store(
        labels=_mostly_unused(nodes * shelf),
        fronts=_mostly_unused(nodes * shelf),
        ceilings=np.zeros((nodes, CELLS + 2, MASKS)),
        shelves=np.zeros(nodes, SHELF),
        first=np.zeros((nodes, buckets + 1), np.int64),
        cheapest=np.zeros((nodes, buckets)),
        probe=np.zeros(1, LABEL),
        work=np.zeros(1, np.int64),
    )


def _mostly_unused(count: int) -> Records:
    """NumPy would ask for huge pages, with which the empty end of each shelf takes memory too."""
    return np.frombuffer(mmap.mmap(-1, count * LABEL.itemsize), LABEL)


@kernel
def penalty_of(memory: Memory, word: int, cuts: np.uint64) -> float:
    total = 0.0
    while cuts:
        total += memory.penalty[64 * word + np.int64(trailing_zeros(cuts))]
        cuts &= cuts - _ONE
    return total


@kernel
def carried(memory: Memory, visited: int, tail: int, head: int) -> int:
    """What is still remembered at `head`, in its own bits."""
    bits, kept = np.uint64(visited), 0
    while bits:
        kept |= memory.bit[head, memory.neighbours[tail, trailing_zeros(bits)]]
        bits &= bits - _ONE
    return kept


@kernel
def count_visit(memory: Memory, label: Any, node: int) -> None:
    """Bring the label's subset-row cuts up to date, and charge those for which this is a second member."""
    for word in range(memory.words):
        odd = label.odd[word] & memory.recalled[node, word]
        label.cost += penalty_of(memory, word, odd & memory.members[node, word])
        label.odd[word] = odd ^ memory.members[node, word]


@kernel
def dominates(memory: Memory, label: Any, other: Any, thorough: bool, minds_main: bool) -> bool:
    """Whether a label that is no dearer can go on as the other can, and stay so. A guess unless `thorough`."""
    if minds_main and label.main > other.main:
        return False
    if not thorough:
        return True
    if label.visited & ~other.visited or label.side > other.side:
        return False
    cost = label.cost
    for word in range(memory.words):
        cost += penalty_of(memory, word, label.odd[word] & ~other.odd[word])
        if cost > other.cost:
            return False
    return True
