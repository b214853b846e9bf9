"""Splits a plan into regions that share neither a customer nor a vehicle, so that each thread can work on its own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.plan import Route
from .instance import SKIPPING, Instance

# With less, too much of a region is border.
LEAST_ROUTES, LEAST_CUSTOMERS = 8, 100


class Region(NamedTuple):
    instance: Instance
    routes: Sequence[Route]


def can_split(instance: Instance, routes: Sequence[Route], parts: int) -> bool:
    if instance.rules & SKIPPING:  # A skipped customer would be in no region.
        return False
    customers = sum(len(route.customers) for route in routes)
    return parts > 1 and len(routes) >= parts * LEAST_ROUTES and customers >= parts * LEAST_CUSTOMERS


def split(instance: Instance, routes: Sequence[Route], parts: int, chance: np.random.Generator) -> list[Region]:
    """The borders differ from call to call, and so does the share of the vehicles that stand idle."""

    def used_by(some: Sequence[Route]) -> np.ndarray:
        return np.bincount([route.vehicle_type for route in some], minlength=len(instance.vehicles))

    idle = chance.multinomial(instance.vehicles["available"] - used_by(routes), np.full(parts, 1 / parts)).T
    regions = []
    for own, spare in zip(_halve(instance, routes, parts, chance), idle, strict=True):
        vehicles = instance.vehicles.copy()
        vehicles["available"] = used_by(own) + spare
        sweep = instance.sweep[np.isin(instance.sweep, [stop for route in own for stop in route.customers])]
        regions.append(Region(instance._replace(vehicles=vehicles, sweep=sweep), own))
    return regions


def _halve(
    instance: Instance, routes: Sequence[Route], parts: int, chance: np.random.Generator
) -> Iterator[Sequence[Route]]:
    """Cut across the line between two random customers, which needs no coordinates."""
    if parts == 1:
        yield routes
        return
    stops = np.concatenate([route.customers for route in routes])
    lengths = np.array([len(route.customers) for route in routes])
    here, there = instance.travel.between(chance.choice(stops, (2, 1), replace=False), stops) ** 2
    order = np.argsort(np.add.reduceat(here - there, lengths.cumsum() - lengths) / lengths, kind="stable")
    first = parts // 2
    cut = int(np.searchsorted(lengths[order].cumsum(), len(stops) * first / parts))
    cut = min(max(cut, first), len(routes) - (parts - first))
    yield from _halve(instance, [routes[index] for index in order[:cut]], first, chance)
    yield from _halve(instance, [routes[index] for index in order[cut:]], parts - first, chance)
