"""The cheapest walks by their load alone, in a table (Christofides, Mingozzi and Toth, 1981).

A walk may return to a customer, but not right after the next one. Its work does not depend on the prices, so unlike a
labelling it always finishes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, entry_point, kernel, records
from ..engine.compiled_lines import Lines, line_length
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT

# The best way to a node comes from `before`. `second` is the cost of the best that comes from another.
WAY = records(second=np.float64, before=np.int32, second_before=np.int32)
MEETING = records(cost=np.float64, level=np.int64, before=np.int32, after=np.int32)


# Customers near each other, of which `centre` is one. A whole cluster is passed over if it is too far to help.
CLUSTER = records(first=np.int64, end=np.int64, centre=np.int64, radius=np.float64)


class Arcs(NamedTuple):
    """Those into node j lie from `starts[j]` to `ends[j]`. Without `tails`, they come from node 0, 1 and so on.

    With `clusters`, which are stretches of `tails`, there is an arc along the straight line between any two nodes.
    """

    starts: Ints
    ends: Ints
    tails: NDArray[np.int32]
    cost: Floats
    from_depot: Floats
    lines: Lines
    clusters: Records
    cheapest: Floats  # Room for [level, cluster]: the least cost of a walk to any of its customers


class Table(NamedTuple):
    """[level, node]: the walks from the depot to that node whose weights add up to the level or less."""

    cost: Floats
    ways: Records
    weight: Ints  # At least 1 for each customer
    prize: Floats


@entry_point
def fill_table(arcs: Arcs, table: Table, halt: Flags) -> None:
    levels, nodes = table.cost.shape
    for level in range(levels):
        for node in range(nodes):
            way, below = table.ways[level, node], level - table.weight[node]
            best, way.second, way.before, way.second_before = math.inf, math.inf, DEPOT, DEPOT
            if node != DEPOT and below == 0:
                best = arcs.from_depot[node] - table.prize[node]
            elif node != DEPOT and below > 0:
                table.ways[level, node] = table.ways[level - 1, node]
                best = _improve(arcs, table, level, node)
            table.cost[level, node] = best
        for index, cluster in enumerate(arcs.clusters):
            arcs.cheapest[level, index] = math.inf
            for tail in arcs.tails[cluster.first : cluster.end]:
                arcs.cheapest[level, index] = min(arcs.cheapest[level, index], table.cost[level, tail])
        if halt[0]:
            return


@kernel
def _improve(arcs: Arcs, table: Table, level: int, node: int) -> float:
    best, below = table.cost[level - 1, node], level - table.weight[node]
    if not len(arcs.clusters):
        return _arrive(arcs, table, level, node, arcs.starts[node], arcs.ends[node], best)
    for index, cluster in enumerate(arcs.clusters):
        nearest = line_length(arcs.lines, node, cluster.centre) - cluster.radius
        if arcs.cheapest[below, index] + nearest - table.prize[node] < table.ways[level, node].second:
            best = _arrive(arcs, table, level, node, cluster.first, cluster.end, best)
    return float(best)


@kernel
def _arrive(arcs: Arcs, table: Table, level: int, node: int, start: int, end: int, best: float) -> float:
    """The hottest loop. Unsigned indexes spare Numba's test for negative ones."""
    way, below, prize = table.ways[level, node], level - table.weight[node], table.prize[node]
    second, reached = way.second, table.cost[below]
    for index in range(start, end):
        tail = np.uint64(arcs.tails[np.uint64(index)] if len(arcs.tails) else index - start)
        step = (line_length(arcs.lines, node, tail) if len(arcs.clusters) else arcs.cost[np.uint64(index)]) - prize
        if reached[tail] + step < second and tail != node:
            behind = table.ways[below, tail]
            cost = (behind.second if behind.before == node else reached[tail]) + step
            if cost < best:
                if tail != way.before:
                    second, way.second_before = best, way.before
                best, way.before = cost, tail
            elif cost < second and tail != way.before:
                second, way.second_before = cost, tail
    way.second = second
    return float(best)


@entry_point
def meet(out: Table, home: Table, limit: int, meetings: Records) -> None:
    """For each customer, the cheapest closed walk through it that weighs at most `limit`."""
    for node in range(len(meetings)):
        meetings[node].cost = math.inf
    for level in range(1, limit + 1):
        for node in range(1, len(meetings)):
            meeting, rest = meetings[node], limit - level + out.weight[node]
            if rest > limit or out.cost[level, node] + home.cost[rest, node] + out.prize[node] >= meeting.cost:
                continue
            there, back = out.ways[level, node], home.ways[rest, node]
            cost, before, after = out.cost[level, node] + home.cost[rest, node], there.before, back.before
            if before == after != DEPOT:
                cost, other = there.second + home.cost[rest, node], out.cost[level, node] + back.second
                before, after = (there.second_before, after) if cost <= other else (before, back.second_before)
                cost = min(cost, other)
            if cost + out.prize[node] < meeting.cost:
                meeting.cost, meeting.level, meeting.before, meeting.after = (
                    cost + out.prize[node],
                    level,
                    before,
                    after,
                )


@entry_point
def trace(out: Table, home: Table, meetings: Records, nodes: Ints, stops: NDArray[np.int32]) -> None:
    """Write the walks through these nodes into rows of zeros, which are two longer than a walk can be."""
    for index in range(len(nodes)):
        node, row = nodes[index], stops[index]
        meeting, row[1] = meetings[node], node
        end = _follow(out, meeting.level - out.weight[node], node, meeting.before, row, 2)
        for position in range(1, end // 2 + end % 2):
            row[position], row[end - position] = row[end - position], row[position]
        _follow(home, len(out.cost) - 1 - meeting.level, node, meeting.after, row, end)


@kernel
def _follow(table: Table, level: int, last: int, node: int, row: NDArray[np.int32], end: int) -> int:
    while node != DEPOT:
        way, row[end] = table.ways[level, node], node
        level, end = level - table.weight[node], end + 1
        last, node = node, way.second_before if way.before == last else way.before
    return end
