"""A routing problem."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats, countable, frozen_floats, read_only
from .errors import InvalidProblemError
from .faults import DEPOT as DEPOT
from .faults import problem_faults
from .geometry import Matrix, StraightLines
from .places import Bases, Place, are_on, with_places
from .profiles import Profile
from .vehicles import VehicleType, skill_set
from .windows import Windows, in_order

# Sums of floats drift, so a time or a route's length may pass its limit by this much. Loads have no tolerance.
TOLERANCE = 1e-6
# Straight lines among more nodes than the first are worked out as they are needed. Up to the second, which would
# take 8.6 GB, `distance` builds their matrix for whoever reads it.
MOST_TABLED_NODES, MOST_READABLE_NODES = 2_500, 2**15


def _readable_distance(problem: "Problem") -> Matrix:
    return read_only(np.asarray(problem.metric)) if len(problem.metric) <= MOST_READABLE_NODES else problem.metric


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Frozen, and valid once built. Node 0 is the depot, and every array has an entry for it.

    `distance` is directed, and infinite where there is no road. `demand` has a number a node, or a column for each
    kind of load, named by `load_names`. Driving takes `travel_minutes` where that matrix is given, else distance over
    `speed`, in distance units an hour. Times are minutes after midnight, and the depot's window is its opening hours.
    Solvers add `move_cost` for each customer that has a `usual_type`, and is served by another or by none.

    A customer may have several `windows`, as (start, end) pairs, in place of `window_start` and `window_end`. With a
    `late_cost_per_minute` its service may start after the last one's end, by at most `max_late_minutes`.

    `pickup` is shaped like `demand`, and stays on board until the trip ends. The trip that carries a customer's goods
    leaves no sooner than `ready_at`. A customer with a `skip_cost` may be left out at that price, and one with a
    `depot_id` is served from that depot only. In a schedule, the `places` are numbered on from the last node.
    `profiles` are further roads, for the vehicles that name one.

    Given as `StraightLines`, the distances of thousands of nodes take no matrix until `distance` is read. The solvers
    read `metric`, which is whichever of the two is held.
    """

    demand: Floats
    vehicles: tuple[VehicleType, ...]
    travel_minutes: Floats | None
    speed: float
    window_start: Floats
    window_end: Floats
    service_minutes: Floats
    requires: tuple[frozenset[str], ...]
    priority: Floats
    exact_fleet: bool
    allow_unserved: bool
    ids: tuple[str, ...]
    load_names: tuple[str, ...]
    usual_type: tuple[int | None, ...]
    move_cost: float
    windows: tuple[Windows, ...]
    late_cost_per_minute: Floats
    max_late_minutes: Floats
    pickup: Floats
    ready_at: Floats
    skip_cost: Floats
    depot_id: tuple[str | None, ...]
    places: tuple[Place, ...]
    profiles: tuple[Profile, ...]
    distance: Floats = cached_property(_readable_distance)  # type: ignore[assignment]  # noqa: RUF009

    if TYPE_CHECKING:  # No field, or `dataclasses.replace` would hand it to the constructor.
        metric: Matrix = field(init=False)

    def __init__(
        self,
        distance: ArrayLike,
        demand: ArrayLike,
        vehicles: Sequence[VehicleType],
        *,
        travel_minutes: ArrayLike | None = None,
        speed: float = 60.0,
        window_start: ArrayLike | None = None,
        window_end: ArrayLike | None = None,
        service_minutes: ArrayLike | None = None,
        requires: Sequence[Collection[str]] | None = None,
        priority: ArrayLike | None = None,
        exact_fleet: bool = False,
        allow_unserved: bool = False,
        ids: Sequence[str] | None = None,
        load_names: Sequence[str] | None = None,
        usual_type: Sequence[int | None] | None = None,
        move_cost: float = 0.0,
        windows: Sequence[Sequence[tuple[float, float]] | None] | None = None,
        late_cost_per_minute: ArrayLike | None = None,
        max_late_minutes: ArrayLike | None = None,
        pickup: ArrayLike | None = None,
        ready_at: ArrayLike | None = None,
        skip_cost: ArrayLike | None = None,
        depot_id: Sequence[str | None] | None = None,
        places: Sequence[Place] = (),
        profiles: Sequence[Profile] = (),
    ) -> None:
        loads = frozen_floats(demand)
        if loads.ndim not in (1, 2) or loads.size == 0:
            raise InvalidProblemError("demand needs a row for each node, starting with a 0 for the depot.")
        nodes = len(loads)
        loads = loads.reshape(nodes, -1)
        collected = np.zeros_like(loads) if pickup is None else frozen_floats(pickup)
        if collected.shape[:1] != (nodes,) or collected.size != loads.size:
            raise InvalidProblemError(
                "pickup must have the shape of demand: a row a node, and a column a kind of load."
            )
        loads, collected = np.split(countable(np.vstack([loads, collected.reshape(loads.shape)])), 2)

        def per_node(values: ArrayLike | None, default: float) -> Floats:
            return np.atleast_1d(frozen_floats(np.full(nodes, default) if values is None else values))

        def unless_none(values: ArrayLike | None) -> Floats:
            return read_only(np.nan_to_num(per_node(values, math.inf), nan=math.inf, posinf=math.inf, neginf=-math.inf))

        is_untabled = (
            isinstance(distance, StraightLines)
            and len(distance) > MOST_TABLED_NODES
            and (travel_minutes is None and not profiles and are_on(distance, places))
        )
        default_names = ["load", *(f"load {kind + 1}" for kind in range(1, loads.shape[1]))]
        vars(self).update(
            metric=distance if is_untabled else frozen_floats(distance),
            demand=loads,
            vehicles=tuple(vehicles),
            travel_minutes=None if travel_minutes is None else frozen_floats(travel_minutes),
            speed=float(speed),
            window_start=per_node(window_start, 0.0),
            window_end=per_node(window_end, math.inf),
            service_minutes=per_node(service_minutes, 0.0),
            requires=tuple(map(skill_set, [()] * nodes if requires is None else requires)),
            priority=countable(per_node(priority, 1.0)),
            exact_fleet=exact_fleet,
            allow_unserved=allow_unserved,
            ids=tuple(map(str, range(nodes) if ids is None else ids)),
            load_names=tuple(default_names if load_names is None else load_names),
            usual_type=tuple([None] * nodes if usual_type is None else usual_type),
            move_cost=float(move_cost),
            windows=tuple(map(in_order, [()] * nodes if windows is None else windows)),
            late_cost_per_minute=unless_none(late_cost_per_minute),
            max_late_minutes=unless_none(max_late_minutes),
            pickup=collected,
            ready_at=per_node(ready_at, 0.0),
            skip_cost=unless_none(skip_cost),
            depot_id=tuple([None] * nodes if depot_id is None else depot_id),
            places=tuple(places),
            profiles=tuple(profiles),
        )
        if faults := problem_faults(self):
            raise InvalidProblemError(*faults)

    @classmethod
    def from_points(cls, points: ArrayLike, demand: ArrayLike, vehicles: Sequence[VehicleType], **rules: Any) -> Self:
        """A problem with straight lines between (x, y) points, the depot first. `rules` go to the constructor.

        Here `places` may also be a mapping from ids to points.
        """
        lines = StraightLines(points)
        if isinstance(places := rules.get("places"), Mapping):
            legs = {name: lines.from_point(point) for name, point in places.items()}
            rules["places"] = [Place(name, own, own, point=places[name]) for name, own in legs.items()]
        return cls(lines, demand, vehicles, **rules)

    def replacing(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, which would read `distance`."""
        return replace(self, **{"distance": self.metric, **changes})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling makes arrays writable."""
        vars(self).update({name: read_only(v) if isinstance(v, np.ndarray) else v for name, v in state.items()})

    def __repr__(self) -> str:
        return f"Problem({len(self.customers)} customers, {len(self.vehicles)} vehicle types)"

    @property
    def nodes(self) -> range:
        return range(len(self.demand))

    @property
    def customers(self) -> range:
        return range(1, len(self.demand))

    @property
    def has_time_limits(self) -> bool:
        """Whether the clock can make a route invalid."""
        limits = [min(vehicle.shift_end, vehicle.max_minutes) for vehicle in self.vehicles]
        limits += [place.closes for place in self.places]
        has_breaks = any(vehicle.break_minutes for vehicle in self.vehicles)
        return bool(np.isfinite(self.latest_service).any() or np.isfinite(limits).any() or has_breaks)

    @property
    def has_time_costs(self) -> bool:
        """Whether the clock can change what a route costs."""
        paid = any(vehicle.cost_per_hour or vehicle.overtime_cost_per_hour for vehicle in self.vehicles)
        return paid or bool(self.late_price.any())

    @cached_property
    def earliest_service(self) -> Floats:
        """The start of each node's first window."""
        return read_only(
            np.array([own[0][0] if own else start for own, start in zip(self.windows, self.window_start, strict=True)])
        )

    @cached_property
    def due(self) -> Floats:
        """The end of each node's last window."""
        return read_only(
            np.array([own[-1][1] if own else end for own, end in zip(self.windows, self.window_end, strict=True)])
        )

    @cached_property
    def latest_service(self) -> Floats:
        """With all the lateness that is allowed."""
        may_be_late = (self.late_cost_per_minute < math.inf) & (np.arange(len(self.due)) != DEPOT)
        return read_only(self.due + np.where(may_be_late, self.max_late_minutes, 0))

    @cached_property
    def late_price(self) -> Floats:
        """For a minute after `due`. It is 0 where a service cannot be late."""
        return read_only(np.where(self.latest_service > self.due, self.late_cost_per_minute, 0.0))

    def service_windows(self, node: int) -> Windows:
        """In one of these the service must start. The last lasts as long as it may be late."""
        if not self.windows[node]:
            return ((self.window_start.item(node), self.latest_service.item(node)),)
        *earlier, (opens, _) = self.windows[node]
        return (*earlier, (opens, self.latest_service.item(node)))

    def minutes_between(self, origin: int, destination: int, vehicle: VehicleType | None = None) -> float:
        """The driving time at a `speed_factor` of 1, infinite where there is no road."""
        return self.roads_of(vehicle).along([origin, destination], self.speed)[1][0]

    def roads_of(self, vehicle: VehicleType | None = None) -> Profile:
        """Those of its profile, or else the problem's own, with the places."""
        return self._roads[None if vehicle is None else vehicle.profile]

    @cached_property
    def roads_in_use(self) -> tuple[Profile, ...]:
        return tuple(dict.fromkeys(map(self.roads_of, self.vehicles)))

    @cached_property
    def _roads(self) -> dict[str | None, Profile]:
        minutes = None if self.travel_minutes is None else with_places(self.travel_minutes, self.places, "minutes")
        own = Profile("", with_places(self.metric, self.places, "distance"), minutes)
        return {None: own, **{profile.id: profile for profile in self.profiles}}

    @cached_property
    def base_nodes(self) -> dict[str, int]:
        """The depot and the places, by id."""
        return {self.ids[DEPOT]: DEPOT} | {place.id: node for node, place in enumerate(self.places, len(self.demand))}

    def bases_of(self, vehicle: VehicleType) -> Bases:
        depot = DEPOT if vehicle.depot_id is None else self.base_nodes[vehicle.depot_id]
        start, end = (depot if name is None else self.base_nodes[name] for name in (vehicle.start_id, vehicle.end_id))
        return Bases(start, depot, end)

    def hours_of(self, base: int) -> tuple[float, float]:
        """When the depot or a place opens and closes."""
        if base == DEPOT:
            return self.window_start.item(DEPOT), self.window_end.item(DEPOT)
        place = self.places[base - len(self.demand)]
        return place.opens, place.closes

    def id_of(self, node: int) -> str:
        """Of a node or a place."""
        return self.ids[node] if node < len(self.ids) else self.places[node - len(self.ids)].id

    @cached_property
    def may_be_left_out(self) -> Flags:
        optional: Flags = (self.skip_cost < math.inf) | self.allow_unserved
        optional[DEPOT] = False
        return read_only(optional)

    def move_charge(self, vehicle_type: int, customers: Iterable[int]) -> float:
        if not self.move_cost:
            return 0.0
        return self.move_cost * sum(self.usual_type[customer] not in (None, vehicle_type) for customer in customers)
