"""Finds the cheapest ng-paths (Baldacci, Mingozzi and Roberti, 2011) to every node, one bucket after the other."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..engine.compiled import Records, entry_point, kernel
from ..model.arrays import Flags, Floats
from ..model.problem import DEPOT
from .labels import CELLS, ITSELF, MASKS, WORDS, Graph, Memory, Store, carried, count_visit, dominates, penalty_of

COMPLETE, FULL, STOPPED = 0, 1, 2
FUZZ = 1e-6  # Of a bucket. A range of buckets is widened by this, so that rounding loses no label.


class Sweep(NamedTuple):
    """No path is lost if it is `thorough` and `keep` is never reached, except those dearer than `worth`."""

    buckets: int
    thorough: bool
    keep: int  # Labels for each node and pass
    worth: Floats  # [node, bucket]
    most_work: int


@entry_point
def label_paths(graph: Graph, memory: Memory, store: Store, sweep: Sweep, halt: Flags) -> int:
    nodes = len(store.shelves)
    length = len(store.labels) // nodes
    _clear(store, length)
    for bucket in range(sweep.buckets):
        # Short arcs end in the bucket in which they begin, so it is passed over until nothing new turns up.
        again, grown = bucket == 0, True
        while grown:
            grown = False
            for node in range(1, nodes):
                shelf = store.shelves[node]
                shelf.new_from = shelf.end
                if not _pull(graph, memory, store, sweep, node, bucket, again, (node + 1) * length):
                    return FULL
                if halt[0] or store.work[0] > sweep.most_work:
                    return STOPPED
                grown |= shelf.end > shelf.new_from
            for shelf in store.shelves:
                shelf.fresh_from, shelf.fresh_to = shelf.new_from, shelf.end
            again = True
        for node in range(nodes):
            _close_bucket(graph, memory, store, sweep.thorough, node, bucket, node * length)
    return COMPLETE


@kernel
def _clear(store: Store, length: int) -> None:
    for node in range(len(store.shelves)):
        shelf = store.shelves[node]
        store.first[node, 0] = shelf.end = shelf.front_end = shelf.fresh_from = shelf.fresh_to = node * length
        for cell in range(CELLS + 2):
            for mask in range(MASKS):
                store.ceilings[node, cell, mask] = math.inf
    start, depot = store.labels[0], store.shelves[DEPOT]
    start.cost = start.main = start.side = 0.0
    start.visited = start.parent = store.work[0] = 0
    for word in range(WORDS):
        start.odd[word] = 0
    depot.end = depot.new_from = depot.fresh_to = 1


@kernel
def _pull(
    graph: Graph, memory: Memory, store: Store, sweep: Sweep, node: int, bucket: int, again: bool, shelf_end: int
) -> bool:
    """Extend every label that reaches the node in this bucket. False if the node's shelf is full."""
    window, shelf, scale = graph.windows[node], store.shelves[node], graph.buckets_per_unit
    opening = int(window.opens * scale)
    if not opening <= bucket <= window.closes * scale or (again and bucket and window.least_step * scale > 1 + FUZZ):
        return True
    ceiling = min(store.ceilings[node, 0, 0], sweep.worth[node, bucket])
    store.work[0] += graph.starts[node + 1] - graph.starts[node]
    for index in range(graph.starts[node], graph.starts[node + 1]):
        arc = graph.arcs[index]
        behind = bucket - arc.main * scale
        if behind + 1 + FUZZ < (bucket if again and bucket > opening else 0):
            continue
        if again:
            begin, end = store.shelves[arc.tail].fresh_from, store.shelves[arc.tail].fresh_to
        else:
            last = min(int(behind + 1 + FUZZ), bucket - 1)
            if store.cheapest[arc.tail, last] + arc.cost >= ceiling:
                continue
            begin = store.first[arc.tail, 0 if bucket == opening else max(0, int(behind - FUZZ))]
            end = store.first[arc.tail, last + 1]
        store.work[0] += end - begin
        for parent in range(begin, end):
            if store.labels[parent].cost + arc.cost < ceiling and _extend(
                graph, memory, store, parent, arc, node, bucket
            ):
                if shelf.end + 1 >= shelf_end:
                    return False
                _shelve(memory, store, sweep, node, bucket)
                if shelf.end - shelf.new_from == sweep.keep:
                    ceiling = min(ceiling, store.labels[shelf.end - 1].cost)
    return True


@kernel
def _extend(graph: Graph, memory: Memory, store: Store, parent: int, arc: Any, node: int, bucket: int) -> bool:
    """Write the longer path into the probe, if it is valid and ends in this bucket."""
    path, window, probe = store.labels[parent], graph.windows[node], store.probe[0]
    main, side = max(path.main + arc.main, window.opens), max(path.side + arc.side, window.side_opens)
    if (
        int(main * graph.buckets_per_unit) != bucket
        or main > window.closes
        or side > window.side_closes
        or path.visited & memory.bit[arc.tail, node]
    ):
        return False
    ceilings = store.ceilings[node, np.uint64(side * graph.cells_per_unit)]
    if path.cost + arc.cost >= ceilings[0]:
        return False
    visited = carried(memory, path.visited, arc.tail, node) | ITSELF
    if path.cost + arc.cost >= ceilings[np.uint64(visited >> 1) & np.uint64(MASKS - 1)]:
        return False
    store.probe[0] = path
    probe.cost, probe.main, probe.side, probe.parent, probe.visited = path.cost + arc.cost, main, side, parent, visited
    count_visit(memory, probe, node)
    return True


@kernel
def _shelve(memory: Memory, store: Store, sweep: Sweep, node: int, bucket: int) -> None:
    shelf, probe = store.shelves[node], store.probe[0]
    store.work[0] += 8
    for index in range(store.first[node, bucket], shelf.end):
        label = store.labels[index]
        if label.cost > probe.cost and index >= shelf.new_from:
            break
        store.work[0] += 1
        if label.cost <= probe.cost and dominates(memory, label, probe, sweep.thorough, True):
            return
    for index in range(store.first[node, 0], shelf.front_end):
        if store.fronts[index].cost > probe.cost:
            break
        store.work[0] += 1
        if dominates(memory, store.fronts[index], probe, sweep.thorough, False):
            return
    store.work[0] += shelf.end - shelf.new_from
    end = _admit(memory, store.labels, shelf.new_from, shelf.end, probe, sweep.thorough, True)
    shelf.end = min(end, shelf.new_from + sweep.keep)


@kernel
def _admit(memory: Memory, row: Records, start: int, end: int, label: Any, thorough: bool, minds_main: bool) -> int:
    """Enter a label into a row that is sorted by cost and holds no dominated one. Returns the row's new end."""
    place = start
    while place < end and row[place].cost <= label.cost:
        if dominates(memory, row[place], label, thorough, minds_main):
            return end
        place += 1
    kept = place
    for index in range(place, end):
        if not dominates(memory, label, row[index], thorough, minds_main):
            if kept != index:
                row[kept] = row[index]
            kept += 1
    for index in range(kept, place, -1):
        row[index] = row[index - 1]
    row[place] = label
    return kept + 1


@kernel
def _close_bucket(
    graph: Graph, memory: Memory, store: Store, thorough: bool, node: int, bucket: int, start: int
) -> None:
    shelf = store.shelves[node]
    cheapest = store.cheapest[node, bucket - 1] if bucket else math.inf
    for index in range(store.first[node, bucket], shelf.end):
        label = store.labels[index]
        cheapest = min(cheapest, label.cost)
        store.work[0] += shelf.front_end - start
        shelf.front_end = _admit(memory, store.fronts, start, shelf.front_end, label, thorough, False)
        if not thorough:
            store.ceilings[node, 0, 0] = cheapest
        elif label.visited >> 1 < MASKS:
            _lower_ceilings(graph, memory, store, label, node)
    store.first[node, bucket + 1], store.cheapest[node, bucket] = shelf.end, cheapest


@kernel
def _lower_ceilings(graph: Graph, memory: Memory, store: Store, label: Any, node: int) -> None:
    at_worst, window, own = label.cost, graph.windows[node], label.visited >> 1
    for word in range(memory.words):
        at_worst += penalty_of(memory, word, label.odd[word])
    first = 0 if label.side <= window.side_opens else int(label.side * graph.cells_per_unit) + 1
    for cell in range(first, int(window.side_closes * graph.cells_per_unit) + 1):
        ceilings = store.ceilings[node, cell]
        if ceilings[own] <= at_worst:
            break
        for mask in range(MASKS):
            ceilings[mask] = min(ceilings[mask], at_worst if mask & own == own else math.inf)
