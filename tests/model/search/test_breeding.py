import math

import numpy as np
import pytest

from cvrp_model import Route
from cvrp_model.postcheck.plans import check_routes
from cvrp_model.search import Budget
from cvrp_model.search.anneal import Round
from cvrp_model.search.cooling import HOT
from cvrp_model.search.offspring import Member, Population, child_of
from cvrp_model.search.walker import Walker
from tests.random_problems import random_problem
from tests.tight_days import tight_day
from tests.working_days import day_with_goods

from .test_search import searched


def founded(problem, threads=1):
    search, board = searched(problem, 1_000, threads=threads)
    starts = [board.best.routes] * 4 if board.best and board.best.routes else []
    return search, search.try_out(starts, 300, HOT, Budget(iterations=math.inf), overloading=True)


@pytest.mark.parametrize("kind", [random_problem, day_with_goods])
def test_founders_and_children_keep_every_rule(kind):
    bred = 0
    for seed in range(20):
        search, founders = founded(problem := kind(seed, customers=25), threads=1 + seed % 2)
        for founder in founders:
            assert founder.rank[0] or founder.rank[1] or check_routes(problem, founder.routes).valid
        if founders:
            before = search.board.served_priority, -search.board.cost
            search.breed(founders, Budget(iterations=6_000))  # It raises if a plan fails the post-check.
            bred += (search.board.served_priority, -search.board.cost) > before
    assert bred >= 3


def test_an_overloaded_plan_is_never_the_best():
    problem, planted = tight_day(0, 60, ())
    search, board = searched(problem, 1)
    walker = Walker(search.instance, 0, board)
    walker.restart_from(planted, search.instance)
    walker.walk(Round(2_000, 0.1, overload_price=1e-6), np.zeros(1, np.bool_))
    assert walker.is_overloaded
    assert walker.rank < walker.best_rank
    assert not check_routes(problem, walker.routes).valid
    assert check_routes(problem, walker.best_routes).valid


def test_a_child_has_routes_of_both_parents_and_no_customer_twice():
    search, (mother, father, *_) = founded(random_problem(0, customers=80, rules=[]))
    chance = np.random.default_rng(0)
    for _ in range(20):
        child = child_of(search.instance, mother, father, chance)
        assert len(set(child.stops.tolist())) == len(child.stops)
        assert child.routes[0] in father.routes
        assert set(child.routes) - set(mother.routes)


def test_a_near_copy_survives_only_when_the_time_is_nearly_spent():
    instance = searched(random_problem(0, customers=9, rules=[]), 1)[0].instance

    def member(cost, *stops):
        return Member.of(instance, (0, 0, cost), [Route(0, stops)])

    best, other = member(1, 1, 2, 3, 4, 5, 6, 7, 8, 9), member(3, 2, 4, 6, 8, 1, 3, 5, 7, 9)
    near_copy = member(2, 2, 1, 3, 4, 5, 6, 7, 8, 9)
    for share_spent, costs in ((0.0, [1, 3]), (0.9, [1, 2])):
        population = Population([other, best])
        population.take_in([near_copy], share_spent)
        assert [each.rank[2] for each in population.members] == costs
