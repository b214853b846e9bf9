"""Loads or compiles the bound's kernels before the clock runs, by using each of them once."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from ..engine.batches import BOUND_BATCHES, Batch
from ..engine.clock import Clock
from ..engine.compiled import loading
from ..engine.elsewhere import working_elsewhere
from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from ..model.problem import Problem
from ..model.vehicles import VehicleType
from .ascent import Ascent
from .capacity_cuts import violated_capacity_cuts
from .effort import Effort, Limits
from .enumeration import within_gap
from .neighbourhoods import Neighbourhoods
from .pool import Pool
from .pricing import Pricer, Workshop
from .relaxation import Relaxation
from .root import MOST_NODES_FOR_SIMPLEX
from .tree import MOST_ARCS

# The search takes longer to compile, so where cores are short it goes first. More would starve on a busy machine.
_NICENESS = 3
_PROBLEM = Problem(np.ones((3, 3)), [0, 1, 1], [VehicleType(2)])
_loaded: set[Batch] = set()


@contextmanager
def loading_kernels(board: Scoreboard, spare_core: bool) -> Iterator[None]:
    """Those that a problem of this size uses are ready once the block ends. Meanwhile another process may compile."""
    nodes = len(board.problem.nodes)
    count = 0 if nodes**2 > MOST_ARCS else 1 if nodes > MOST_NODES_FOR_SIMPLEX else 2
    missing = [batch for batch in BOUND_BATCHES[:count] if batch not in _loaded and not batch.is_kept]
    with ExitStack() as helper:
        if spare_core and missing and missing[0].awaits_compiling:
            helper.enter_context(working_elsewhere("bounds.loading.compile_bound", count))
        yield
        _load(count, board)


def compile_bound(count: int) -> None:
    """The first `count` batches, in a process that does nothing else."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    _load(count, Scoreboard(_PROBLEM, math.inf))


def use_every_kernel() -> None:
    _load(len(BOUND_BATCHES), Scoreboard(_PROBLEM, math.inf))


def _load(count: int, board: Scoreboard) -> None:
    for batch, use in zip(BOUND_BATCHES[:count], (_use_pricing, _use_listing), strict=False):
        if batch not in _loaded:
            with loading(board, batch):
                use()
            _loaded.add(batch)


def _use_pricing() -> Ascent:
    plan = [Route(0, (1, 2))]
    relaxation = Relaxation(_PROBLEM, [[0]], plan)
    workshop = Workshop(relaxation, Effort(Clock(Scoreboard(_PROBLEM, math.inf)), Limits()))
    pricer = Pricer(workshop, relaxation.usable, Neighbourhoods.nearest(_PROBLEM.distance))
    ascent = Ascent(pricer, (), relaxation.routes_of(plan), lambda bound: None)
    ascent.prove()
    violated_capacity_cuts(relaxation, np.zeros((3, 3)), 1, np.random.default_rng(0))
    return ascent


def _use_listing() -> None:
    ascent = _use_pricing()
    pricer, prices = ascent.pricer, ascent.rows.prices(ascent.duals)
    within_gap(pricer, prices, 1.0, (), 10)
    Pool(pricer.workshop, ascent.routes, pricer.neighbourhoods).price(prices)
