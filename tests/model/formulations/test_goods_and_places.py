import math
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import ModelRefusedError, Options, Place, Problem, Status, VehicleType, solve
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.formulations.catalogue import FORMULATIONS
from cvrp_model.formulations.run import branch_and_cut

from ...exhaustive import optimum
from ...random_problems import assert_matches_optimum
from ...working_days import BREAKS, GOODS, day_with_goods
from .awkward import ONE_EACH, ring

REFUSED = ("trips", "depots", *BREAKS)
MTZ = Options(formulation="mtz")
TENS = np.full((3, 3), 10)


def proven_cost(problem):
    plan = solve(problem, MTZ)
    assert plan.status == Status.OPTIMAL
    return plan.cost


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize(("first", "name"), list(enumerate(FORMULATIONS)))
def test_mixed_rules_match_exhaustive_search(first, name, textbook, exact):
    for seed in range(2 * first + textbook, 40, 8):
        problem = day_with_goods(seed, customers=3 if textbook else 4, without=REFUSED)
        assert_matches_optimum(problem, solve(problem, Options(formulation=name, textbook=textbook)))


@pytest.mark.parametrize("rule", [rule for rule in GOODS if rule not in REFUSED])
def test_each_rule_is_in_the_model_itself(rule, complete):
    for seed in range(100, 105):
        problem = day_with_goods(seed, customers=4, rules=[rule, "hours"][: 1 + seed % 2])
        assert_matches_optimum(problem, solve(problem, MTZ))


def test_the_load_fits_between_a_pickup_and_a_later_delivery(complete):
    """The totals fit, and so do any two neighbours. But round the ring, for 50, it would carry 3 after the first."""
    problem = Problem(np.minimum(ring(10), 30), [0, 0, 0, 0, 1], [VehicleType(2, 1)], pickup=[0, 2, 0, 0, 0])
    assert proven_cost(problem) == optimum(problem).cost > 50


def test_a_route_waits_for_the_goods_of_its_last_customer(complete):
    problem = Problem(TENS, [0, 1, 1], [VehicleType(2)], window_end=[999, 30, 999], ready_at=[0, 0, 25])
    assert proven_cost(problem) == 40


def test_waiting_for_the_end_to_open_is_paid(complete):
    van = VehicleType(2, 1, cost_per_hour=60, end_id="home")
    home = Place("home", [5] * 3, [5] * 3, opens=100)
    problem = Problem(TENS, [0, 1, 1], [van], window_end=[20, 999, 999], places=[home])
    assert proven_cost(problem) == pytest.approx(25 + 80)


def test_several_depots_are_refused_by_name():
    fleet, yard = [VehicleType(4), VehicleType(4, depot_id="yard")], Place("yard", [5] * 5, [5] * 5)
    with pytest.raises(ModelRefusedError, match=r"mtz cannot plan several depots.*--assign best.* Use auto"):
        solve(Problem(ring(10), ONE_EACH, fleet, places=[yard]), MTZ)


def test_the_fallback_of_auto_proves_several_depots_and_claims_nothing_about_trips():
    for seed in range(300, 306):
        problem = day_with_goods(seed, customers=3, rules=["depots", "places", "skip_cost"])
        board, best = Scoreboard(problem, math.inf), optimum(problem)
        branch_and_cut(problem, MTZ, Clock(board))
        assert (board.optimal and board.cost == pytest.approx(best.cost)) if best else board.infeasible
    problem = replace(problem, vehicles=[replace(vehicle, max_trips=2) for vehicle in problem.vehicles])
    branch_and_cut(problem, MTZ, Clock(board := Scoreboard(problem, math.inf)))
    assert (board.lower_bound, board.infeasible) == (None, False)
