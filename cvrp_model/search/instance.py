"""The problem as the search's kernels read it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine.compiled import Records, records
from ..engine.compiled_lines import Lines
from ..model.arrays import Flags, Floats, Ints
from ..model.plan import Route
from ..model.problem import DEPOT, TOLERANCE
from .travel import Travel

# Half of what the post-check allows, so that adding in another order cannot make the two disagree on a kept route.
SLACK = TOLERANCE / 2


NODE = records(
    demand=np.int64,  # Of the first kind of load
    size=np.float64,  # The largest share of a vehicle that it takes
    from_depot=np.float64,
    window_start=np.float64,
    window_end=np.float64,
    due=np.float64,
    late_price=np.float64,
    earlier_windows=np.int64,  # Before the last. `window_start` and `window_end` span them all, and any lateness.
    service=np.float64,
    ready=np.float64,
    drop_charge=np.float64,
    priority=np.int64,
    usual_type=np.int64,  # Negative for none
    key=np.uint64,  # Random bits that identify a set of customers when added up
)
VEHICLE = records(
    capacity=np.int64,  # For the whole day
    available=np.int64,
    start=np.int64,
    reload=np.int64,
    end=np.int64,  # The depot, if it does not return
    max_trips=np.int64,
    first_row=np.int64,  # Of its profile in the matrices
    fixed_cost=np.float64,
    cost_per_distance=np.float64,
    earliest_start=np.float64,
    latest_start=np.float64,
    earliest_finish=np.float64,
    latest_finish=np.float64,
    max_minutes=np.float64,
    max_distance=np.float64,
    pace=np.float64,  # What driving minutes are multiplied by
    cost_per_minute=np.float64,
    least_pay_per_distance=np.float64,  # For the time that driving it takes
    overtime_after=np.float64,
    overtime_per_minute=np.float64,
    break_minutes=np.float64,
    break_after=np.float64,
    break_start=np.float64,
    break_end=np.float64,
    returns=np.bool_,
)

# The rules beyond plain capacity, as bits. Kernels skip those that cannot bind.
TIMES, OWN_MINUTES, SKILLS, MISSING_ROADS, EXACT_FLEET, MIXED_FLEET, SEVERAL_LOADS, OPEN_ROUTES, MOVE_COST = (
    1 << bit for bit in range(9)
)
# Those that only the last form of the search minds. `CHOICES` are breaks, and several or soft windows. `TRIPS`
# are reloads, pickups, and goods that are ready late.
PAID_OR_PACED, CHOICES, SEVERAL_WINDOWS, TRIPS, BASES, SKIPPING, PROFILES, SAME_PRICES = (
    1 << bit for bit in range(9, 17)
)


class Instance(NamedTuple):
    """With several profiles, each matrix has a square of the least values of any, and below it a square for each."""

    nodes: Records  # The problem's, then its places, and then a node for each kind of reload
    vehicles: Records
    distance: Floats  # [from, to], with `no_road` for a missing one
    distance_into: Floats  # [to, from], so that both directions are read along a row
    minutes: Floats
    lines: Lines  # In place of the matrices, which then have no rows
    windows: Floats  # [node, window, start or end]
    neighbours: NDArray[np.int32]  # [customer, rank], itself first
    sweep: NDArray[np.int32]  # The customers to plan for, each near the one before
    demand: Ints  # [node, kind]
    capacity: Ints  # [vehicle type, kind], for the whole day
    pickup: Ints
    trip_capacity: Ints
    may_serve: Flags  # [vehicle type, node]
    stands_in: Flags  # [a, b]: a may take over any route of b that it can carry and that is not too long
    minutes_per_distance: float
    no_road: float
    move_cost: float
    first_base: int  # The first node after the customers
    largest_capacity: int  # Of the first kind of load
    reversible: bool  # A route is as good backwards
    rules: int
    beyond_plain: tuple[bool, ...]  # As long as the form's number, which makes that a part of the type

    def in_form(self, form: int) -> "Instance":
        return self._replace(beyond_plain=(True,) * form)

    def route(self, vehicle_type: int, stops: NDArray[np.int32]) -> Route:
        if self.rules & TRIPS:
            stops = np.where(stops < self.first_base, stops, DEPOT)
        return Route.of_stops(vehicle_type, stops.tolist())

    @property
    def travel(self) -> Travel:
        return Travel(self.distance, self.distance_into, self.minutes, self.no_road, self.lines)

    @property
    def form(self) -> int:
        return len(self.beyond_plain)


def form_for(rules: int) -> int:
    """Which form of the search minds these rules. Each form is compiled on its own, and has one of `SEARCH_BATCHES`."""
    return 2 if rules >= PAID_OR_PACED else 1 if rules else 0


def most_stops(instance: Instance) -> int:
    """No route has more customers and reloads than this."""
    lightest_first = np.sort(instance.demand[1 : instance.first_base], axis=0).cumsum(axis=0)
    customers = int((lightest_first <= instance.capacity.max(axis=0)).all(axis=1).sum())
    return 2 * customers + 2 if instance.rules & TRIPS else customers
