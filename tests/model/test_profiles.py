"""Vehicles on roads of their own, through the search, the bound, the formulations and the diagnosis."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import (
    InvalidProblemError,
    Options,
    Previous,
    Problem,
    Profile,
    Route,
    Rule,
    Status,
    VehicleType,
    check_route,
    schedule,
    solve,
)
from tests.random_problems import assert_matches_optimum, assert_search_misses_one_at_most
from tests.working_days import day_with_profiles

NO = math.inf
# Only the bike gets to the market, node 2, and only the truck carries the order of node 1.
STREETS = [[0, 5, NO, 2], [5, 0, NO, 4], [NO, NO, 0, NO], [2, 4, NO, 0]]
PATHS = Profile("bike", 3 - 3 * np.eye(4), np.full((4, 4), 20))
TRUCK, BIKE = VehicleType(10, 1, name="truck"), VehicleType(2, 1, name="bike", profile="bike")
TOWN = Problem(STREETS, [0, 8, 1, 1], [TRUCK, BIKE], profiles=[PATHS])


def test_each_vehicle_drives_its_own_roads_and_times():
    plan = solve(TOWN)
    assert (plan.status, plan.cost, plan.routes[1]) == (Status.OPTIMAL, 17, Route(1, (2,)))
    assert [visit.arrival for visit in schedule(TOWN, plan.routes[1])] == [0, 20, 40]
    assert {fault.rule for fault in check_route(TOWN, Route(0, (2,))).violations} == {Rule.ROAD}


def test_a_customer_on_no_road_of_the_only_type_that_could_carry_it_is_explained():
    [reason] = solve(replace(TOWN, demand=[0, 1, 8, 1])).reasons
    assert "for truck, no road leads there" in reason and "for bike, its order of 8" in reason


def test_a_lock_leaves_the_others_their_roads():
    plan = solve(TOWN, previous=Previous([Route(0, (1,))], locked=[0]))
    assert plan.cost == 10 + 9


@pytest.mark.parametrize(
    ("profiles", "words"),
    [
        ([], "Vehicle type bike: profile is bike"),
        ([PATHS, PATHS], "Two profiles"),
        ([Profile("bike", np.ones((3, 3)))], "Profile bike: distance needs a row and a column for each of the 4"),
        ([Profile("bike", np.ones((4, 4)), np.full((4, 4), NO))], "minutes is infinite where there is a road"),
    ],
)
def test_a_wrong_profile_is_refused(profiles, words):
    with pytest.raises(InvalidProblemError, match=words):
        replace(TOWN, profiles=profiles)


@pytest.mark.parametrize("seed", range(24))
def test_small_days_are_proven(seed):
    problem = day_with_profiles(seed)
    assert_matches_optimum(problem, solve(problem, Options(iterations=100, threads=1)))


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_a_formulation_agrees(seed):
    problem = day_with_profiles(seed, customers=3, rules=["hours"])
    assert_matches_optimum(problem, solve(problem, Options(formulation="time-windows")))


def test_the_search_alone_finds_the_optimum():
    assert_search_misses_one_at_most(map(day_with_profiles, range(30, 50)), least_days=9)
