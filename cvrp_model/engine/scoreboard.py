"""What a solve has achieved so far, shared by the solvers that work on it."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from ..model.plan import ModelFacts, Progress, Route
from ..model.problem import Problem
from ..postcheck.plans import Arc, Verdict, check_arcs, check_routes
from .rules import move_charges_for_dropping, whole_priorities

# A bound this close to the cost closes the gap: HiGHS and sums of floats are no more exact than that.
ABSOLUTE_GAP = 1e-6
RELATIVE_GAP = 1e-9
# Costs this close, as a share of either, differ only in the order in which their legs were added.
TIE = 1e-11


class Scoreboard:
    """The best checked plan, the best bound and the clock. Any thread may use it.

    Only a plan that passes the post-check gets onto the board, so a solve can end at any moment.
    """

    def __init__(
        self,
        problem: Problem,
        seconds: float,
        stop: threading.Event | None = None,
        start: Sequence[Route] = (),
        gap: float = 0.0,
        reserve: float = 0.0,
    ) -> None:
        """Once there is a plan, the last `reserve` of the `seconds` are not the solvers' to use."""
        self.problem = problem
        self.start = start  # Routes to search from, which need not be a valid plan
        self.cost = math.inf  # Of the best plan. Costs and bounds on the board include the charge for moves.
        self.best: Verdict | None = None
        self.served_priority = -1  # Of the best plan, in whole units
        self.hints: Sequence[Route] = ()  # Routes that the bound finds promising, which need not be valid
        self.infeasible = False
        self.note = ""
        self.model: ModelFacts | None = None
        self.history: list[Progress] = []
        self._priority = whole_priorities(problem)
        self.priority_limit = int(self._priority.sum())  # No plan serves more
        self._bounds: dict[int, float] = {}
        self._seconds, self._gap, self._reserve = seconds, gap, reserve
        self._started = time.monotonic()
        self._paused_at: float | None = None
        self._stop = stop or threading.Event()
        self._closed = False
        self._lock = threading.RLock()

    @property
    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at or time.monotonic()) - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._seconds - self.elapsed - (self._reserve if self.best else 0.0))

    @property
    def finished(self) -> bool:
        """Whether solvers should return: time is up, the user asked, or the answer is proven good enough."""
        return self._closed or self._stop.is_set() or self.infeasible or self._within_gap() or not self.remaining

    @property
    def standing(self) -> tuple[int, float]:
        """The served priority and the cost of one and the same best plan."""
        with self._lock:
            return self.served_priority, self.cost

    @property
    def lower_bound(self) -> float | None:
        """A bound on the cost of every plan that serves as much priority as the best one."""
        with self._lock:
            served = self.served_priority if self.best else self.priority_limit
            bounds = [bound for priority, bound in self._bounds.items() if priority <= served]
            return min(max(bounds), self.cost) if bounds else None

    @property
    def optimal(self) -> bool:
        with self._lock:
            if not self.best or self.served_priority < self.priority_limit:
                return False
            return self.cost - (self.lower_bound or 0.0) <= ABSOLUTE_GAP + RELATIVE_GAP * self.cost

    @property
    def progress(self) -> Progress:
        """In true costs. A plan with no more moves has no higher charge, so the bound less the charge holds for it."""
        with self._lock:
            if not self.best:
                return Progress(self.elapsed, None, None if self.problem.move_cost else self.lower_bound, self.note)
            bound, charge = self.lower_bound, self.cost - self.best.cost
            return Progress(
                self.elapsed, self.best.cost, bound and min(max(bound - charge, 0.0), self.best.cost), self.note
            )

    def charged_cost(self, plan: Verdict) -> float:
        if not self.problem.move_cost:
            return plan.cost
        dropped = move_charges_for_dropping(self.problem)
        dropped[[customer for route in plan.routes for customer in route.customers]] = 0
        moved = sum(self.problem.move_charge(route.vehicle_type, route.customers) for route in plan.routes)
        return plan.cost + moved + float(dropped.sum())

    def offer(self, routes: Iterable[Route], claimed_cost: float | None = None) -> Verdict:
        """Post-check a plan, and keep it if it is valid and the best so far."""
        return self._keep(check_routes(self.problem, tuple(routes), claimed_cost))

    def offer_arcs(self, arcs: Iterable[Arc], claimed_cost: float | None = None) -> Verdict:
        """The same for the arcs that a formulation chose."""
        return self._keep(check_arcs(self.problem, tuple(arcs), claimed_cost))

    def settle(self, routes: Iterable[Route]) -> None:
        """Like `offer`, but this plan also wins a tie."""
        verdict = check_routes(self.problem, tuple(routes))
        if not verdict.valid:
            raise RuntimeError(f"Settling ties made a plan that fails the post-check: {verdict.violations[0].message}")
        self._keep(verdict, least_saving=-TIE * max(1.0, self.cost))

    def adopt(self, verdict: Verdict) -> None:
        """Take a valid plan that serves no less priority, whatever it costs."""
        self._keep(verdict, least_saving=-math.inf)

    def raise_bound(self, bound: float, served_priority: int | None = None) -> None:
        """Record a proof that every plan costs at least `bound` if it serves at least `served_priority`.

        The default is `priority_limit`, which is everyone unless `limit_priority` has lowered it.
        """
        with self._lock:
            priority = self.priority_limit if served_priority is None else served_priority
            if bound > self._bounds.get(priority, -math.inf):
                self._bounds[priority] = max(bound, 0.0)
                self._refute_false_claims()
                self.history.append(self.progress)

    def limit_priority(self, served_priority: int) -> None:
        """Record a proof that no plan serves more priority, in the units of `whole_priorities`."""
        with self._lock:
            self.priority_limit = min(self.priority_limit, served_priority)
            self._refute_false_claims()

    def prove_infeasible(self) -> None:
        with self._lock:
            self.infeasible = True
            self._refute_false_claims()

    def close(self) -> None:
        self._closed = True

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let no other thread change the board, so that all that is read belongs to one plan."""
        with self._lock:
            yield

    @contextmanager
    def clock_stopped(self) -> Iterator[Callable[[str], None]]:
        """Keep one-time work out of the time limit. Yields a way to announce it."""
        with self._lock:
            self._paused_at = time.monotonic()
        try:
            yield partial(setattr, self, "note")
        finally:
            with self._lock:
                self._started = time.monotonic() - self.elapsed
                self._paused_at, self.note = None, ""

    def _within_gap(self) -> bool:
        with self._lock:
            if not (self._gap and self.best and self.served_priority == self.priority_limit):
                return self.optimal
            return self.cost - (self.lower_bound or 0.0) <= self._gap * self.best.cost or self.optimal

    def _keep(self, verdict: Verdict, least_saving: float = ABSOLUTE_GAP / 100) -> Verdict:
        if verdict.valid:
            served = int(sum(self._priority[list(route.customers)].sum() for route in verdict.routes))
            with self._lock:
                if (-served, cost := self.charged_cost(verdict)) < (-self.served_priority, self.cost - least_saving):
                    self.best, self.served_priority, self.cost = verdict, served, cost
                    self._refute_false_claims()
                    self.history.append(self.progress)
        return verdict

    def _refute_false_claims(self) -> None:
        """A checked plan that contradicts a proof shows a fault in a solver, which must not pass as a result."""
        if not self.best:
            return
        bound = max((bound for least, bound in self._bounds.items() if least <= self.served_priority), default=0.0)
        if self.infeasible or self.served_priority > self.priority_limit or bound > self.cost * (1 + 1e-6) + 1e-5:
            raise RuntimeError("A solver made a claim that a plan which passed the post-check disproves.")
