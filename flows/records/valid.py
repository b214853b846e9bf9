"""What validation gives."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..faults import Check, Fault
from ..settings.options import Rounding
from .addresses import LocatedRow
from .arrays import Floats
from .day import InputKind, SetAside
from .history import Ordered
from .tables import Reading, Table

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, repr=False)
class ValidInput:
    """`parsed`, `matrix` and `rounding` are as they were read, and known to be sound. `date` is the day to plan.

    `faults` are those of the rows that --allow-unserved took out of `parsed`. `ordered` still counts those rows.
    """

    kind: InputKind
    date: datetime.date
    parsed: dict[str, Table]
    matrix: Floats | None
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]
    set_aside: tuple[SetAside, ...] = ()
    faults: tuple[Fault, ...] = ()
    readings: tuple[Reading, ...] = ()
    rounding: Rounding = "none"
    located: tuple[LocatedRow, ...] = ()
    ordered: Ordered | None = None

    @cached_property
    def tables(self) -> dict[str, "pa.Table"]:
        """The input for the archive, with times in minutes. Built on demand, because Arrow imports pandas."""
        import pyarrow as pa

        types = {
            **dict.fromkeys(("number", "degrees", "time", "duration", "rank"), pa.float64()),
            "text": pa.string(),
            "count": pa.int64(),
            "date": pa.date32(),
            "flag": pa.bool_(),
            "list": pa.list_(pa.string()),
            "spans": pa.list_(pa.list_(pa.float64())),
        }
        tables = {
            name: pa.table({each.name: pa.array(table.columns[each.name], types[each.kind]) for each in table.declared})
            for name, table in self.parsed.items()
        }
        if self.matrix is not None:
            ids = pa.array(self.parsed["depots"].values("id") + self.parsed["customers"].values("id"))
            origin, destination = np.indices(self.matrix.shape, dtype=np.int32).reshape(2, -1)
            pairs = {"from": ids.take(origin), "to": ids.take(destination), "distance": self.matrix.ravel()}
            tables["distances"] = pa.table(pairs)
        return tables
