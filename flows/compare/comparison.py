"""What each formulation achieved, and whether their claims agree."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import Literal, get_args

from pydantic import BaseModel, Field

from cvrp_model import Formulation, ModelRefusedError, Plan

from ..audit.checking import check_day
from ..records.day import Day
from ..records.plan import NoPlanError
from ..settings.options import Settings

_AGREEMENT = 1e-6


class Entry(BaseModel):
    """One row. With several depots each figure is their sum."""

    formulation: str
    textbook: bool
    status: Literal["optimal", "feasible", "infeasible", "unknown", "refused"]
    variables: int | None = None
    constraints: int | None = None
    root_bound: float | None = None
    cost: float | None = None
    lower_bound: float | None = None
    solve_seconds: float | None = None
    priority_unserved: float | None = None
    note: str | None = None
    lacks_rule: bool = Field(default=False, exclude=True)

    @property
    def shown_status(self) -> str:
        return "too large" if self.status == "refused" and not self.lacks_rule else self.status


class Comparison(BaseModel):
    """The object that `cvrp compare --json` prints."""

    status: Literal["compared", "failed"]
    formulations: list[Entry]
    errors: list[str] = []
    warnings: list[str] = []
    table_file: str | None = None
    chart_file: str | None = None

    def with_warnings(self, *warnings: str) -> "Comparison":
        return self.model_copy(update={"warnings": [*self.warnings, *warnings]})


def methods(settings: Settings) -> list[Settings]:
    """The settings for each of the four formulations, and last for auto, which has no textbook form."""
    names = sorted(get_args(Formulation), key=lambda name: name == "auto")
    return [
        settings.model_copy(update={"formulation": name, "textbook": settings.textbook and name != "auto"})
        for name in names
    ]


def entry_for(day: Day, settings: Settings, solve: Callable[[Day, Settings], Sequence[Plan]]) -> Entry:
    entry = Entry(formulation=settings.formulation, textbook=settings.textbook, status="refused")
    try:
        plans = solve(day, settings)
    except ModelRefusedError as refusal:
        return entry.model_copy(update={"note": str(refusal), "lacks_rule": refusal.lacks_rule})
    entry.solve_seconds = sum(plan.solve_seconds for plan in plans)
    if models := [plan.model for plan in plans if plan.model]:
        entry.variables = sum(model.variables for model in models)
        entry.constraints = sum(model.constraints for model in models)
        roots = [model.root_bound for model in models if model.root_bound is not None]
        entry.root_bound = math.fsum(roots) if roots else None
    try:
        checked = check_day(day, plans)
    except NoPlanError as error:
        return entry.model_copy(update={"status": error.status.value, "note": error.reasons[0]})
    totals = checked.totals
    entry.status, entry.cost, entry.lower_bound = totals.status.value, totals.cost, totals.lower_bound
    entry.priority_unserved = math.fsum(
        depot.problem.priority[left.customer]
        for depot, left in checked.unserved()
        if depot.skip_cost(left.customer) is None
    )
    if left_out := len(checked.missed):
        entry.note = f"Customers left out: {left_out}."
    return entry


def compare_entries(entries: Sequence[Entry], warnings: Sequence[str] = ()) -> Comparison:
    errors = [f"{claim} Please report this as a bug." for claim in _contradictions(entries)]
    return Comparison(
        status="failed" if errors else "compared", formulations=list(entries), errors=errors, warnings=list(warnings)
    )


def _contradictions(entries: Sequence[Entry]) -> Iterator[str]:
    """A claim of one formulation that the checked plan of another disproves."""
    for claim, witness in permutations(entries, 2):
        if witness.cost is None or witness.priority_unserved is None:
            continue
        found = f"but {witness.formulation} found a plan"
        if claim.status == "infeasible":
            yield f"{claim.formulation} claims that there is no plan, {found}."
        elif claim.lower_bound is None or claim.priority_unserved is None:
            continue
        elif not math.isclose(witness.priority_unserved, claim.priority_unserved):
            if claim.status == "optimal" and witness.priority_unserved < claim.priority_unserved:
                yield f"{claim.formulation} claims an optimum, {found} that serves more."
        elif claim.lower_bound > witness.cost * (1 + _AGREEMENT) + _AGREEMENT:
            kind = "optimum" if claim.status == "optimal" else "bound"
            yield f"{claim.formulation} claims the {kind} {claim.lower_bound:,.6f}, {found} at {witness.cost:,.6f}."
