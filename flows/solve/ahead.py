"""Before the solve stage: a guess at the day's rules, so that the solver compiles while the earlier stages run."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cvrp_model import Place, Problem, Profile, compile_ahead

from ..faults import InvalidInputError
from ..read import names_for, read_input
from ..records.columns import SCHEMAS
from ..records.tables import Table
from ..settings.options import Settings
from ..settings.overrides import Overrides, resolve_settings
from ..travel.fleet import fleet_of
from ..travel.profiles import profiles_of
from ..travel.request import are_one_problem
from ..travel.stops import further_loads

COMPILING = "Compiling the solver in the background. Only the first run does this."


@contextmanager
def compiling_for(input_path: Path, overrides: Overrides, say: Callable[[str], None]) -> Iterator[bool]:
    """Yields whether anything is being compiled. Faults in the input are left for the stages to report."""
    compiling = False
    with ExitStack() as compilers:
        with suppress(InvalidInputError, OSError):
            settings = resolve_settings(input_path, overrides)
            ahead = compile_ahead(settings.solver_options(), lambda: sketch(input_path, settings))
            compiling = compilers.enter_context(ahead)
        if compiling:
            say(COMPILING)
        yield compiling


def sketch(input_path: Path, settings: Settings) -> Problem | None:
    """The first depot with its fleet and one customer who has every rule of the day, from tables not yet validated."""
    with suppress(Exception):
        if not (input_path.is_dir() or input_path.is_file()):  # A pipe can be read only once.
            return None
        if names_for(input_path).sources.tables:  # A guess is not worth a query, nor the wait for one.
            return None
        raw = read_input(input_path, settings)
        depots, fussy = raw.tables["depots"], _every_rule(raw.tables)
        rules: dict[str, Any] = {
            column.name: [depots.values(column.name, column.default)[0], fussy.get(column.name, column.default)]
            for column in SCHEMAS["customers"].rules
        }
        loads, benchmark = further_loads(raw.tables), raw.kind != "tables"
        first, together = depots.values("id")[0], are_one_problem(raw.kind, raw.tables, settings)
        fleet = fleet_of(raw.tables["vehicles"], None if together else first, loads, benchmark=benchmark, size=None)
        demand, vehicles = np.outer([0, 1], np.ones(1 + len(loads))), [vehicle for vehicle, _ in fleet]
        named = {name for each in vehicles for name in (each.depot_id, each.start_id, each.end_id) if name}
        closes = dict(zip(depots.values("id"), depots.values("window_end", math.inf), strict=True))
        rules["places"] = [Place(name, [1, 1], [1, 1], closes=closes.get(name, math.inf)) for name in named - {first}]
        profile_of = profiles_of(raw.tables["vehicles"], settings)
        vehicles = [replace(vehicle, profile=profile_of.get(vehicle.name)) for vehicle in vehicles]
        legs = np.ones((2 + len(rules["places"]),) * 2)
        rules["profiles"] = [Profile(name, legs) for name in set(profile_of.values())]
        rules |= {"ids": [first, ""], "pickup": demand * _collects(raw.tables)}
        return Problem(np.ones((2, 2)), demand, vehicles, exact_fleet=settings.fleet == "exact", **rules)
    return None


def _collects(tables: dict[str, Table]) -> bool:
    columns = (column for table in tables.values() for column in table.columns.items())
    return any(any(cells) for name, cells in columns if name.startswith("pickup"))


def _every_rule(tables: dict[str, Table]) -> dict[str, Any]:
    """The largest value that a customer or an order has for each rule. Of lists, that is the longest."""
    stops, rules = [tables[name] for name in ("customers", "orders") if name in tables], {}
    for column in SCHEMAS["customers"].rules:
        if given := {value for table in stops for value in table.values(column.name)} - {None, column.default}:
            rules[column.name] = max(given, key=len) if column.kind in ("list", "spans") else max(given)
    if "windows" in rules:
        return {name: value for name, value in rules.items() if name not in ("window_start", "window_end")}
    return rules | {"window_start": min(rules.get("window_start", 0), rules.get("window_end", math.inf))}
