"""Takes turns with the search until there is a plan."""

import numpy as np

from ..engine.batches import RELINKING_BATCH
from ..engine.compiled import prepare
from ..model.plan import Route
from ..search import Budget, Search
from ..search.instance import BASES, EXACT_FLEET, MISSING_ROADS, SKIPPING, TRIPS
from .chains import PIECE, Chains
from .first_chains import first_chains
from .likely_legs import favour, leg_chances, paths_through, weigh
from .moves import relink

MOST_NODES = 2_500  # It makes several matrices of its own.
# For each customer, in a turn. The search has the first, so that an easy day never compiles this.
SEARCH_ITERATIONS, SEARCH_ITERATIONS_WITH_FEW_ROADS, MOVES = 150, 20, 10_000
_MOVES_AT_ONCE = 2**18


def find_first_plan(search: Search, seed: int, budget: Budget) -> None:
    """Does nothing for a day with rules that chains know nothing of."""
    board, instance, customers = search.board, search.instance, len(search.instance.sweep)
    if instance.rules & (BASES | TRIPS | SKIPPING | EXACT_FLEET) or not 0 < len(instance.distance) <= MOST_NODES:
        return
    turn = customers * (SEARCH_ITERATIONS_WITH_FEW_ROADS if instance.rules & MISSING_ROADS else SEARCH_ITERATIONS)
    started, made, chains = board.elapsed, 0, None
    room = np.zeros((2, 4), PIECE), np.zeros((2, customers + 2), np.int32)

    def is_over() -> bool:
        return bool(board.best) or board.finished or budget.share_spent(board.elapsed - started, made) >= 1

    while not is_over():
        search.squeeze(turn)
        made += turn
        if not (chains or is_over()):
            chains = first_chains(instance, seed)
            prepare(board, RELINKING_BATCH, (relink, chains, *room, 0))
            if paths := paths_through(chains):
                prepare(board, RELINKING_BATCH, (weigh, paths, 0))
                chains = favour(chains, leg_chances(paths, len(chains.info), is_over))
        for _ in range(1 + MOVES * customers // _MOVES_AT_ONCE):
            if chains and not is_over() and relink(chains, *room, _MOVES_AT_ONCE):
                if not board.offer(routes := _routes(chains)).valid:  # It breaks a rule that only the search knows.
                    search.restart_from(routes)
                return


def _routes(chains: Chains) -> list[Route]:
    own = zip(chains.info["vehicle"].tolist(), chains.info["length"].tolist(), chains.order.tolist(), strict=True)
    return [Route(vehicle, tuple(order[1 : length - 1])) for vehicle, length, order in own if length > 2]
