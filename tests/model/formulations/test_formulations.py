import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cvrp_model import ModelRefusedError, Options, Problem, Status, VehicleType, search, solve
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.formulations.catalogue import FORMULATIONS, build_model
from cvrp_model.formulations.common import ArcModel

from ...exhaustive import optimum
from ...random_problems import RULES, assert_matches_optimum, random_problem
from .awkward import AWKWARD

VARIANTS = [
    pytest.param(
        Options(formulation=name, textbook=textbook, dfj_form=form),
        id=f"{name}-{form}-{'textbook' if textbook else 'tightened'}",
    )
    for name in FORMULATIONS
    for form in (["crossing", "inside"] if "dfj" in name else ["crossing"])
    for textbook in (False, True)
]
every_variant = pytest.mark.parametrize("options", VARIANTS)


def scattered(customers, vehicles=None):
    rng = np.random.default_rng(customers)
    demand = [0, *rng.integers(1, 10, customers)]
    return Problem.from_points(rng.uniform(0, 100, (customers + 1, 2)), demand, [VehicleType(30, vehicles)])


@every_variant
def test_mixed_rules_match_exhaustive_search(options, cold):
    first = 12 * (options.dfj_form == "inside")
    for seed in range(first, first + (12 if "dfj" in options.formulation else 24)):
        problem = random_problem(seed, customers=3 + seed % (2 if options.textbook else 4))
        assert_matches_optimum(problem, solve(problem, options))


@every_variant
def test_each_rule_is_in_the_model_itself(options, cold, monkeypatch):
    """Cutting off what fails the post-check would reach the optimum even with a rule missing."""
    if options.formulation != "implicit-dfj":
        monkeypatch.setattr(ArcModel, "cut_off", lambda *_: pytest.fail("The model allowed an invalid plan."))
    for seed, rule in enumerate(RULES):
        problem = random_problem(seed, customers=4, rules={rule, "zero_demands", "shared_addresses", "several_types"})
        assert_matches_optimum(problem, solve(problem, options))


@pytest.mark.parametrize("name", FORMULATIONS)
def test_a_warm_start_leads_to_the_same_proof(name):
    for seed in range(100, 110):
        problem = random_problem(seed)
        assert_matches_optimum(problem, solve(problem, Options(formulation=name)))


@every_variant
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_numbers(options, case, cold):
    problem = AWKWARD[case]
    plan, best = solve(problem, options), optimum(problem)
    assert_matches_optimum(problem, plan)
    assert best is None or plan.cost == pytest.approx(best.cost, rel=2e-9)


@pytest.mark.parametrize(("exact", "subsets"), [(True, 1012), (False, 1013)])
def test_explicit_dfj_has_a_constraint_for_each_subset(exact, subsets):
    problem = Problem(np.ones((11, 11)), np.arange(11), [VehicleType(30, 2)], exact_fleet=exact)
    options = Options(formulation="explicit-dfj", textbook=True)
    model = build_model(problem, options, Clock(Scoreboard(problem, math.inf)))
    assert (len(model.pyomo.connected), len(model.x)) == (subsets, 11 * 10 * 2)


@pytest.mark.parametrize(
    ("customers", "options", "message"),
    [
        (16, Options(formulation="explicit-dfj"), "65,519 subtour constraints for 17 nodes.*Use implicit-dfj"),
        (500, Options(formulation="explicit-dfj"), r"about 2\^500 .*Use auto"),
        (500, Options(formulation="mtz"), "250,500 arc variables.*Use auto"),
        (100, Options(formulation="mtz", textbook=True), "1,010,000 arc variables.*mtz without textbook"),
    ],
)
def test_a_model_too_large_is_refused_before_any_work(customers, options, message, monkeypatch):
    monkeypatch.setattr(search, "warm_start", lambda *_: pytest.fail("The search ran first."))
    with pytest.raises(ModelRefusedError, match=message):
        solve(scattered(customers), options)


def test_stopping_keeps_the_plan_and_bound_reported_while_highs_runs():
    stop = threading.Event()

    def stop_at_first_plan(progress):
        if progress.cost and progress.lower_bound:
            stop.set()

    options = Options(formulation="mtz", textbook=True)
    plan = solve(scattered(14, vehicles=4), options, on_progress=stop_at_first_plan, stop=stop)
    assert (plan.status, plan.interrupted) == (Status.FEASIBLE, True)
    assert 0 < plan.lower_bound < plan.cost


def test_running_out_of_time_while_building_claims_nothing(caplog):
    plan = solve(scattered(200, vehicles=None), Options(formulation="mtz", time_limit=1e-3))
    assert plan.status in (Status.UNKNOWN, Status.FEASIBLE)
    assert plan.lower_bound is None
    assert not caplog.records


def test_solves_run_side_by_side_in_silence(cold, capfd):
    problems = [random_problem(seed, customers=5) for seed in range(200, 212)]
    with ThreadPoolExecutor(4) as pool:
        plans = list(pool.map(lambda problem: solve(problem, Options(formulation="mtz")), problems))
    for problem, plan in zip(problems, plans, strict=True):
        assert_matches_optimum(problem, plan)
    assert capfd.readouterr() == ("", "")
