"""One depot's routing problem."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats, countable, frozen_floats, read_only
from .errors import InvalidProblemError
from .vehicles import VehicleType, skill_set
from .windows import Windows, are_sound, in_order

DEPOT = 0

# Sums of floats drift, so a time or a route's length may pass its limit by this much. Loads have no tolerance.
TOLERANCE = 1e-6
# Beside demand and the matrices, these have an entry for each node.
BY_NODE = (
    *("window_start", "window_end", "service_minutes", "priority", "requires", "ids", "usual_type"),
    *("windows", "late_cost_per_minute", "max_late_minutes"),
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Frozen, and valid once built. Node 0 is the depot, and every array has an entry for it.

    `distance` is directed, and infinite where there is no road. `demand` has a number a node, or a column for each
    kind of load, named by `load_names`. Driving takes `travel_minutes` where that matrix is given, else distance over
    `speed`, in distance units an hour. Times are minutes after midnight, and the depot's window is its opening hours.
    Solvers add `move_cost` for each customer that has a `usual_type`, and is served by another or by none.

    A customer may have several `windows`, as (start, end) pairs, in place of `window_start` and `window_end`. With a
    `late_cost_per_minute` its service may start after the last one's end, by at most `max_late_minutes`.
    """

    distance: Floats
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
    ) -> None:
        loads = frozen_floats(demand)
        if loads.ndim not in (1, 2) or loads.size == 0:
            raise InvalidProblemError("demand needs a row for each node, starting with a 0 for the depot.")
        nodes = len(loads)
        loads = countable(loads.reshape(nodes, -1))

        def per_node(values: ArrayLike | None, default: float) -> Floats:
            return np.atleast_1d(frozen_floats(np.full(nodes, default) if values is None else values))

        def unless_none(values: ArrayLike | None) -> Floats:
            return read_only(np.nan_to_num(per_node(values, math.inf), nan=math.inf, posinf=math.inf, neginf=-math.inf))

        default_names = ["load", *(f"load {kind + 1}" for kind in range(1, loads.shape[1]))]
        vars(self).update(
            distance=frozen_floats(distance),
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
        )
        if faults := list(self._shape_faults()) or [*self._node_faults(), *self._travel_faults()]:
            raise InvalidProblemError(*faults)

    @classmethod
    def from_points(cls, points: ArrayLike, demand: ArrayLike, vehicles: Sequence[VehicleType], **rules: Any) -> Self:
        """A problem with straight lines between (x, y) points, the depot first. `rules` go to the constructor."""
        xy = frozen_floats(points)
        if xy.ndim != 2 or xy.shape[1] != 2 or not np.isfinite(xy).all():
            raise InvalidProblemError("points needs a finite (x, y) pair for each node, the depot first.")
        distance = np.empty((len(xy), len(xy)))
        for node, point in enumerate(xy):
            distance[node] = np.hypot(*(xy - point).T)
        return cls(read_only(distance), demand, vehicles, **rules)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling makes arrays writable."""
        vars(self).update({name: frozen_floats(v) if isinstance(v, np.ndarray) else v for name, v in state.items()})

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
        *earlier, (opens, _) = self.windows[node] or ((self.window_start.item(node), 0),)
        return (*earlier, (opens, self.latest_service.item(node)))

    def minutes_between(self, origin: int, destination: int) -> float:
        """The driving time at a `speed_factor` of 1, infinite where there is no road."""
        distance = float(self.distance[origin, destination])
        if self.travel_minutes is None or distance == math.inf:
            return distance * (60 / self.speed)
        return float(self.travel_minutes[origin, destination])

    def move_charge(self, vehicle_type: int, customers: Iterable[int]) -> float:
        if not self.move_cost:
            return 0.0
        return self.move_cost * sum(self.usual_type[customer] not in (None, vehicle_type) for customer in customers)

    def _shape_faults(self) -> Iterator[str]:
        nodes, kinds = self.demand.shape
        for name in ("distance", "travel_minutes"):
            if (matrix := getattr(self, name)) is not None and matrix.shape != (nodes, nodes):
                yield f"{name} has shape {matrix.shape}, but demand has {nodes} nodes. Give a row and a column a node."
        for name in BY_NODE:
            values = getattr(self, name)
            if getattr(values, "shape", (len(values),)) != (nodes,):
                yield f"{name} does not match the {nodes} nodes of demand. Give one entry a node, the depot first."
        if len(self.load_names) != kinds:
            yield f"load_names has {len(self.load_names)} names for {kinds} columns of demand. Give one a column."
        if not self.vehicles:
            yield "vehicles is empty. Give at least one VehicleType."
        for vehicle in self.vehicles:
            if len(vehicle.capacities) != kinds:
                yield f"Vehicle type {vehicle.name}: give {kinds} capacities, one for each column of demand."
            if self.exact_fleet and vehicle.count is None:
                yield f"Vehicle type {vehicle.name} has no count, and an exact fleet needs one. Give it a count."

    def _node_faults(self) -> Iterator[str]:
        def amount(values: Floats) -> Flags:
            return np.isfinite(values) & (values >= 0)

        rules = {
            "demand must be a finite number of 0 or more": amount(self.demand).all(axis=1),
            "window_start must be a finite number of 0 or more": amount(self.window_start),
            "window_end must not be before window_start": self.window_end >= self.window_start,
            "service_minutes must be a finite number of 0 or more": amount(self.service_minutes),
            "priority must be a finite number above 0": amount(self.priority) & (self.priority > 0),
            "windows must each start at 0 or later, and end no sooner": np.array(list(map(are_sound, self.windows))),
            "give windows, or window_start and window_end, but not both": np.array([not own for own in self.windows])
            | ((self.window_start == 0) & np.isinf(self.window_end)),
            "late_cost_per_minute and max_late_minutes must be 0 or more": np.minimum(
                self.late_cost_per_minute, self.max_late_minutes
            )
            >= 0,
            "max_late_minutes needs late_cost_per_minute": np.isinf(self.max_late_minutes)
            | np.isfinite(self.late_cost_per_minute),
        }
        for rule, holds in rules.items():
            for node in np.flatnonzero(np.logical_not(holds)):
                yield f"Node {self.ids[node]}: {rule}."
        if not 0 <= self.move_cost < math.inf:
            yield f"move_cost is {self.move_cost}. Give a finite number of 0 or more."
        if self.usual_type[DEPOT] is not None or set(self.usual_type).difference([None], range(len(self.vehicles))):
            yield "usual_type needs None for the depot, and None or an index into vehicles for each customer."
        if self.demand[DEPOT].any() or self.service_minutes[DEPOT] or self.requires[DEPOT]:
            yield "Node 0 is the depot: it has no demand, service time or required skill. Put the depot first."
        if self.windows[DEPOT] or self.late_cost_per_minute[DEPOT] not in (0, math.inf):
            yield "Node 0 is the depot: its hours are window_start and window_end, and cannot be passed at a price."

    def _travel_faults(self) -> Iterator[str]:
        if not 0 < self.speed < math.inf:
            yield f"speed is {self.speed}. Give a finite number above 0."
        for name in ("distance", "travel_minutes"):
            if (matrix := getattr(self, name)) is not None and not matrix.min() >= 0:
                pair = self._first_pair(~(matrix >= 0))
                yield f"{name} {pair} is negative or not a number. Give 0 or more, or infinity for no road."
        if (
            self.travel_minutes is not None
            and (endless := np.isinf(self.travel_minutes) & np.isfinite(self.distance)).any()
        ):
            yield f"travel_minutes {self._first_pair(endless)} is infinite. For no road, make the distance infinite."

    def _first_pair(self, marked: Flags) -> str:
        origin, destination = divmod(int(marked.argmax()), len(marked))
        return f"from {self.ids[origin]} to {self.ids[destination]}"
