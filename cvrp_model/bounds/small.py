"""Problems small enough to list every route. These proofs also cover priorities, and that there is no plan."""

from dataclasses import replace

import numpy as np

from ..engine.clock import Clock
from ..model.options import Options
from ..model.plan import Route
from ..model.problem import Problem
from .effort import COUNTED_NODES, Effort, Limits
from .enumeration import within_gap
from .fleet import is_exact
from .neighbourhoods import Neighbourhoods
from .orders import scheduled_routes
from .pricing import Pricer, TooManyLabelsError, Workshop
from .relaxation import Relaxation
from .routes import Routes
from .rows import Rows

MOST_CUSTOMERS = 40
MOST_ROUTES = 200_000
MOST_TYPES_FOR_ARCS = 10
_ANY_COST = 1e300


def prove_small(options: Options, clock: Clock) -> None:
    from ..formulations.run import branch_and_cut
    from ..formulations.set_partitioning import choose_routes

    problem = clock.board.problem
    if (routes := _listed_routes(clock) if is_exact(problem) else scheduled_routes(clock)) is not None:
        listed, costs = list(routes), list(routes.values())
        nodes = None if options.iterations is None else COUNTED_NODES
        choose_routes(problem, listed, costs, clock.board, seconds=clock.remaining, node_limit=nodes, complete=True)
    elif options.iterations is None and len(problem.vehicles) <= MOST_TYPES_FOR_ARCS:
        # Routes too many to list are long ones, which is where an arc formulation does well.
        branch_and_cut(problem, replace(options, formulation="mtz"), clock)


def _listed_routes(clock: Clock) -> dict[Route, float] | None:
    effort = Effort(clock, Limits())
    with effort.watched():
        routes = all_routes(clock.board.problem, effort)
    if routes is None or len(routes) > MOST_ROUTES:
        return None
    return dict(zip(routes.listed(), routes.cost.tolist(), strict=True))


def all_routes(problem: Problem, effort: Effort) -> Routes | None:
    """The cheapest valid route for each vehicle type and set of customers. None if they are too many."""
    relaxation = Relaxation(problem, [[vehicle_type] for vehicle_type in range(len(problem.vehicles))])
    pricer = Pricer(Workshop(relaxation, effort), relaxation.usable, Neighbourhoods.nearest(problem.distance, 1))
    rows = Rows(relaxation, ())
    try:
        return within_gap(pricer, rows.prices(np.zeros(len(rows))), _ANY_COST, (), effort.limits.paths)[1]
    except TooManyLabelsError:
        return None
