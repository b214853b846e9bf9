"""Loads or compiles the bound's kernels before the clock runs, by using each of them once."""

import math

import numpy as np

from ..compiled import loading
from ..formulations.clock import Clock
from ..plan import Route
from ..problem import Problem
from ..scoreboard import Scoreboard
from ..vehicles import VehicleType
from .ascent import Ascent
from .capacity_cuts import violated_capacity_cuts
from .effort import Effort, Limits
from .enumeration import within_gap
from .neighbourhoods import Neighbourhoods
from .pool import Pool, reduce_costs
from .pricing import Pricer, Workshop
from .relaxation import Relaxation


def load_kernels(board: Scoreboard) -> None:
    if not reduce_costs.signatures:  # type: ignore[attr-defined]
        with loading(board):
            use_every_kernel()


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
