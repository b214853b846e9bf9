"""What is minimised: first the priority left unserved, where that is allowed, and then the cost."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from ..engine.clock import Clock
from ..engine.rules import whole_priorities
from ..engine.scoreboard import ABSOLUTE_GAP, RELATIVE_GAP
from ..postcheck.plans import Verdict
from .highs import Expression, Relation, Solution, Variable
from .program import Program, coarsen, total


class Goal(ABC):
    """One stage of a solve. It concerns the plans that lose at most `most_lost` priority."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.board = clock, clock.board
        self.priority = whole_priorities(self.board.problem)
        self.all_priority = self.most_lost = int(self.priority.sum())

    @abstractmethod
    def objective(self, program: Program) -> Expression: ...

    @abstractmethod
    def value(self, plan: Verdict) -> float: ...

    @abstractmethod
    def exclude(self, program: Program, solution: Solution) -> Relation:
        """Forbid a valid solution, and none that is better."""

    @abstractmethod
    def reached_by(self, bound: float) -> bool:
        """Whether the bound leaves no room for a plan better than the board's."""

    @abstractmethod
    def _record(self, bound: float) -> None: ...

    @property
    def best(self) -> float:
        plan = self.board.best
        return self.value(plan) if plan else math.inf

    def rounded(self, bound: float) -> float:
        """The most that follows from a bound computed in floating point."""
        return bound

    def claim(self, bound: float) -> None:
        """Record a proof that no plan is better than both the bound and the board's best."""
        bound = min(bound, self.best)
        if bound == math.inf:
            self.board.prove_infeasible()
        elif bound > -math.inf:
            self._record(bound)

    def lost(self, plan: Verdict) -> int:
        return self.all_priority - sum(int(self.priority[list(route.customers)].sum()) for route in plan.routes)

    def conditions(self, program: Program) -> Iterator[Relation]:
        if (losses := self._losses(program.skipped)) and self.most_lost < self.all_priority:
            *priority, most = coarsen(np.append(self.priority, self.most_lost), self.most_lost).tolist()
            yield total(min(priority[j], most + 1) * skip for j, skip in losses.items()) <= most

    def serve_another(self, program: Program, solution: Solution) -> Relation:
        """To serve more priority than this solution, a plan must serve someone whom it skips."""
        losses = self._losses(program.skips_in(solution))
        return total(losses.values()) <= len(losses) - 1

    def _losses(self, skips: dict[int, Variable]) -> dict[int, Variable]:
        return {j: skip for j, skip in skips.items() if self.priority[j]}


class MostPriority(Goal):
    def objective(self, program: Program) -> Expression:
        return total(float(self.priority[j]) * skip for j, skip in self._losses(program.skipped).items())

    def value(self, plan: Verdict) -> float:
        return self.lost(plan)

    def exclude(self, program: Program, solution: Solution) -> Relation:
        return self.serve_another(program, solution)

    def rounded(self, bound: float) -> float:
        return round_up(bound)

    def reached_by(self, bound: float) -> bool:
        return max(bound, self.all_priority - self.board.priority_limit) >= self.best

    def _record(self, bound: float) -> None:
        if bound > self.all_priority:
            self.board.prove_infeasible()
        else:
            self.board.limit_priority(self.all_priority - int(bound))


class LeastCost(Goal):
    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        if not self.board.problem.allow_unserved:
            self.most_lost = 0
        elif plan := self.board.best:
            self.most_lost = self.lost(plan)

    def objective(self, program: Program) -> Expression:
        return program.cost

    def value(self, plan: Verdict) -> float:
        return self.board.charged_cost(plan)

    def exclude(self, program: Program, solution: Solution) -> Relation:
        return program.exclude(solution)

    def reached_by(self, bound: float) -> bool:
        return bound >= self.best * (1 - RELATIVE_GAP) - ABSOLUTE_GAP

    def _record(self, bound: float) -> None:
        self.board.raise_bound(bound, self.all_priority - self.most_lost)


def goals(clock: Clock) -> Iterator[Goal]:
    """The stages, each made when its turn comes. A hard first stage must not leave the cost unattended."""
    board = clock.board
    for share in (0.5, 1.0):
        cut_short = False
        if board.problem.allow_unserved and board.served_priority < board.priority_limit:
            yield (first := MostPriority(clock.share(share)))
            cut_short = first.clock.over
        if not clock.over:
            yield LeastCost(clock)
        if clock.over or not cut_short:
            return


def round_up(bound: float) -> float:
    """A bound on a whole number, less what floating point may have added to it."""
    return math.ceil(bound - 1e-4 - 1e-11 * abs(bound)) if math.isfinite(bound) else bound
