"""What a plan saves against another one for the same day."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cvrp_model import wording

from ..records.day import Day
from ..records.outcome import Baseline, Outcome, UnservedCustomer, VehicleRoute, drivers_of
from ..records.valid import ValidInput
from ..settings.options import Settings


@dataclass(frozen=True)
class CostedPlan:
    """The baseline as it was read before the solve, which may replace its file."""

    file: Path
    cost: float | None
    served: frozenset[str]
    faults: tuple[str, ...]


def cost_baseline(day: Day, file: Path, valid: ValidInput, settings: Settings) -> CostedPlan:
    """Raises `InvalidInputError` if the file cannot be read as a plan."""
    from . import Source, audit_plan

    audit = audit_plan(day, file, Source(valid, settings))
    served = _served(audit.routes, audit.unserved)
    return CostedPlan(file, audit.cost, served, tuple(violation.message for violation in audit.violations))


def with_baseline(outcome: Outcome, other: CostedPlan | None) -> Outcome:
    if other is None:
        return outcome
    faults = [*_differences(outcome, other), *other.faults]
    saving = None if other.cost is None or outcome.cost is None else other.cost - outcome.cost
    baseline = Baseline(
        file=str(other.file),
        cost=other.cost,
        saving=saving,
        saving_fraction=saving / other.cost if saving is not None and other.cost else None,
        valid=not faults,
        faults=faults,
    )
    return outcome.with_values(baseline=baseline)


def _served(routes: Sequence[VehicleRoute], unserved: Sequence[UnservedCustomer]) -> frozenset[str]:
    missed = {left.customer_id for left in unserved if not left.set_aside}
    return frozenset(
        f"{wording.counted(len(visits), 'visit')} of {name}" if name in missed else name
        for name, visits in drivers_of(routes).items()
    )


def _differences(outcome: Outcome, other: CostedPlan) -> list[str]:
    if outcome.kept == "superseded":
        return ["It was costed on this run's input, and the plan in force comes from a newer one."]
    if outcome.kept == "frozen":
        return ["It was costed on this run's input, and the plan in force is frozen on an earlier one."]
    served = _served(outcome.routes, outcome.unserved)
    sides = {"Only the baseline serves": other.served - served, "Only the new plan serves": served - other.served}
    return [f"{side} {wording.listed_briefly(sorted(ids))}." for side, ids in sides.items() if ids]
