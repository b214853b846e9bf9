"""Where a load fits no vehicle: the option that would divide it, which the library knows nothing of."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from cvrp_model import Plan, Problem, Unserved, wording

from ..records.day import DepotProblem
from ..records.visits import capacities_for, fits

_OFFER = "--split-orders would divide the load of {} over several visits, each of which fits a vehicle."


def offering_to_split(depot: DepotProblem, plan: Plan) -> Plan:
    problem = depot.problem
    capacities = cache(partial(capacities_for, problem.vehicles))

    def would_split(node: int) -> bool:
        return _would_split(problem, node, capacities(problem.requires[node], problem.depot_id[node]))

    def with_offer(left: Unserved) -> Unserved:
        offer = _OFFER.format(depot.places[left.customer].id)
        return replace(left, reason=f"{left.reason} {offer}") if would_split(left.customer) else left

    if plan.found:
        return replace(plan, unserved=tuple(map(with_offer, plan.unserved)))
    needed = (node for node in problem.customers if not problem.may_be_left_out[node])
    names = [depot.places[node].id for node in needed if would_split(node)]
    return replace(plan, reasons=(*plan.reasons, _OFFER.format(wording.listed_briefly(names)))) if names else plan


def _would_split(problem: Problem, node: int, capacities: Sequence[tuple[float, ...]]) -> bool:
    """No vehicle holds the load, but one has room for some of each kind."""
    peak = list(map(max, problem.demand[node].tolist(), problem.pickup[node].tolist()))
    takes_some = any(fits(map(bool, peak), map(bool, capacity)) for capacity in capacities)
    return takes_some and not any(fits(peak, capacity) for capacity in capacities)
