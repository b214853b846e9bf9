"""What is left within a gap: the arcs, and if they are few enough the routes, whose reduced cost is below it."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Flags, Ints
from ..model.problem import DEPOT, TOLERANCE
from .joining import NO_END, Ends, Joints, Weight, join_paths, joints_to_beat
from .labels import LABEL, Memory
from .listing import PATH, STOP, TOO_MANY, Paths, Rules, list_paths
from .network import Network
from .pricing import EXACT, Pricer, Workshop
from .relaxation import Relaxation
from .routes import NO_ROUTES, Routes, closed_up, traced
from .rows import Cut, Prices


def within_gap(
    pricer: Pricer, prices: Prices, gap: float, branchings: Sequence[Cut], most_paths: int
) -> tuple[Flags, Routes | None]:
    """The arcs, as [class, from, to], and a cheapest valid route for each class and set of customers, or None."""
    workshop, relaxation = pricer.workshop, pricer.workshop.relaxation
    memory, usable = pricer.neighbourhoods.memory(prices), np.zeros_like(pricer.usable)
    tags = _tags(branchings, relaxation.nodes)
    routes: Routes | None = NO_ROUTES if most_paths > 1 else None
    for network, arcs in zip(pricer.networks, usable, strict=True):
        network.set_prices(prices)
        ends = _mark_arcs(workshop, network, memory, gap, arcs)
        if routes is not None and tags is not None:
            narrowed = Network(relaxation, network.vehicle_class, arcs)
            narrowed.set_prices(prices)
            listed = _list_routes(workshop, narrowed, memory, ends, tags, gap, most_paths - len(routes))
            routes = None if listed is None else routes + listed
    return usable, None if tags is None else routes


def _mark_arcs(workshop: Workshop, network: Network, memory: Memory, gap: float, usable: Flags) -> Ends:
    """Label to the very end in both directions. Each search tells the next which paths are hopeless."""
    buckets, out, home = network.buckets, network.outward, network.homeward
    half = buckets // 2 if network.symmetric else buckets - workshop.middle[network.vehicle_class]
    homeward = workshop.label(1, home.graph, memory, half, EXACT)
    outward = homeward = workshop.label(
        0, out.graph, memory, buckets, EXACT, gap - network.least_to_finish(home, homeward, half)
    )
    if not network.symmetric:
        homeward = workshop.label(
            1, home.graph, memory, buckets, EXACT, gap - network.least_to_finish(out, outward, buckets)
        )
    ends = network.ends(homeward, buckets, Weight())
    joints = Joints(np.arange(len(out.tails)), joints_to_beat(len(out.tails), gap), buckets, False)
    join_paths(out.graph, memory, outward, ends, joints, workshop.effort.halt)
    workshop.account_for(homeward)
    usable[out.tails, out.heads] = joints.best["homeward"] != NO_END
    if network.symmetric:
        usable |= usable.T
    return ends


def _list_routes(
    workshop: Workshop, network: Network, memory: Memory, ends: Ends, tags: Ints, gap: float, most_paths: int
) -> Routes | None:
    relaxation, size = workshop.relaxation, max(most_paths, 1)
    if (rules := _rules(relaxation, network.vehicle_class, tags)) is None:
        return None
    on_path, room = np.zeros(relaxation.nodes, np.bool_), np.zeros_like(rules.capacity)
    found = Paths(np.zeros(size, PATH), np.zeros(size, LABEL), np.zeros(2 * size, np.int32), on_path, room)
    count = list_paths(network.homeward.graph, memory, ends, rules, found, gap, workshop.effort.halt)
    workshop.account_for(ends.store)
    if count == TOO_MANY:
        return None
    paths = found.paths[:count]
    complete = 1 + np.flatnonzero((paths["node"][1:] == DEPOT) & ~paths["dominated"][1:])
    parents, nodes = np.ascontiguousarray(paths["parent"]), np.ascontiguousarray(paths["node"])
    stops = closed_up(nodes[traced(parents, complete)[:, ::-1]])
    return relaxation.routes(stops, np.full(len(stops), network.vehicle_class))


def _rules(relaxation: Relaxation, vehicle_class: int, tags: Ints) -> Rules | None:
    """The listing keeps the shorter of two paths. Where that may be the dearer, the cost stands in for the length."""
    problem, vehicles = relaxation.problem, relaxation.classes[vehicle_class]
    if not vehicles.shorter_is_cheaper and vehicles.max_distance < math.inf:
        return None
    stops = np.zeros(relaxation.nodes, STOP)
    stops["window_start"], stops["window_end"] = vehicles.earliest_service, problem.latest_service
    stops["service"] = problem.service_minutes
    stops["key"][1:] = np.random.default_rng(0).integers(2**64, size=relaxation.nodes - 1, dtype=np.uint64)
    return Rules(
        stops,
        np.ascontiguousarray(vehicles.distance if vehicles.shorter_is_cheaper else vehicles.cost),
        np.ascontiguousarray(vehicles.minutes),
        tags,
        relaxation.demand,
        vehicles.capacity,
        vehicles.earliest_start,
        max(vehicles.latest_start, vehicles.earliest_start),
        vehicles.latest_finish + TOLERANCE,
        vehicles.max_minutes + TOLERANCE,
        vehicles.max_distance + TOLERANCE,
        problem.has_time_limits,
    )


def _tags(branchings: Sequence[Cut], nodes: int) -> Ints | None:
    """A path's tags add up to a number with a digit for each branching: the times it has entered that set."""
    bases = [int(cut.members.sum()) + 1 for cut in branchings]
    if math.prod(bases) >= 2**63:
        return None
    tags = np.zeros((nodes, nodes), np.int64)
    for base, cut in zip(bases, branchings, strict=True):
        tags = tags * base + (cut.members & ~cut.members[:, np.newaxis])
    return tags
