"""The formulations by name, how each is put together, and what it refuses."""

from collections.abc import Callable
from typing import NamedTuple

from ..engine.clock import Clock
from ..engine.rules import fleet_arrays, whole_loads
from ..model.errors import ModelRefusedError
from ..model.options import Options
from ..model.problem import Problem
from . import explicit_dfj, implicit_dfj, mtz, time_windows
from .common import ArcModel
from .distances import limit_distance
from .loads import limit_load_with_pickups, limit_total_load, track_load
from .time_costs import charge_for_time
from .times import limit_time, route_endings

MOST_ARC_VARIABLES = 200_000


class Formulation(NamedTuple):
    forbid_subtours: Callable[[ArcModel], None]
    cuts_capacity: bool = False  # Tightened, its constraints also keep each route within the largest capacity.
    most_nodes: int | None = None  # For those with a constraint for every set of customers


FORMULATIONS = {
    "explicit-dfj": Formulation(explicit_dfj.forbid_subtours, cuts_capacity=True, most_nodes=16),
    "implicit-dfj": Formulation(implicit_dfj.forbid_subtours, cuts_capacity=True),
    "mtz": Formulation(mtz.forbid_subtours),
    "time-windows": Formulation(time_windows.forbid_subtours),
}


def build_model(problem: Problem, options: Options, clock: Clock) -> ArcModel:
    """The common model, the selected way to forbid subtours, and every rule of the problem."""
    formulation, model = FORMULATIONS[options.formulation], ArcModel(problem, options, clock)
    formulation.forbid_subtours(model)
    for kind, capacities in enumerate(model.network.loads.capacity[model.network.types].T.tolist()):
        limit_total_load(model, kind)
        if model.summed_out and not (formulation.cuts_capacity and len(set(capacities)) == 1):
            track_load(model, kind)
        if model.network.pickup[:, kind].any():
            limit_load_with_pickups(model, kind)
    if problem.has_time_limits:
        limit_time(model)
    if problem.ready_at.any() and (problem.has_time_limits or problem.late_price.any()):
        model.part(route_endings)
    charge_for_time(model)
    for k in model.groups:
        limit_distance(model, k)
    return model


def has_reloads(problem: Problem) -> bool:
    """The arc models forbid a second trip, so their bounds do not hold where one is allowed."""
    return any(vehicle.max_trips > 1 and vehicle.count != 0 for vehicle in problem.vehicles)


def refuse_other_rules(problem: Problem, options: Options) -> None:
    """A model without the breaks, say, is only a relaxation: good for a bound, but not what was asked for."""
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0]
    asked = {
        "breaks (break_minutes)": any(vehicle.break_minutes for vehicle in fleet),
        "second trips (max_trips)": has_reloads(problem),
        "several depots at once (--assign best)": len({problem.bases_of(vehicle).depot for vehicle in fleet}) > 1,
        "an even workload (balance)": options.balance is not None,
    }
    if rules := [rule for rule, is_asked in asked.items() if is_asked]:
        raise ModelRefusedError(f"{options.formulation} cannot plan {' or '.join(rules)}. Use auto.", lacks_rule=True)


def refuse_if_too_large(problem: Problem, options: Options) -> None:
    name, nodes = options.formulation, len(problem.nodes)
    available = fleet_arrays(problem, whole_loads(problem)).available.tolist()
    arcs, types = nodes * (nodes - 1), sum(map(bool, available))
    variables = arcs * (sum(available) if options.textbook else types)
    if (most := FORMULATIONS[name].most_nodes) and nodes > most:
        subsets = f"{2 ** (nodes - 1) - nodes:,}" if nodes <= 40 else f"about 2^{nodes - 1}"
        instead = "implicit-dfj, which adds only those it needs, or auto" if variables <= MOST_ARC_VARIABLES else "auto"
        raise ModelRefusedError(
            f"{name} needs {subsets} subtour constraints for {nodes:,} nodes, and takes at most {most} nodes. "
            f"Use {instead}."
        )
    if variables > MOST_ARC_VARIABLES:
        instead = f"auto, or {name} without textbook" if arcs * types <= MOST_ARC_VARIABLES else "auto"
        raise ModelRefusedError(
            f"{name} needs up to {variables:,} arc variables for {nodes:,} nodes, and takes at most "
            f"{MOST_ARC_VARIABLES:,}. Use {instead}."
        )
