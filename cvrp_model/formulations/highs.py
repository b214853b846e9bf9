"""The one adapter between Pyomo and HiGHS.

Pyomo's own interfaces redirect the process's stdout while they solve, which is unsafe beside other threads, and report
nothing until the solve is over. This one compiles a linear model straight into a live HiGHS instance.
"""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression
from pyomo.repn import generate_standard_repn

from ..engine.clock import Clock
from ..model.arrays import Floats
from .highs_run import new_highs, restarted, run_lp, run_mip

# Pyomo has no type annotations. These names say what is meant.
Variable = Any
Expression = Any
Relation = Any
Constraint = Any

_LARGEST_COST = 2.0**20  # HiGHS's tolerances are absolute, so larger objectives are scaled down to this.
_TOLERANCE = 1e-6
_NOISE = 1e-9 * _LARGEST_COST  # What the largest cost can add to a relaxation, by a variable that is nearly 0
_SMALLEST_RATE = 1e-3  # Scaled down below this, the price of a continuous variable leads HiGHS to false bounds.
_SUB_MIP_HEURISTICS = ("rins", "rens", "root_reduced_cost")


@dataclass(frozen=True)
class Solution:
    _values: Floats
    _columns: dict[int, int]

    def __getitem__(self, variable: Variable) -> float:
        return float(self._values[self._columns[id(variable)]])


@dataclass(frozen=True)
class Result:
    """`bound` is infinite for an infeasible model. `solved` says that HiGHS came to its end, not to a limit."""

    bound: float
    solution: Solution | None
    solved: bool


def cost_scale(largest_cost: float) -> float:
    """What to divide an objective by. A power of two, so that no digit is lost."""
    return 2.0 ** math.ceil(math.log2(max(1.0, largest_cost / _LARGEST_COST)))


class HighsModel:
    """A Pyomo model, live in HiGHS. Every method may raise `OutOfTimeError`."""

    def __init__(self, model: pyo.ConcreteModel, clock: Clock) -> None:
        self._clock, self._highs, self._scale = clock, new_highs(), 1.0
        variables = list(model.component_data_objects(pyo.Var)) or [_placeholder()]
        self._columns = {id(variable): column for column, variable in enumerate(variables)}
        lower, upper = np.array([variable.bounds for variable in clock.watch(variables)], dtype=np.float64).T
        self._highs.addVars(len(variables), np.nan_to_num(lower, nan=-math.inf), np.nan_to_num(upper, nan=math.inf))
        self._integers = np.flatnonzero([variable.is_integer() for variable in variables]).astype(np.int32)
        self.add(model.component_data_objects(pyo.Constraint, active=True))

    def add(self, constraints: Iterable[Constraint]) -> None:
        """Add rows to the live model."""
        lower, upper, starts = [], [], []
        columns, factors = array("i"), array("d")
        for constraint in self._clock.watch(constraints):
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            row_columns, row_factors, constant = self._compile(body)
            lower.append(-math.inf if least is None else least - constant)
            upper.append(math.inf if most is None else most - constant)
            starts.append(len(columns))
            columns.extend(row_columns)
            factors.extend(row_factors)
        status = self._highs.addRows(len(starts), lower, upper, len(columns), starts, columns, factors)
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS rejected the model's constraints.")

    def minimise(self, objective: Expression, ceiling: float = math.inf) -> None:
        """Set an objective without a constant. Factors are only ever lowered, as to `ceiling`, so bounds stay valid."""
        columns, factors, _ = self._compile(objective)
        costs = np.zeros(len(self._columns))
        costs[columns] = factors
        costs = np.minimum(costs, float(ceiling))
        self._scale = cost_scale(costs.max())
        if self._scale > 1:
            drowned = costs < _SMALLEST_RATE * self._scale
            drowned[self._integers] = False
            costs[drowned] = 0.0
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / self._scale)

    def configure(self, **options: bool | int | float | str) -> None:
        """Set options of HiGHS by their own names."""
        for option, value in options.items():
            if self._highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
                raise RuntimeError(f"HiGHS rejected the option {option} = {value}.")

    def skip_heuristics(self) -> None:
        """For a proof from a good start, where looking for better solutions is time lost."""
        self.configure(mip_heuristic_effort=0.0, mip_heuristic_run_feasibility_jump=False)
        self.configure(**{f"mip_heuristic_run_{name}": False for name in _SUB_MIP_HEURISTICS})

    def solve_relaxation(self, clock: Clock) -> Result:
        self._set_integrality(highspy.HighsVarType.kContinuous)
        self.configure(presolve="off")  # It costs more than it saves, and cannot be interrupted promptly.
        run_lp(self._highs, clock)
        self.configure(presolve="choose")
        optimal = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        bound = self._highs.getInfo().objective_function_value - _NOISE * (self._scale > 1)
        return self._result(bound if optimal else -math.inf)

    def solve(
        self,
        clock: Clock,
        start: Iterable[Variable] | None = None,
        on_solution: Callable[[Solution], object] = lambda _: None,
        on_bound: Callable[[float], object] = lambda _: None,
    ) -> Result:
        """`start` lists the binary variables that are 1 in a known solution. HiGHS works out the continuous ones."""
        self._set_integrality(highspy.HighsVarType.kInteger)
        self._highs = restarted(self._highs)
        if start is not None:
            values = np.zeros(len(self._columns))
            values[[self._columns[id(variable)] for variable in start]] = 1.0
            self._highs.setSolution(len(self._integers), self._integers, values[self._integers])

        def report_solution(values: Floats) -> None:
            on_solution(Solution(values, self._columns))

        def report_bound(bound: float) -> None:
            on_bound(self._unscaled(bound))

        run_mip(self._highs, clock, report_solution, report_bound)
        info = self._highs.getInfo()
        return self._result(info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else -math.inf)

    def _compile(self, expression: Expression) -> tuple[list[int], Sequence[float], float]:
        """Columns, their factors, and the constant."""
        if type(expression) is LinearExpression:
            # Most long rows are plain sums of distinct variables, which need no walk through the expression.
            with suppress(KeyError):
                columns = list(map(self._columns.__getitem__, map(id, expression.args)))
                if len(set(columns)) == len(columns):
                    return columns, array("d", [1.0]) * len(columns), 0.0
        linear = generate_standard_repn(expression, quadratic=False)
        return [self._columns[id(variable)] for variable in linear.linear_vars], linear.linear_coefs, linear.constant

    def _set_integrality(self, kind: Any) -> None:
        kinds = np.full(len(self._integers), int(kind), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(kinds), self._integers, kinds)

    def _result(self, bound: float) -> Result:
        status, statuses = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # No cost is negative.
            return Result(math.inf, None, solved=True)
        found = self._highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        solution = Solution(np.array(self._highs.getSolution().col_value), self._columns) if found else None
        limits = (statuses.kTimeLimit, statuses.kInterrupt, statuses.kSolutionLimit)
        trusted = math.isfinite(bound) and (status == statuses.kOptimal or status in limits)
        return Result(self._unscaled(bound) if trusted else -math.inf, solution, solved=status == statuses.kOptimal)

    def _unscaled(self, bound: float) -> float:
        return bound if self._scale == 1 else (bound - _TOLERANCE) * self._scale


def _placeholder() -> Variable:
    """HiGHS does not look at the rows of a model without columns."""
    variable = pyo.Var(within=pyo.Binary)
    variable.construct()
    return variable
