"""What the arc formulations and set partitioning have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from ..engine.clock import Clock
from ..engine.rules import drop_charges
from ..engine.scoreboard import Scoreboard
from ..model.arrays import Ints
from ..model.plan import Route
from ..model.problem import Problem
from ..postcheck.plans import Verdict
from .highs import Constraint, Expression, Relation, Solution, Variable

# With more units than this, one of them is lost in HiGHS's tolerances.
_MOST_UNITS = 100_000


def total(terms: Iterable[Expression]) -> Expression:
    """A sum of variables and their multiples. Unlike `sum`, it is an expression even when it is empty."""
    return LinearExpression(list(terms))


def coarsen(amounts: Ints, limit: int) -> Ints:
    """Whole amounts in a unit that makes `limit` small. Rounding down keeps within the limit whatever was within it."""
    return np.asarray(amounts // max(1, -(-limit // _MOST_UNITS)))


class Program(ABC):
    """A Pyomo model whose solutions are plans. Building it raises `OutOfTimeError` when the clock runs out."""

    cost: Expression

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self.pyomo = problem, clock, pyo.ConcreteModel()
        optional = np.flatnonzero(problem.may_be_left_out).tolist()
        self.skipped: dict[int, Variable] = self.variables("skipped", optional, within=pyo.Binary)

    def cost_with_skips(self, terms: Iterable[Expression]) -> Expression:
        """The cost of the routes, and the charge for the customers who are dropped."""
        charge = drop_charges(self.problem).tolist()
        return total([*terms, *(charge[j] * skip for j, skip in self.skipped.items() if charge[j])])

    def variables(self, name: str, index: Iterable[Any], **domain: Any) -> dict[Any, Variable]:
        self.pyomo.add_component(name, variables := pyo.Var(pyo.Any, dense=False, **domain))
        return {key: variables[key] for key in self.clock.watch(index)}

    def require(self, name: str, relations: Iterable[Relation]) -> list[Constraint]:
        """Add to the family of constraints called `name`."""
        if not self.has(name):
            self.pyomo.add_component(name, pyo.ConstraintList())
        family = self.pyomo.component(name)
        return [family.add(relation) for relation in self.clock.watch(relations)]

    def has(self, name: str) -> bool:
        return self.pyomo.component(name) is not None

    def start(self, routes: Sequence[Route]) -> list[Variable] | None:
        """The binary variables that are 1 in a plan, if the model holds that plan."""
        served = {customer for route in routes for customer in route.customers}
        chosen = self.variables_of(routes)
        return None if chosen is None else [*chosen, *(skip for j, skip in self.skipped.items() if j not in served)]

    def skips_in(self, solution: Solution) -> dict[int, Variable]:
        return {j: skip for j, skip in self.skipped.items() if solution[skip] > 0.5}

    def exclude(self, solution: Solution) -> Relation:
        """Forbid this plan alone. One with the same routes and a further one may be cheaper than its skips."""
        choices, ones = self.choices_in(solution)
        skips = self.skips_in(solution).values()
        return total([*choices, *skips]) <= ones + len(skips) - 1

    @abstractmethod
    def variables_of(self, routes: Sequence[Route]) -> list[Variable] | None:
        """The binary variables that choose these routes, if the model has them all."""

    @abstractmethod
    def offer(self, solution: Solution, board: Scoreboard) -> Verdict:
        """Hand a solution to the post-check."""

    @abstractmethod
    def choices_in(self, solution: Solution) -> tuple[list[Variable], int]:
        """Binary variables, and a sum that they reach exactly when all of this solution's routes are driven."""

    def cut_off(self, solution: Solution) -> list[Constraint]:
        """Add constraints that every valid plan obeys and this solution, which failed the post-check, does not."""
        return self.require("failed_the_check", [self.exclude(solution)])
