"""What a target is asked to do, and the rule by which a plan may replace the one that it holds."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Protocol, Self

import pyarrow as pa

from ..publish.run import start_of_run
from ..publish.stored import DAMAGE, read_table, routes_file, run_id_of
from ..publish.upgrade import with_new_columns
from ..remote import RefusedError


class Result(Enum):
    DELIVERED = auto()
    SAME = auto()
    NEWER = auto()  # The target's plan is.
    DAMAGED = auto()  # Ours is.


class Target(Protocol):
    """It is asked what it holds, and we keep no list. So a new target and one restored from a backup catch up alike."""

    def catch_up(self, days: list[datetime.date]) -> Iterator[tuple[datetime.date, Result | RefusedError]]:
        """Delivers those of the days for which it lacks the plan in force.

        It looks at its own plan first and at ours second, since ours may be replaced and delivered in between.
        """


@dataclass(frozen=True)
class Held:
    """The run whose plan a target holds for a day, and when that run read its input."""

    run_id: str
    read_at: datetime.datetime | None

    @property
    def moment(self) -> datetime.datetime:
        moment = self.read_at or start_of_run(self.run_id) or datetime.datetime.min
        return moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)


@dataclass(frozen=True, repr=False)
class Parcel:
    """A day's plan in force. `content` is the day's file, and `tables` go by their names in a database."""

    run_folder: Path
    content: bytes
    tables: Mapping[str, pa.Table]

    @classmethod
    def of(cls, out: Path, day: datetime.date) -> Self | None:
        """None where the day's file or its run's folder is damaged or gone."""
        try:
            routes = read_table(content := routes_file(out, day).read_bytes())
            folder = out / "runs" / run_id_of(routes)
            tables = {
                "cvrp_runs": read_table(folder / "summary.parquet"),
                "cvrp_routes": with_new_columns(routes),
                "cvrp_vehicles": read_table(folder / "vehicles.parquet"),
                "cvrp_unserved": read_table(folder / "unserved.parquet"),
            }
        except DAMAGE:
            return None
        return cls(folder, content, tables)

    def is_older_than(self, held: Held | None) -> bool:
        """Among its own runs the output folder has decided. Against any other, the input that was read later wins."""
        if held is None or (start_of_run(held.run_id) and self.run_folder.with_name(held.run_id).is_dir()):
            return False
        return Held(self.run_folder.name, read_at_of(self.tables["cvrp_runs"])).moment < held.moment


def read_at_of(summary: pa.Table) -> datetime.datetime | None:
    return next((row.get("input_read_at") for row in summary.to_pylist()), None)
