"""Chooses the proofs that suit a problem, the quick ones first."""

from contextlib import suppress

from ..engine.clock import Clock, OutOfTimeError
from ..model.options import Options
from ..search.instance import Instance
from .effort import Effort, Limits
from .large import bound_by_walks
from .ledger import Ledger
from .simple import bound_by_reach
from .small import MOST_CUSTOMERS, prove_small
from .tree import MOST_ARCS, branch_cut_and_price

FEW_CUSTOMERS = 10  # All their routes are listed at once.
SMALL_PROOF_SHARE = 0.7


def prove(instance: Instance, options: Options, clock: Clock, limits: Limits) -> None:
    """Leave bounds on the board, until the clock runs out or they will rise no further."""
    board = clock.board
    customers = len(board.problem.customers)
    small = customers <= MOST_CUSTOMERS
    if small and (customers <= FEW_CUSTOMERS or board.served_priority < board.priority_limit):
        small = False
        with suppress(OutOfTimeError):
            prove_small(options, clock.share(SMALL_PROOF_SHARE))
    with suppress(OutOfTimeError):
        if board.served_priority == instance.nodes["priority"].sum():
            bound_by_reach(instance, clock)
    effort, served = Effort(clock, limits), -1
    with effort.watched():
        if (customers + 1) ** 2 > MOST_ARCS and not (ledger := Ledger(board)).most_lost:
            with suppress(OutOfTimeError):
                bound_by_walks(instance, ledger, effort)
        while served != board.served_priority and (customers + 1) ** 2 <= MOST_ARCS and not clock.over:
            ledger = Ledger(board)
            served = ledger.served  # A plan that serves more needs a proof of its own.
            with suppress(OutOfTimeError):
                branch_cut_and_price(ledger, effort)
    if small and not clock.over and effort.spent <= limits.work:
        with suppress(OutOfTimeError):
            prove_small(options, clock)
