"""Dantzig, Fulkerson and Johnson, written out: every set of customers is connected to the rest."""

from collections.abc import Iterator

from .common import ArcModel


def forbid_subtours(model: ArcModel) -> None:
    model.require("connected", (model.connect(subset, model.dfj_form) for subset in _subsets(model)))


def _subsets(model: ArcModel) -> Iterator[list[int]]:
    """By binary counting. The set of all customers is needless where some vehicle must leave the depot anyway."""
    customers = model.problem.customers
    needless = model.problem.exact_fleet and bool(model.groups) and not model.tightened
    for members in range(2 ** len(customers) - needless):
        if members.bit_count() >= 2:
            yield [j for bit, j in enumerate(customers) if members >> bit & 1]
