"""A written plan's visits to the customers whose load is divided."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cvrp_model import Route

from ..read.raw import Grid
from ..records.day import DepotProblem
from ..records.roll import Roll
from ..records.tables import Table
from ..records.visits import CARGO_COLUMNS, WrittenVisit, cargo_of, goods_in_words
from .matching import Tour


def with_cargoes(table: Table, grid: Grid) -> Table:
    """Each customer's id with what its row says of the cargo. These cells are no rules, so none can be a fault."""
    columns = dict(zip(grid.header, grid.cells, strict=True))
    if "customer_id" not in table or columns.keys().isdisjoint(CARGO_COLUMNS):
        return table
    cells = zip(*(columns.get(name, [""] * len(grid.rows)) for name in CARGO_COLUMNS), strict=True)
    said = dict(zip(grid.rows, cells, strict=True))
    rows = zip(table.columns["customer_id"], table.rows, strict=True)
    visits = [name and WrittenVisit.of(name, *said[row]) for name, row in rows]
    return replace(table, columns={**table.columns, "customer_id": visits})


def unvisited(roll: Roll, named: Counter[str]) -> list[int]:
    """The nodes on no route. `named` counts the plan's stops, as one of an unknown vehicle takes no node."""
    return sorted(
        node for name, free in roll.unplaced.items() for node in free[: max(0, len(roll.nodes[name]) - named[name])]
    )


def other_cargoes(depot: DepotProblem, roll: Roll, driven: Sequence[tuple[Tour, Route]]) -> Iterator[str]:
    """A warning for each row that asks for another division than ours."""
    problem = depot.problem
    for tour, route in driven:
        for name, node in zip(filter(roll.__contains__, tour.customers), route.customers, strict=True):
            if depot.places[node].visits > 1 and not cargo_of(name).describes(roll.cargo(node)):
                sides = (
                    zip(problem.load_names, s[node].tolist(), strict=True) for s in (problem.demand, problem.pickup)
                )
                yield (
                    f"{tour.vehicle_id} is given other goods for {name} than --split-orders leaves for it. It takes "
                    f"{problem.ids[node]}, with {goods_in_words(*sides)}. For a division of your own, split the orders."
                )
