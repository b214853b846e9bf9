from dataclasses import replace

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.records.monitor import standing
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.records.plan import NoPlanError, PostCheckError
from cvrp_flows.report.summary import proof_scope, summary_lines
from cvrp_flows.settings.options import Settings

from cvrp_model import Plan, Progress, Route, Status

from ..inputs import SMALL_PLAN, small_day


def twice():
    day = small_day()
    return replace(day, depots=(day.depots[0], replace(day.depots[0], depot_id="other")))


@pytest.mark.parametrize(
    "damage", [{"cost": 133}, {"routes": (Route(0, (1, 2, 3)),)}, {"routes": (Route(0, (1, 2)), Route(1, (1,)))}]
)
def test_a_damaged_plan_does_not_pass(damage):
    with pytest.raises(PostCheckError):
        check_day(small_day(), [replace(SMALL_PLAN, **damage)])


def test_a_day_is_only_as_proven_as_its_weakest_depot():
    optimal = replace(SMALL_PLAN, status=Status.OPTIMAL, lower_bound=134)
    totals = check_day(twice(), [optimal, SMALL_PLAN]).totals
    assert (totals.status, totals.cost, totals.lower_bound) == (Status.FEASIBLE, 268, 234.5)
    assert check_day(twice(), [optimal, replace(SMALL_PLAN, lower_bound=None)]).totals.gap is None
    assert check_day(twice(), [optimal, optimal]).totals.status is Status.OPTIMAL


def test_a_bound_over_several_depots_says_that_it_keeps_their_customers():
    one, two = (
        plan_outcome(check_day(day, [SMALL_PLAN] * len(day.depots)), Settings()) for day in (small_day(), twice())
    )
    assert "among plans that keep each customer's depot" in "".join(summary_lines(two))
    assert "depot" not in proof_scope(one)


def test_progress_shows_the_gap_rounded_up():
    assert standing(Progress(1, 300, 299)) == "cost 300.00, bound 299.00, gap 0.34%"


def test_one_depot_without_a_plan_leaves_the_day_without_one():
    with pytest.raises(NoPlanError, match="Depot other: Time ran out") as raised:
        check_day(twice(), [SMALL_PLAN, Plan(Status.UNKNOWN, reasons=("Time ran out.",))])
    assert raised.value.status is Status.UNKNOWN
