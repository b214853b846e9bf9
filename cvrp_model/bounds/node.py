"""One node of the tree, as it waits for its turn."""

from dataclasses import dataclass

from ..model.arrays import Flags
from .neighbourhoods import Neighbourhoods
from .routes import Routes
from .rows import Cut


@dataclass
class Node:
    """The better plans that keep its branchings use only `usable` arcs, and cost at least `bound`.

    If there is such a plan and a `pool`, then one that is no dearer can be made of the pool's routes.
    """

    bound: float
    cuts: tuple[Cut, ...]
    routes: Routes  # To start from
    usable: Flags
    neighbourhoods: Neighbourhoods
    pool: Routes | None = None
    unlisted_gap: float = float("inf")  # The routes within this gap were too many.
