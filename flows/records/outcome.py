"""How a command or a run ended: the object that `--json` prints, and the exit code."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, computed_field, model_validator

from cvrp_model import CostParts, InvalidProblemError, ModelRefusedError, Route

from ..faults import SET_ASIDE, InvalidInputError, ServiceError, by_cause
from ..settings.options import Settings
from .changes import Change, Replanning, changes_between
from .day import Day, DepotProblem, Drivers
from .delivery import Delivery
from .edits import BY_HAND, Vehicle
from .missed import Missed
from .plan import DayPlan, NoPlanError, PostCheckError
from .tables import Reading
from .visits import SplitVisit

OutcomeStatus = Literal["optimal", "feasible", "infeasible", "unknown", "invalid", "failed", "valid", "violated"]
# Why a run left the plan in force as it was.
Kept = Literal["unchanged", "superseded", "no_orders", "frozen"]

_EXIT_CODES = {
    "optimal": 0,
    "feasible": 0,
    "valid": 0,
    "failed": 1,
    "invalid": 2,
    "infeasible": 3,
    "unknown": 3,
    "violated": 3,
}


class CostByPart(BaseModel):
    """`CostParts` as an object with keys."""

    fixed: float
    distance: float
    hours: float
    overtime: float
    lateness: float
    skipped: float

    @classmethod
    def total(cls, parts: Iterable[CostParts]) -> Self:
        return cls(**CostParts.total(parts)._asdict())

    @property
    def beyond_driving(self) -> bool:
        """Whether anything but vehicles and distance is paid for."""
        return any((self.hours, self.overtime, self.lateness, self.skipped))


class VehicleRoute(BaseModel):
    """`trips` divides the `customers` at each reload. Without it, they make one trip."""

    depot_id: str
    vehicle_id: str
    vehicle_type: str
    customers: list[str]
    trips: list[list[str]] = []
    split_visits: list[SplitVisit] = Field(default=[], exclude=True)

    @model_validator(mode="after")
    def _one_trip_by_default(self) -> Self:
        self.trips = self.trips or [list(self.customers)]
        return self

    @property
    def vehicle(self) -> Vehicle:
        return Vehicle(depot_id=self.depot_id, vehicle_id=self.vehicle_id)

    @property
    def visits(self) -> list[list[str]]:
        """The `trips`, in which a customer with several visits also says which one it means."""
        written, stops = {each.stop: each.written for each in self.split_visits}, count(1)
        return [[written.get(next(stops), name) for name in trip] for trip in self.trips]


class UnservedCustomer(BaseModel):
    """One that is `skipped` has a skip_cost, so leaving it out is no cause for alarm."""

    customer_id: str
    reason: str
    skipped: bool = Field(default=False, exclude=True)

    @classmethod
    def of(cls, missed: Missed) -> Self:
        return cls(customer_id=missed.place.id, reason=missed.reason, skipped=missed.skip_cost is not None)

    @property
    def cause(self) -> str:
        """The reason, but one of those `BY_HAND` without what goes before it."""
        return next(filter(self.reason.endswith, BY_HAND), self.reason)

    @property
    def set_aside(self) -> bool:
        return self.reason.startswith(SET_ASIDE)


class Baseline(BaseModel):
    """Another plan for the same day. The saving compares like with like only if it is `valid`; `faults` say why not."""

    file: str
    cost: float | None
    saving: float | None
    saving_fraction: float | None
    valid: bool
    faults: list[str] = []


class BrokenRule(BaseModel):
    """What `cvrp check` found in a plan. A place that does not apply is null."""

    rule: str
    message: str
    depot_id: str | None = None
    vehicle_id: str | None = None
    stop: int | None = None
    customer_id: str | None = None


class RefusedPlanError(Exception):
    """A plan that was handed in for publishing breaks a rule."""

    def __init__(self, file: str, violations: Sequence[BrokenRule], warnings: Sequence[str]) -> None:
        super().__init__(file, violations, warnings)
        self.file, self.violations, self.warnings = file, violations, warnings

    def __str__(self) -> str:
        return f"{self.file} was not published. Mend what is broken, and publish it again."


class VehicleCost(BaseModel):
    """A route's figures as `cvrp check` found them, null where it cannot be driven as written."""

    depot_id: str
    vehicle_id: str
    cost: float | None
    distance: float | None


class ColumnRead(BaseModel):
    """What a column of the input was taken for, or null if it is ignored. `unit` is the one that it was read in."""

    file: str
    header: str
    taken_for: str | None
    unit: str | None
    converted_to: str | None
    example: str


def columns_read(readings: Sequence[Reading]) -> list[ColumnRead]:
    return [ColumnRead.model_validate(each, from_attributes=True) for each in readings]


class Outcome(BaseModel):
    """Every key is always there, null or empty where it does not apply."""

    model_config = ConfigDict(frozen=True)

    status: OutcomeStatus
    date: datetime.date | None = None
    cost: float | None = None
    cost_parts: CostByPart | None = None
    distance: float | None = None
    distance_unit: str | None = None
    lower_bound: float | None = None
    gap: float | None = None
    vehicles_used: int | None = None
    depots_chosen: int = 0
    depots_as_one: bool = Field(default=False, exclude=True)
    formulation: str | None = None
    solve_seconds: float | None = None
    interrupted: bool = False
    routes: list[VehicleRoute] = []
    unserved: list[UnservedCustomer] = []
    replanning: Replanning | None = None
    changes: list[Change] = []
    edited: bool = False
    edited_vehicles: list[Vehicle] = []
    released_vehicles: list[Vehicle] = []
    baseline: Baseline | None = None
    violations: list[BrokenRule] = []
    vehicle_costs: list[VehicleCost] = []
    columns: list[ColumnRead] = []
    errors: list[str] = []
    warnings: list[str] = []
    kept: Kept | None = None
    run_id: str | None = None
    run_folder: str | None = None
    routes_file: str | None = None
    report_file: str | None = None
    deliveries: list[Delivery] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def split_visits(self) -> list[SplitVisit]:
        return [visit for route in self.routes for visit in route.split_visits]

    @property
    def customers_served(self) -> int:
        return served_in_full(self.routes, (left.customer_id for left in self.unserved if not left.set_aside))

    @property
    def exit_code(self) -> int:
        return _EXIT_CODES[self.status]

    @property
    def undelivered(self) -> list[str]:
        """What went wrong with each target that failed."""
        return [delivery.error for delivery in self.deliveries if delivery.error]

    @property
    def complaints(self) -> list[str]:
        return [*(violation.message for violation in self.violations), *self.errors]

    def with_values(self, **values: object) -> Self:
        return self.model_copy(update=values)

    def with_warnings(self, *warnings: str) -> Self:
        return self.with_values(warnings=[*self.warnings, *warnings])


def routes_of(plan: DayPlan) -> list[VehicleRoute]:
    return [
        VehicleRoute(
            depot_id=trip.depot_id,
            vehicle_id=trip.vehicle_id,
            vehicle_type=trip.vehicle_type,
            customers=[trip.depot.places[node].id for node in trip.route.customers],
            trips=[[trip.depot.places[node].id for node in nodes] for nodes in trip.route.trips],
            split_visits=split_visits_on(trip.depot, trip.vehicle_id, trip.route),
        )
        for trip in plan.trips()
    ]


def split_visits_on(depot: DepotProblem, vehicle_id: str, route: Route) -> list[SplitVisit]:
    problem = depot.problem
    return [
        SplitVisit(
            customer_id=depot.places[node].id,
            depot_id=depot.depot_of(route.vehicle_type),
            vehicle_id=vehicle_id,
            stop=stop,
            order_ids=list(depot.places[node].order_ids),
            demand=dict(zip(problem.load_names, problem.demand[node].tolist(), strict=True)),
            pickup=dict(zip(problem.load_names, problem.pickup[node].tolist(), strict=True)),
        )
        for stop, node in enumerate(route.customers, 1)
        if depot.places[node].visits > 1
    ]


def served_in_full(routes: Sequence[VehicleRoute], missed: Iterable[str]) -> int:
    return len({customer for route in routes for customer in route.customers}.difference(missed))


def drivers_of(routes: Sequence[VehicleRoute]) -> Drivers:
    drivers: dict[str, list[tuple[str, str]]] = {}
    for route in routes:
        for customer in route.customers:
            drivers.setdefault(customer, []).append((route.depot_id, route.vehicle_id))
    return drivers


def plan_outcome(plan: DayPlan, settings: Settings) -> Outcome:
    totals, routes, edits = plan.totals, routes_of(plan), plan.day.edits
    unserved = list(map(UnservedCustomer.of, plan.missed))
    left_out = {left.customer_id for left in unserved}
    unserved += [UnservedCustomer(customer_id=left.place.id, reason=left.reason) for left in plan.day.set_aside]
    listed = {left.warning for left in plan.day.set_aside}
    origin = plan.day.origin
    changes = changes_between(origin.drivers, drivers_of(routes)) if origin else []
    return Outcome(
        status=totals.status.value,
        date=plan.day.date,
        cost=totals.cost,
        cost_parts=CostByPart.total([plan.cost_parts]),
        distance=totals.distance,
        distance_unit=plan.day.distance_unit,
        lower_bound=totals.lower_bound,
        gap=totals.gap,
        vehicles_used=len(routes),
        depots_chosen=plan.day.depots_chosen,
        depots_as_one=len({route.depot_id for route in routes}) > len(plan.day.depots),
        formulation=None if edits.by_hand else settings.formulation,
        solve_seconds=None if edits.by_hand else totals.solve_seconds,
        interrupted=totals.interrupted,
        routes=routes,
        replanning=Replanning.of(origin, changes, left_out) if origin else None,
        changes=changes,
        edited=edits.by_hand,
        edited_vehicles=list(edits.held),
        released_vehicles=list(edits.released),
        unserved=unserved,
        warnings=[warning for warning in plan.day.warnings if warning not in listed],
    )


def failure_outcome(error: BaseException, settings: Settings | None = None, day: Day | None = None) -> Outcome:
    """`settings` and `day` are given where the run got that far."""
    outcome = _cause(error)
    if isinstance(error, RefusedPlanError):
        return outcome.with_values(warnings=[*(day.warnings if day else ()), *error.warnings])
    if settings:
        outcome = outcome.with_values(formulation=settings.formulation)
    if day and day.origin:
        outcome = outcome.with_values(replanning=Replanning.of(day.origin, []), edited_vehicles=list(day.edits.held))
    if day:
        outcome = outcome.with_values(date=day.date, warnings=list(day.warnings), depots_chosen=day.depots_chosen)
    return outcome


def _cause(error: BaseException) -> Outcome:
    match error:
        case InvalidInputError():
            return Outcome(status="invalid", errors=list(by_cause(error.faults)), warnings=list(error.warnings))
        case InvalidProblemError() | ModelRefusedError():
            return Outcome(status="invalid", errors=str(error).splitlines())
        case NoPlanError():
            return Outcome(
                status=error.status.value,
                errors=list(error.reasons),
                solve_seconds=error.solve_seconds,
                interrupted=error.interrupted,
            )
        case RefusedPlanError():
            return Outcome(status="violated", violations=list(error.violations), errors=[str(error)])
        case KeyboardInterrupt():
            return Outcome(status="failed", errors=["Interrupted."], interrupted=True)
        case MemoryError():
            message = "Out of memory. Split the customers over several depots, or use a larger machine."
        case OSError(filename=file, strerror=reason) if file:
            message = f"{file}: {reason}. Check the path, its permissions and the free space."
        case OSError() | ServiceError() | PostCheckError():
            message = str(error)
        case _:
            message = f"Unexpected {type(error).__name__}: {error}. Set CVRP_DEBUG=1 to see where, and report it."
    return Outcome(status="failed", errors=[message])


@dataclass(frozen=True)
class PlanFigures:
    """`cost` is None where the run's folder is damaged or gone."""

    date: datetime.date
    run_id: str
    cost: float | None
    distance: float
    vehicles_used: int
    customers_served: int
