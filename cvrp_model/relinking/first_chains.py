"""Builds the chains from the search's instance."""

import numpy as np

from ..engine.compiled import Records, records
from ..model.arrays import Flags, Floats, Ints
from ..model.problem import DEPOT
from ..search.instance import Instance
from .chains import CHAIN, GAP_WEIGHT, STOP, Chains

# Of a usual leg, a usual leg's minutes with the service, a mean order too many, and a skill that is lacking.
LEG_CHARGE, LATE_CHARGE, LOAD_CHARGE, SKILL_CHARGE = 0.5, 1.5, 0.45, 2.0
WAYS, USUAL_RANK = 16, 10


def first_chains(instance: Instance, seed: int) -> Chains:
    """The customers are dealt out to the vehicles, in the order of their windows."""
    nodes, customers = instance.first_base, len(instance.sweep)
    types = np.repeat(np.arange(len(instance.vehicles)), np.minimum(instance.vehicles["available"], customers))
    info, order = np.zeros(len(types), CHAIN), np.zeros((len(types), customers + 2), np.int32)
    by_window = 1 + np.argsort(instance.nodes["window_start"][1:nodes], kind="stable")
    for route in range(len(types)):
        own = [nodes + 2 * route, *by_window[route :: len(types)], nodes + 2 * route + 1]
        order[route, : len(own)], info["length"][route] = own, len(own)
    distance, minutes = (np.pad(each[:nodes, :nodes], (0, 1)) for each in (instance.distance, instance.minutes))
    is_gap = distance >= instance.no_road
    is_gap[DEPOT, DEPOT] = False
    ways = _ways(instance, distance[:nodes, :nodes], minutes[:nodes, :nodes], is_gap[:nodes, :nodes])
    usual = np.arange(1, nodes), ways[1:, 0, USUAL_RANK]
    step = np.median(minutes[usual] + instance.nodes["service"][1:nodes]) or 1.0
    info["vehicle"], info["weights"] = types, 1
    mean_order = np.maximum(instance.demand[1:nodes].mean(axis=0), 1)
    amounts = np.column_stack([instance.demand[:nodes] / mean_order, ~instance.may_serve[:, :nodes].T])
    amounts[DEPOT] = 0
    amounts = np.pad(amounts, ((0, 2 * len(types)), (0, 0)))
    leg_charge = np.where(is_gap, 0, LEG_CHARGE * distance / (np.median(distance[usual]) or 1))
    return Chains(
        info=info,
        stops=_stops(instance, types),
        order=order,
        amounts=np.ascontiguousarray(amounts),
        amounts_before=np.zeros(amounts.shape),
        capacity=instance.capacity / mean_order,
        is_gap=is_gap,
        leg_charge=leg_charge.astype(np.float32),
        minutes=minutes,
        units=np.array([LATE_CHARGE / step, LOAD_CHARGE, SKILL_CHARGE]),
        ways=ways,
        at_fault=np.zeros(nodes, np.int64),
        random=np.array([(seed % 2**64,)], records(random=np.uint64)),
    )


def _stops(instance: Instance, types: Ints) -> Records:
    nodes, vehicles = instance.nodes[: instance.first_base], instance.vehicles[types]
    stops = np.zeros(len(nodes) + 2 * len(types), STOP)
    own, starts, ends = stops[: len(nodes)], stops[len(nodes) :: 2], stops[len(nodes) + 1 :: 2]
    own["node"], own["service"] = np.arange(len(nodes)), nodes["service"]
    own["opens"], own["closes"] = nodes["window_start"], nodes["window_end"]
    starts["opens"], starts["route"] = vehicles["earliest_start"], np.arange(len(types))
    ends["node"], ends["closes"] = np.where(vehicles["returns"], DEPOT, len(nodes)), vehicles["latest_finish"]
    stops["gap_weight"] = GAP_WEIGHT
    return stops


def _ways(instance: Instance, distance: Floats, minutes: Floats, is_gap: Flags) -> Ints:
    """A wait counts as the distance that could be driven in it."""
    nodes = instance.nodes[: instance.first_base]
    step, opens, closes = nodes["service"][:, np.newaxis] + minutes, nodes["window_start"], nodes["window_end"]
    wait = np.maximum(0, opens - closes[:, np.newaxis] - step)
    apart = np.where(
        is_gap | (opens[:, np.newaxis] + step > closes), np.inf, distance + wait / instance.minutes_per_distance
    )
    np.fill_diagonal(apart, np.inf)
    return nearest_ways(apart)


def nearest_ways(apart: Floats) -> Ints:
    """Where finite ones are too few, they come round again."""
    both = np.stack([apart, apart.T], axis=1)
    ranks = np.arange(WAYS) % np.maximum(np.isfinite(both).sum(axis=2, keepdims=True), 1)
    return np.ascontiguousarray(np.take_along_axis(both.argsort(axis=2), ranks, axis=2))
