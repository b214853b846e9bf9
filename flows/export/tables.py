"""What every export is made from."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from ..records.day import Coordinates
from ..records.edits import Edits, Vehicle

Row = dict[str, Any]

AXES: dict[Coordinates | None, tuple[str, ...]] = {"latlon": ("lat", "lon"), "xy": ("x", "y"), None: ()}


@dataclass(frozen=True, repr=False)
class PlanTables:
    """The rows of the Parquet files. A stop also has its `window_start`, `window_end` and `windows`.

    Where they apply, a stop has its `ready_at` and an unserved customer its `skip_cost`. `bases` are depots and homes.
    `profiles` says how each type of vehicle travels, where that is known.
    """

    run_id: str
    date: datetime.date
    distance_unit: str
    coordinates: Coordinates | None
    stops: list[Row]
    vehicles: list[Row]
    unserved: list[Row]
    edits: Edits = field(default_factory=Edits)
    bases: list[Row] = field(default_factory=list)
    profiles: Mapping[str, str] = field(default_factory=dict)

    def is_edited(self, vehicle: Row) -> bool:
        return self.edits.holds(Vehicle(depot_id=vehicle["depot_id"], vehicle_id=vehicle["vehicle_id"]))

    @property
    def load_names(self) -> list[str]:
        return [kind["name"] for row in (self.vehicles or self.unserved)[:1] for kind in row["loads"]]

    def routes(self) -> Iterator[tuple[Row, list[Row]]]:
        """Each vehicle with its stops."""
        by_vehicle = groupby(self.stops, lambda stop: (stop["depot_id"], stop["vehicle_id"], stop["vehicle_type"]))
        return zip(self.vehicles, (list(stops) for _, stops in by_vehicle), strict=True)

    def flat_columns(self) -> list[str]:
        return [
            *("depot_id", "vehicle_id", "vehicle_type", "sequence", "stop_type", "customer_id", "name", "order_ids"),
            *AXES[self.coordinates],
            *("demand", "load"),
            *(f"{amount}_{name}" for name in self.load_names[1:] for amount in ("demand", "load")),
            "leg_distance",
            *("window_start", "window_end", "arrival", "service_start", "departure"),
            *("plan_date", "trip", "pickup"),
            *(f"pickup_{name}" for name in self.load_names[1:]),
            *("late_minutes", "windows"),
        ]

    def flat_stops(self, columns: Sequence[str]) -> Iterator[list[Any]]:
        """The stops under any of the `flat_columns`, with no list in a cell."""
        for stop in self.stops:
            cells = {**stop, "plan_date": self.date.isoformat(), "order_ids": "|".join(stop["order_ids"]) or None}
            for kind in stop["loads"][1:]:
                cells |= {f"{amount}_{kind['name']}": kind[amount] for amount in ("demand", "load")}
            cells |= {f"pickup_{kind['name']}": kind["pickup"] for kind in stop["pickups"][1:]}
            yield [cells.get(column) for column in columns]
