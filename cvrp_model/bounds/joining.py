"""Joins paths from the depot with paths back to it."""

from typing import Any, NamedTuple

import numpy as np

from ..engine.compiled import Records, entry_point, kernel, records
from ..model.arrays import Flags, Ints
from ..model.problem import DEPOT
from .labelling import FUZZ
from .labels import Graph, Memory, Store, carried, penalty_of

NO_END = -1
JOINT = records(value=np.float64, outward=np.int64, homeward=np.int64)


class Weight(NamedTuple):
    """A route's value is its reduced cost divided by its weight, which grows with its main and side resource."""

    base: float = 1.0
    per_main: float = 0.0
    per_side: float = 0.0


class Ends(NamedTuple):
    """The paths back to the depot. A value to beat may be above 0 only if the weight is constant."""

    store: Store
    buckets: int
    limit: float
    side_limit: float
    buckets_per_unit: float
    weight: Weight


class Joints(NamedTuple):
    """Arc k competes for `best[slot[k]]`, whose value must be set to what is to be beaten."""

    slot: Ints
    best: Records
    outward_buckets: int
    crossing_only: bool  # Else every outward path is tried, and any route that beats the value will do.


@entry_point
def join_paths(graph: Graph, memory: Memory, outward: Store, ends: Ends, joints: Joints, halt: Flags) -> None:
    """Every route has one arc that leaves the outward buckets or reaches the depot."""
    scale, middle = graph.buckets_per_unit, joints.outward_buckets
    for head in range(len(graph.windows)):
        all_cross = not joints.crossing_only or head == DEPOT or graph.windows[head].opens * scale >= middle
        for index in range(graph.starts[head], graph.starts[head + 1]):
            arc, best = graph.arcs[index], joints.best[joints.slot[index]]
            for bucket in range(0 if all_cross else max(0, int(middle - arc.main * scale - FUZZ)), middle):
                ends.store.work[0] += 1
                last = min(int((ends.limit - arc.main) * scale - bucket + FUZZ), ends.buckets - 1)
                if last < 0 or (not joints.crossing_only and best.homeward != NO_END):
                    break
                least = outward.cheapest[arc.tail, bucket] + arc.cost + ends.store.cheapest[head, last]
                if least >= best.value * (ends.weight.base + ends.weight.per_main * bucket / scale):
                    continue
                for path in range(outward.first[arc.tail, bucket], outward.first[arc.tail, bucket + 1]):
                    label, probe = outward.labels[path], outward.probe[0]
                    if all_cross or (label.main + arc.main) * scale >= middle:
                        outward.probe[0] = label
                        probe.cost, probe.main, probe.side = (
                            label.cost + arc.cost,
                            label.main + arc.main,
                            label.side + arc.side,
                        )
                        probe.visited = carried(memory, label.visited, arc.tail, head)
                        value, end = best_end(memory, ends, probe, head, best.value)
                        if end != NO_END:
                            best.value, best.outward, best.homeward = value, path, end
            if halt[0]:
                return


@kernel
def best_end(memory: Memory, ends: Ends, arriving: Any, node: int, to_beat: float) -> tuple[float, int]:
    """The best way home for a path that is about to visit `node`, and the route's value."""
    store, weight, choice = ends.store, ends.weight, NO_END
    least_weight = weight.base + weight.per_main * arriving.main + weight.per_side * arriving.side
    last = min(int((ends.limit - arriving.main) * ends.buckets_per_unit + FUZZ), ends.buckets - 1)
    for bucket in range(last, -1, -1):
        store.work[0] += 4
        if arriving.cost + store.cheapest[node, bucket] >= to_beat * least_weight:
            break
        store.work[0] += store.first[node, bucket + 1] - store.first[node, bucket]
        for index in range(store.first[node, bucket], store.first[node, bucket + 1]):
            end = store.labels[index]
            cost, size = (
                arriving.cost + end.cost,
                least_weight + weight.per_main * end.main + weight.per_side * end.side,
            )
            if (
                cost < to_beat * size
                and not arriving.visited & end.visited
                and arriving.main + end.main <= ends.limit
                and arriving.side + end.side <= ends.side_limit
            ):
                for word in range(memory.words):
                    cost += penalty_of(memory, word, arriving.odd[word] & end.odd[word])
                if cost < to_beat * size:
                    to_beat, choice = cost / size, index
    return to_beat, choice


def joints_to_beat(count: int, value: float) -> Records:
    best = np.zeros(count, JOINT)
    best["value"], best["homeward"] = value, NO_END
    return best
