"""What a day asked for, and what its plan in force came to."""

import datetime
import math
from dataclasses import dataclass
from itertools import compress
from typing import Self

from .columns import AMOUNTS
from .tables import Table

CHARTED_DAYS = 30


@dataclass(frozen=True)
class Ordered:
    """Whether it is served or not. A customer is one stop, and `loads` has what is delivered or collected, by kind."""

    stops: int
    loads: dict[str, float]

    @classmethod
    def on(cls, date: datetime.date, tables: dict[str, Table]) -> Self:
        customers = tables["customers"]
        source = tables.get("orders", customers)
        due = [day == date for day in source.values("date", date)]
        stops = set(compress(source.values("id" if source is customers else "customer_id"), due))
        # A customer's own pickup comes on top of its orders'.
        visited = [name in stops for name in customers.values("id")] if source is not customers else []

        def total(suffix: str) -> float:
            columns = [compress(source.values(stem + suffix, 0.0), due) for stem in AMOUNTS]
            columns.append(compress(customers.values(f"pickup{suffix}", 0.0), visited))
            return math.fsum(amount for column in columns for amount in column if amount > 0)

        return cls(len(stops), {"load": total(""), **{kind: total(f"_{kind}") for kind in source.loads("demand")}})


@dataclass(frozen=True)
class DayFigures:
    """`stops` counts the customers on the routes. A figure is None where there is none, or where its file is lost.

    `damage` says in words which file that is.
    """

    date: datetime.date
    run_id: str | None = None
    cost: float | None = None
    distance: float | None = None
    distance_unit: str | None = None
    vehicles: int | None = None
    stops: int | None = None
    unserved: int | None = None
    gap: float | None = None
    edited: bool = False
    damage: str | None = None
