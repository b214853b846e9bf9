"""Loads or compiles the bound's kernels before the clock runs, by using each of them once."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from ..engine.batches import BOUND_BATCHES, Batch
from ..engine.clock import Clock, OutOfTimeError
from ..engine.compiled import loading
from ..engine.elsewhere import working_elsewhere
from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from ..model.problem import Problem
from ..model.vehicles import VehicleType
from ..search.building import build_instance
from .ascent import Ascent
from .effort import Effort, Limits
from .enumeration import within_gap
from .large import bound_by_walks
from .ledger import Ledger
from .neighbourhoods import Neighbourhoods
from .pool import Pool
from .pricing import EXACT, Pricer, Workshop
from .relaxation import Relaxation
from .root import MOST_NODES_FOR_SIMPLEX
from .tree import MOST_ARCS

# The search takes longer to compile, so where cores are short it goes first. More would starve on a busy machine.
_NICENESS = 3
_PROBLEM = Problem(np.ones((3, 3)), [0, 1, 1], [VehicleType(2)])
_A_FEW_ROUNDS = 10_000
_loaded: set[Batch] = set()


@contextmanager
def loading_kernels(board: Scoreboard, spare_core: bool) -> Iterator[None]:
    """Those that a problem of this size uses are ready once the block ends. Meanwhile another process may compile."""
    nodes = len(board.problem.nodes)
    numbers = range(2, 3) if nodes**2 > MOST_ARCS else range(1 if nodes > MOST_NODES_FOR_SIMPLEX else 2)
    missing = [batch for batch in map(BOUND_BATCHES.__getitem__, numbers) if batch not in _loaded and not batch.is_kept]
    with ExitStack() as helper:
        if spare_core and missing and missing[0].awaits_compiling:
            helper.enter_context(working_elsewhere("bounds.loading.compile_bound", numbers))
        yield
        _load(numbers, board)


def compile_bound(numbers: range) -> None:
    """These of the batches, in a process that does nothing else."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    _load(numbers, Scoreboard(_PROBLEM, math.inf))


def use_every_kernel() -> None:
    _load(range(len(BOUND_BATCHES)), Scoreboard(_PROBLEM, math.inf))


def _load(numbers: range, board: Scoreboard) -> None:
    for number in numbers:
        if (batch := BOUND_BATCHES[number]) not in _loaded:
            with loading(board, batch):
                (_use_pricing, _use_listing, _use_walks)[number]()
            _loaded.add(batch)


def _use_pricing() -> tuple[Pricer, Ascent]:
    plan = [Route(0, (1, 2))]
    relaxation = Relaxation(_PROBLEM, [[0]], plan)
    workshop = Workshop(relaxation, Effort(Clock(Scoreboard(_PROBLEM, math.inf)), Limits()))
    pricer = Pricer(workshop, relaxation.usable, Neighbourhoods.nearest(_PROBLEM.distance))
    ascent = Ascent(relaxation, relaxation.routes_of(plan), workshop.effort, lambda bound: None)
    ascent.turn_to(pricer, relaxation.routes_of(plan), 1.0)
    ascent.round(0.01, EXACT)
    ascent.cut()
    return pricer, ascent


def _use_listing() -> None:
    pricer, ascent = _use_pricing()
    prices = ascent.rows.prices(np.zeros(len(ascent.rows)))
    within_gap(pricer, prices, 10.0, (), 10)
    Pool(pricer.workshop, ascent.routes, pricer.neighbourhoods).price(prices)


def _use_walks() -> None:
    board = Scoreboard(_PROBLEM, math.inf)
    board.offer([Route(0, (1,)), Route(0, (2,))])
    with suppress(OutOfTimeError):
        bound_by_walks(build_instance(_PROBLEM), Ledger(board), Effort(Clock(board), Limits(work=_A_FEW_ROUNDS)))
