"""Subtours among customers between whom neither load nor time grows."""

from collections.abc import Sequence

from .common import ArcModel


def order_visits(model: ArcModel, arcs: Sequence[tuple[int, int]]) -> None:
    """A position that grows along each of these arcs, so that no loop consists of them alone."""
    customers = sorted({customer for arc in arcs for customer in arc})
    n = len(customers)
    position = model.variables("position", customers, bounds=(1, n))
    model.require("position_grows", (position[j] >= position[i] + 1 - n * (1 - model.driven[i, j]) for i, j in arcs))
