"""What VRPLIB and Solomon files share: numbered nodes, which become the same tables as a folder's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...faults import Fault
from ...records.columns import LARGEST_NUMBER
from ...records.tables import Table

Line = tuple[int, list[str]]


@dataclass
class BenchmarkFile:
    """Gathers a file's nodes and its faults. `nodes` maps a node's number to its values by column."""

    name: str
    faults: list[Fault] = field(default_factory=list)
    nodes: dict[int, dict[str, Any]] = field(default_factory=dict)
    rows: dict[int, int] = field(default_factory=dict)

    def fault(self, problem: str, remedy: str, row: int | None = None, node: int | None = None) -> None:
        self.faults.append(Fault(problem, remedy, self.name, row, None if node is None else str(node)))

    def number(self, text: str, name: str, row: int, node: int | None = None) -> float:
        """The value, or NaN after a fault. Only coordinates may be negative."""
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) <= LARGEST_NUMBER:
            self.fault(f"{name} {text[:60]!r} is not a usable number.", "Write one such as 12 or 12.5.", row, node)
        elif value < 0 and name not in ("x", "y"):
            self.fault(f"{name} {text} is negative.", "Give 0 or more.", row, node)
        else:
            return value
        return math.nan

    def whole_number(self, text: str, name: str, row: int) -> int | None:
        if is_whole(text) and int(text) > 0:
            return int(text)
        self.fault(f"{name} {text[:60]!r} is not a whole number above 0.", "Write one such as 25.", row)
        return None

    def numbered(self, lines: Sequence[Line], columns: Sequence[str]) -> dict[int, dict[str, float]]:
        """The values of lines that each start with the number of a node or a vehicle."""
        found: dict[int, dict[str, float]] = {}
        for row, (first, *texts) in lines:
            if not is_whole(first):
                self.fault(f"{first[:60]!r} is not a node's number.", "Start the line with one.", row)
                continue
            node = int(first)
            self.rows.setdefault(node, row)
            if node in found:
                self.fault("this number is listed twice.", "Keep one line for it.", row, node)
            elif len(texts) != len(columns):
                self.fault(f"the line has {len(texts)} values.", f"Give exactly: {', '.join(columns)}.", row, node)
                found[node] = {}
            else:
                values = {name: self.number(text, name, row, node) for name, text in zip(columns, texts, strict=True)}
                if values.get("window_end", math.inf) < values.get("window_start", 0):
                    self.fault("the window ends before it starts.", "Give the earlier time first.", row, node)
                found[node] = values
        return found

    def check_depot(self, depot: int) -> None:
        for name in ("demand", "pickup", "service_minutes", "ready_at", "skip_cost"):
            if (value := self.nodes[depot].pop(name, 0)) > 0:
                self.fault(f"the depot has {name} {value:g}.", "Give it 0.", self.rows.get(depot), depot)

    def tables(self, depots: list[int], vehicles: list[dict[str, Any]]) -> dict[str, Table]:
        def table(name: str, rows: Sequence[int], records: list[dict[str, Any]]) -> Table:
            columns = dict.fromkeys(["id", *(column for record in records for column in record)])
            return Table(name, self.name, rows, {key: [record.get(key) for record in records] for key in columns})

        def places(name: str, nodes: list[int]) -> Table:
            return table(name, [self.rows[n] for n in nodes], [{"id": str(n), **self.nodes[n]} for n in nodes])

        return {
            "customers": places("customers", sorted(self.nodes.keys() - depots)),
            "vehicles": table("vehicles", range(1, len(vehicles) + 1), vehicles),
            "depots": places("depots", depots),
        }


def is_whole(text: str) -> bool:
    return text.isdecimal() and len(text) < 10
