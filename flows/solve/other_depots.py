"""Where a day has no plan from the nearest depots: whether another assignment would help."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cvrp_model import Options, check, solve

from ..faults import InvalidInputError, ServiceError
from ..records.day import Day
from ..records.monitor import Monitor
from ..records.plan import NoPlanError
from ..records.valid import ValidInput
from ..settings.options import Settings
from ..travel import build_day

_SECONDS, _ITERATIONS = 3.0, 2_000
# Beyond this, the matrix of all depots together would take longer than the try.
_MOST_STOPS = 5_000


@contextmanager
def suggesting_other_depots(day: Day, valid: ValidInput, settings: Settings, monitor: Monitor) -> Iterator[None]:
    """Adds to the reasons of a `NoPlanError`, if a short search finds a checked plan with --assign best."""
    try:
        yield
    except NoPlanError as error:
        if error.interrupted or not _is_worth_a_try(day, settings) or not _has_plan(valid, settings, monitor):
            raise
        reasons = [*error.reasons, "There is a plan with --assign best, which lets any depot serve a customer."]
        raise NoPlanError(error.status, reasons, error.solve_seconds, error.interrupted) from None


def _is_worth_a_try(day: Day, settings: Settings) -> bool:
    """The try knows nothing of locked routes, and so could promise too much."""
    locked = any(depot.previous and depot.previous.locked for depot in day.depots)
    stops = sum(len(depot.problem.customers) for depot in day.depots)
    return bool(day.depots_chosen) and not locked and stops <= _MOST_STOPS and settings.formulation == "auto"


def _has_plan(valid: ValidInput, settings: Settings, monitor: Monitor) -> bool:
    with suppress(InvalidInputError, ServiceError):
        [together] = build_day(valid, settings.model_copy(update={"assign": "best"}), monitor.say).depots
        seconds = min(_SECONDS, settings.solver_options().seconds)
        options = Options(time_limit=seconds, iterations=_ITERATIONS, bound=False, seed=settings.seed, threads=1)
        plan = solve(together.problem, options, stop=monitor.stop)
        return plan.found and not check(together.problem, plan).violations
    return False
