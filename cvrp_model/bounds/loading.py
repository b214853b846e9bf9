"""Loads or compiles the bound's kernels before the clock runs, by using each of them once."""

import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from ..engine.clock import Clock
from ..engine.compiled import loading
from ..engine.kernel_cache import awaits_compiling
from ..engine.scoreboard import Scoreboard
from ..model.plan import Route
from ..model.problem import Problem
from ..model.vehicles import VehicleType
from .ascent import Ascent
from .capacity_cuts import violated_capacity_cuts
from .effort import Effort, Limits
from .enumeration import within_gap
from .neighbourhoods import Neighbourhoods
from .pool import Pool, reduce_costs
from .pricing import Pricer, Workshop
from .relaxation import Relaxation


@contextmanager
def loading_kernels(board: Scoreboard, spare_core: bool) -> Iterator[None]:
    """They are ready once the block ends. Numba compiles one thing at a time, so meanwhile another process may."""
    if reduce_costs.signatures:  # type: ignore[attr-defined]
        yield
        return
    with ExitStack() as helper:
        if spare_core and awaits_compiling(Path(__file__).parent):
            with suppress(OSError):  # Whatever it fails to do is done below.
                helper.enter_context(_compile_elsewhere())
        yield
        with loading(board):
            helper.close()
            use_every_kernel()


def _compile_elsewhere() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-c", f"import {__name__} as kernels; kernels.use_every_kernel()"]
    same_source = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, env=same_source, stdin=nowhere, stdout=nowhere, stderr=nowhere)


def use_every_kernel() -> None:
    problem, plan = Problem(np.ones((3, 3)), [0, 1, 1], [VehicleType(2)]), [Route(0, (1, 2))]
    relaxation = Relaxation(problem, [[0]], plan)
    workshop = Workshop(relaxation, Effort(Clock(Scoreboard(problem, math.inf)), Limits()))
    pricer = Pricer(workshop, relaxation.usable, Neighbourhoods.nearest(problem.distance))
    ascent = Ascent(pricer, (), relaxation.routes_of(plan), lambda bound: None)
    ascent.prove()
    prices = ascent.rows.prices(ascent.duals)
    violated_capacity_cuts(relaxation, np.zeros((3, 3)), 1, np.random.default_rng(0))
    within_gap(pricer, prices, 1.0, (), 10)
    Pool(workshop, ascent.routes, pricer.neighbourhoods).price(prices)
